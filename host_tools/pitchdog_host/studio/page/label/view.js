// The Label view: from clicks on frames to a colour table on the robot.
import { call } from "../common/api.js";
import { ask, mayDiscard, toast } from "../common/dialogs.js";
import { button, choice, element, fill, labelled, setOptions, spacer } from "../common/dom.js";
import { Easel, decode } from "./easel.js";
import { Effect } from "./effect.js";
import { Palette } from "./palette.js";
import { Sheet } from "./sheet.js";

export class View {
  constructor(root) {
    this.palette = new Palette();
    this.easel = new Easel((...click) => this.click(...click));
    this.sheet = new Sheet((index) => this.choose(index));
    this.effect = new Effect(this.sheet);
    this.folders = choice("Folder of frames", [], (folder) => this.open(folder));
    const learners = [["hsl", "HSL similarity"], ["lab", "LAB neighbours"]];
    this.learner = choice("Learner", learners, () => this.folder && this.effect.refresh(this.learner.value));
    this.undo = button("Undo", () => this.edit("undo"), { title: "Ctrl+Z", disabled: true });
    this.redo = button("Redo", () => this.edit("redo"), { title: "Ctrl+Shift+Z", disabled: true });
    this.saver = button("Save", () => this.save(), { primary: true, title: "Ctrl+S", disabled: true });
    this.sender = button("Send to robot", () => this.send(), { disabled: true, title: "Saves, and gives the table to the robot in Watch" });
    const adder = () => button("Add frames…", () => this.addFrames());
    this.welcome = element("div.welcome", { hidden: true },
      element("h2", "Teach the robot its colours"),
      element("p", "There are no frames in the workspace yet. Add pictures from your camera, keep some from Watch, or try it on the simulator's."),
      element("div.row", button("Use the simulator's frames", async () => this.list(await call("label/examples")), { primary: true }), adder()));
    const toolbar = element("div.toolbar", labelled("Frames", this.folders), adder(), this.undo, this.redo, spacer(), labelled("Learner", this.learner), this.sender, this.saver);
    fill(root, toolbar, this.palette.root, this.easel.root, this.effect.root, this.sheet.root, this.welcome);
  }

  get keys() {
    const step = (by) => () => this.frames?.[this.easel.index + by] && this.choose(this.easel.index + by);
    const [undo, redo, save] = [this.undo, this.redo, this.saver].map((one) => () => one.click());
    return { ...this.palette.keys, ArrowLeft: step(-1), ArrowRight: step(1), "Ctrl+z": undo, "Ctrl+Shift+z": redo, "Ctrl+y": redo, "Ctrl+s": save };
  }

  show() {
    return this.list();
  }

  async list(wanted) {
    const { folders, paints, open } = await call("label/folders");
    this.palette.setPaints(paints);
    setOptions(this.folders, folders.map(({ name, frames }) => [name, `${name} (${frames})`]), wanted ?? open);
    this.welcome.hidden = folders.length > 0;
    const listed = this.folders.selectedOptions[0]?.text;
    if (listed && listed !== this.listed) await this.open(this.folders.value);
  }

  async open(folder) {
    try {
      if (folder !== this.folder && this.isEdited && !(await mayDiscard(this.folder))) return;
      const opened = await call("label/open", { folder });
      this.effect.round += 1;
      this.frames = await Promise.all(opened.frames.map(async ({ name, picture }) => ({ name, picture: await decode(picture) })));
      Object.assign(this, { folder, tables: opened.tables, listed: this.folders.selectedOptions[0].text });
      this.sheet.setFrames(this.frames);
      await this.choose(0);
      this.effect.refresh(this.learner.value);
    } finally {
      this.folders.value = this.folder ?? "";
    }
  }

  async choose(index) {
    const shown = await call("label/show", { index });
    await this.easel.show(this.frames[index].name, shown);
    this.effect.show(this.frames[index]);
    this.summarise(shown);
  }

  click(x, y, isErasing) {
    const [color, index] = [this.palette.color, this.easel.index];
    return isErasing || !color ? this.edit("erase", { index, x, y }) : this.edit("paint", { index, color, x, y });
  }

  async edit(verb, values) {
    const changed = await call(`label/${verb}`, values);
    this.effect.refresh(this.learner.value);
    if (changed.index !== this.easel.index) return this.choose(changed.index);
    await this.easel.show(this.frames[changed.index].name, changed);
    this.summarise(changed);
  }

  summarise(summary) {
    this.isEdited = summary.is_edited;
    this.undo.disabled = !summary.can_undo;
    this.redo.disabled = !summary.can_redo;
    this.saver.disabled = this.sender.disabled = !summary.labelled.includes(true);
    this.palette.count(summary.pixels);
    this.sheet.mark(this.easel.index, summary.labelled);
  }

  async save() {
    const saved = await call("label/save", { learner: this.learner.value });
    this.summarise(saved);
    const basis = saved.held_out ? "in frames left out of a trial run" : "in the one labelled frame";
    toast(`Saved the labels and ${this.tables}. ${(100 * saved.agreement).toFixed(1)}% of labelled pixels are classed right, ${basis}.`);
  }

  async send() {
    await this.save();
    toast(await call("watch/send_tables", { folder: this.tables }));
  }

  async addFrames() {
    const folder = element("input", { value: this.folder ?? "venues/hall" });
    const files = element("input", { type: "file", multiple: true, accept: ".png,.jpg,.jpeg,.yuv,.nbfrm" });
    const added = await ask("Add frames", [labelled("Into the folder", folder), labelled("Pictures", files)], "Add", async () => {
      if (!files.files.length) throw new Error("Choose one or more pictures.");
      let path;
      for (const file of files.files) path = await call("label/add", { folder: folder.value, name: file.name, data: await base64(file) });
      return path.slice(0, Math.max(0, path.lastIndexOf("/"))) || ".";
    });
    if (added) await this.list(added);
  }
}

function base64(file) {
  return new Promise((resolve, reject) => {
    const reader = Object.assign(new FileReader(), { onload: () => resolve(reader.result.split(",")[1]), onerror: reject });
    reader.readAsDataURL(file);
  });
}
