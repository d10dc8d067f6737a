// Every frame beside its classes, with what vision finds in it.
import { button, element, fill, panel } from "../common/dom.js";
import { HEIGHT, WIDTH, drawPercepts } from "../common/percepts.js";

export class Sheet {
  constructor(choose) {
    this.choose = choose;
    this.grid = element("div.page");
    this.status = element("output.hint");
    this.root = panel("#sheet", ["All frames", this.status], this.grid);
  }

  /** Each frame has `name` and `picture`, and later `classes` and `found`. */
  setFrames(frames) {
    this.frames = frames;
    this.cells = frames.map((frame, index) => {
      const canvas = element("canvas", { width: 2 * WIDTH, height: HEIGHT });
      const [mark, ball] = [element("small.mark", "labelled"), element("small.ball", "ball")];
      const root = button([canvas, mark, ball], () => this.choose(index), { title: frame.name, ariaLabel: frame.name });
      return { root, canvas, mark, ball };
    });
    fill(this.grid, this.cells.map((cell) => cell.root));
    frames.forEach((_, index) => this.draw(index));
  }

  draw(index) {
    const [frame, cell] = [this.frames[index], this.cells[index]];
    const pen = cell.canvas.getContext("2d");
    pen.reset();
    pen.drawImage(frame.picture, 0, 0);
    pen.translate(WIDTH, 0);
    if (frame.classes) pen.drawImage(frame.classes, 0, 0);
    if (frame.found) drawPercepts(pen, frame.found, 1, false);
    cell.ball.hidden = !frame.found?.ball;
  }

  mark(chosen, labelled) {
    this.cells.forEach((cell, index) => {
      cell.root.ariaPressed = String(index === chosen);
      cell.mark.hidden = !labelled[index];
    });
    this.cells[chosen].root.scrollIntoView({ block: "nearest" });
  }
}
