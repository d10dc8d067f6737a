// The classes to label with, each with the count of its labelled pixels.
import { button, element, panel } from "../common/dom.js";

const ERASER = "erase";
const USES = { green: "Carpet", white: "Lines", orange: "Ball", yellow: "Goal and beacons", blue: "Goal and beacons", pink: "Beacons", red: "Jerseys", navy: "Jerseys", unknown: "None of the classes" };

export class Palette {
  constructor() {
    this.list = element("div.page.stack");
    this.root = panel("#palette", ["Colour", element("span.spacer"), element("span.hint", "pixels")], this.list);
    this.entries = new Map();
    this.keys = {};
  }

  setPaints(paints) {
    if (this.entries.size) return;
    [...Object.keys(paints), ERASER].forEach((name, index) => {
      const [swatch, count, key] = [element("i"), element("small"), (index + 1) % 10];
      if (paints[name]) swatch.style.background = `rgb(${paints[name]})`;
      this.keys[key] = () => this.choose(name);
      const root = button([swatch, name, count], this.keys[key], { ariaLabel: name, title: `${USES[name] ?? "Removes a region"} (key ${key})` });
      this.entries.set(name, { root, count });
      this.list.append(root);
    });
    this.list.append(element("p.hint", "Keys 1 to 0 pick a colour; the arrows change the frame."));
    this.choose("orange");
  }

  choose(wanted) {
    this.color = wanted === ERASER ? null : wanted;
    for (const [name, { root }] of this.entries) root.ariaPressed = String(name === wanted);
  }

  count(pixels) {
    const short = new Intl.NumberFormat("en", { notation: "compact" });
    for (const [name, { count }] of this.entries) count.textContent = pixels[name] ? short.format(pixels[name]) : "";
  }
}
