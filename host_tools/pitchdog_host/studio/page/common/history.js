// Undo and redo for an editor whose whole state is one value.
import { button } from "./dom.js";

export class History {
  /** `restore(value)` shows a value again. */
  constructor(restore) {
    const step = async (from, to) => {
      if (!from.length) return;
      to.push(this.value);
      [this.value, this.gesture] = [from.pop(), null];
      this.mark();
      await restore(this.value);
    };
    const undo = () => step(this.past, this.future);
    const redo = () => step(this.future, this.past);
    this.buttons = [button("Undo", undo, { title: "Ctrl+Z" }), button("Redo", redo, { title: "Ctrl+Shift+Z" })];
    this.keys = { "Ctrl+z": undo, "Ctrl+Shift+z": redo, "Ctrl+y": redo };
    this.reset(null);
  }

  reset(value) {
    Object.assign(this, { value, past: [], future: [], gesture: null });
    this.mark();
  }

  /** Changes in a row with the same `gesture`, such as one drag, are undone together. */
  record(value, gesture = null) {
    if (JSON.stringify(value) === JSON.stringify(this.value)) return;
    if (gesture === null || gesture !== this.gesture) this.past.push(this.value);
    Object.assign(this, { value, gesture, future: [] });
    this.mark();
  }

  mark() {
    this.buttons[0].disabled = !this.past.length;
    this.buttons[1].disabled = !this.future.length;
  }
}
