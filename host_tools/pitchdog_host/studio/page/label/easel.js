// The frame being labelled. Under the pointer it shows the region that a click would take.
import { call, newestOnly } from "../common/api.js";
import { element, panel, spacer } from "../common/dom.js";
import { fitPicture } from "../common/percepts.js";
import { Surface } from "../common/surface.js";

export async function decode(src) {
  const image = element("img", { src });
  await image.decode();
  return image;
}

export class Easel {
  /** `click(x, y, isErasing)` is in the frame's pixels. */
  constructor(click) {
    this.surface = new Surface("Frame to label", (...size) => this.paint(...size));
    this.name = element("span.hint");
    this.root = panel("#easel", ["Frame", this.name, spacer(), element("span.hint", "Click to grow a region; right-click to erase")], this.surface.root);
    const canvas = this.surface.canvas;
    const at = (event, work) => {
      const pixel = this.pixelAt(event);
      return pixel && work(...pixel);
    };
    canvas.onclick = (event) => at(event, (x, y) => (this.hover(null), click(x, y, false)));
    canvas.oncontextmenu = (event) => (event.preventDefault(), at(event, (x, y) => click(x, y, true)));
    canvas.onpointermove = (event) => this.hover(this.pixelAt(event));
    canvas.onpointerleave = () => this.hover(null);
    this.hover = newestOnly(async (pixel) => {
      this.region = pixel && (await decode(await call("label/region", { index: this.index, x: pixel[0], y: pixel[1] })));
      this.surface.draw();
    });
  }

  async show(name, { index, picture, labels }) {
    const images = await Promise.all([picture ? decode(picture) : this.picture, decode(labels)]);
    [this.picture, this.labels] = images;
    this.index = index;
    this.name.textContent = name;
    this.surface.draw();
  }

  pixelAt(event) {
    if (!this.fit) return null;
    const [{ scale, left, top }, [across, down]] = [this.fit, this.surface.pointOf(event)];
    const [x, y] = [Math.floor((across - left) / scale), Math.floor((down - top) / scale)];
    return x >= 0 && y >= 0 && x < this.picture.width && y < this.picture.height ? [x, y] : null;
  }

  paint(pen, width, height) {
    if (!this.picture) return;
    this.fit = fitPicture(pen, this.picture, width, height);
    const size = [this.picture.width * this.fit.scale, this.picture.height * this.fit.scale];
    pen.drawImage(this.labels, 0, 0, ...size);
    pen.globalAlpha = 0.4;
    if (this.region) pen.drawImage(this.region, 0, 0, ...size);
  }
}
