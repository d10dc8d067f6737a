// The camera's frame beside its colour classes, each with the percepts.
import { call } from "../common/api.js";
import { ask, toast } from "../common/dialogs.js";
import { button, checkbox, choice, element, labelled, panel, spacer, write } from "../common/dom.js";
import { HEIGHT, WIDTH, drawPercepts, fitPicture } from "../common/percepts.js";
import { Surface, caption } from "../common/surface.js";

export class Camera {
  topics = ["picture"];

  constructor(feed) {
    Object.assign(this, { feed, times: [], pixels: new ImageData(WIDTH, HEIGHT), folder: null });
    this.pixels.data.fill(255);
    this.pictures = [0, 1].map(() => new OffscreenCanvas(WIDTH, HEIGHT));
    this.surfaces = ["Camera frame", "Colour classes"].map((name, side) => new Surface(name, (...size) => this.paint(side, ...size)));
    this.rate = element("output#frame-rate.hint");
    this.stream = choice("Pictures", [["preview", "Half size"], ["camera", "Full size"], ["none", "Off"]], (kind) => call("watch/pictures", { kind }));
    this.stream.title = "Half size is smoother; off leaves the link to the other data";
    this.marks = checkbox("Percepts", true, () => this.draw());
    const keep = button("Keep frame", () => this.keep(), { title: "Saves this frame for the Label view" });
    this.root = panel("#camera", ["Camera", this.rate, spacer(), this.stream, this.marks, keep], element("div.pictures", this.surfaces.map((surface) => surface.root)));
  }

  update() {
    const { picture, palette } = this.feed;
    if (picture) {
      this.times.push(performance.now());
      if (picture.frame.length) this.store(0, (data) => fromCamera(picture.frame, data));
      this.store(1, (data) => fromClasses(picture.classes, palette, data));
    }
    this.draw();
  }

  /** On every update of the feed. */
  tick() {
    this.times = this.times.filter((time) => time > performance.now() - 2000);
    write(this.rate, this.feed.status.is_paused ? "" : `${Math.round(this.times.length / 2)} frames/s`);
    this.stream.hidden = this.feed.status.kind !== "robot";
    if (this.stream !== document.activeElement) this.stream.value = this.feed.status.pictures;
  }

  store(side, fill) {
    fill(this.pixels.data);
    this.pictures[side].getContext("2d").putImageData(this.pixels, 0, 0);
  }

  draw() {
    for (const surface of this.surfaces) surface.draw();
  }

  paint(side, pen, width, height) {
    const { picture, status } = this.feed;
    if (!picture?.[side ? "classes" : "frame"].length) return caption(pen, status.kind === "recording" ? "Not recorded" : "No picture yet", [width / 2, height / 2], { color: "#a3adba" });
    const { scale } = fitPicture(pen, this.pictures[side], width, height);
    if (this.marks.input.checked && this.feed.get("seen")) drawPercepts(pen, this.feed.get("seen"), scale, side === 0);
  }

  async keep() {
    const folder = element("input", { value: this.folder ?? "venues/hall" });
    const store = () => call("watch/keep_frame", { folder: folder.value });
    const name = await (this.folder ? store() : ask("Keep frames for labelling", labelled("In the folder", folder), "Keep", store));
    if (name) (this.folder = folder.value), toast(`Kept as ${name}.`);
  }
}

function fromClasses(classes, palette, rgba) {
  const pixels = new Uint32Array(rgba.buffer);
  for (let pixel = 0; pixel < WIDTH * HEIGHT; pixel++) pixels[pixel] = palette[classes[pixel]];
}

/** From Y0 Cb Y1 Cr, with JPEG's full range. */
function fromCamera(frame, rgba) {
  for (let pixel = 0; pixel < WIDTH * HEIGHT; pixel++) {
    const luma = frame[2 * pixel];
    const blue = frame[4 * (pixel >> 1) + 1] - 128;
    const red = frame[4 * (pixel >> 1) + 3] - 128;
    rgba[4 * pixel] = luma + 1.402 * red;
    rgba[4 * pixel + 1] = luma - 0.344 * blue - 0.714 * red;
    rgba[4 * pixel + 2] = luma + 1.772 * blue;
  }
}
