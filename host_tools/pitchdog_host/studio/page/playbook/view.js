// The Playbook view. The texts of the two files are the one source of truth; the server edits and bakes them.
import { call, newestOnly } from "../common/api.js";
import { mayDiscard, toast } from "../common/dialogs.js";
import { button, choice, element, fill, spacer, tabs, words } from "../common/dom.js";
import { History } from "../common/history.js";
import { Board } from "./board.js";
import { keepingFocus } from "./numbers.js";
import { Roles } from "./roles.js";
import { Rules } from "./rules.js";
import { Situation } from "./situation.js";
import { Terms } from "./terms.js";

export class View {
  constructor(root) {
    Object.assign(this, { root, slot: 1, situation: { ball: [600, 700], lead: 0, minute: 5, opponent: 0.5, players: 3, formation: "" } });
    this.history = new History((texts) => this.edit({ texts }));
    this.edits = Promise.resolve();
    this.drag = newestOnly((...change) => this.change(...change));
    this.refresh = newestOnly(() => this.bake());
  }

  async show() {
    if (!this.field) await this.open();
  }

  async open() {
    if (this.isEdited && !(await mayDiscard("The playbook"))) return;
    const { texts, revisions, field, formations, behaviors } = await call("playbook/open");
    Object.assign(this, { saved: texts, revisions, field, behaviors });
    if (!this.board) this.build(formations);
    this.history.reset(texts);
    this.source.value = texts[this.file.value];
    await this.edit({ texts }).catch((error) => this.complain(error));
    if (!this.preview) this.tabs.show("Text");
  }

  build(formations) {
    this.board = new Board(this);
    this.panel = new Situation(this, formations);
    this.pages = { Roles: new Roles(this), Rules: new Rules(this), Terms: new Terms(this) };
    this.source = element("textarea", { ariaLabel: "The file's text", spellcheck: false, oninput: () => this.typed() });
    this.file = choice("File", Object.keys(this.saved), (name) => (this.source.value = this.history.value[name]));
    const roots = Object.fromEntries(Object.entries(this.pages).map(([title, page]) => [title, page.root]));
    this.tabs = tabs("#editor", { ...roots, Text: element("div.page.stack", element("div.row", this.file), this.source) }, () => this.render());
    this.problem = element("p.problem");
    this.state = element("span.hint");
    this.saver = button("Save and rebuild", () => this.save(), { primary: true, title: "Ctrl+S" });
    const toolbar = element("div.toolbar", this.history.buttons, button("Reload", () => this.open(), { title: "Reads the files again" }), this.problem, spacer(), this.state, this.saver);
    fill(this.root, toolbar, this.board.root, this.tabs, this.panel.root, this.panel.surface);
    this.keys = { ...this.history.keys, "Ctrl+s": () => this.saver.click() };
  }

  get editedFiles() {
    return Object.keys(this.saved ?? {}).filter((name) => this.saved[name] !== this.history.value[name]);
  }

  get isEdited() {
    return this.editedFiles.length > 0;
  }

  /** As it was last baked. */
  subRole(slot) {
    const { role, sub_role } = this.preview.players[slot];
    return this.baked["playbook.toml"].roles[role].sub_roles[sub_role];
  }

  select(slot) {
    this.slot = slot;
    this.render();
  }

  suppose(changes) {
    Object.assign(this.situation, changes);
    return this.refresh();
  }

  change(file, path, value, gesture = null) {
    return this.edit({ file, change: { path, value } }, gesture);
  }

  /** Edits wait their turn, since each works on the texts that the one before has left. */
  edit(values, gesture = null) {
    const done = this.edits.then(async () => {
      const { texts, documents } = await call("playbook/edit", { texts: this.history.value, ...values });
      this.documents = documents;
      this.history.record(texts, gesture);
      if (gesture !== this.source) this.source.value = texts[this.file.value];
      await this.refresh();
    });
    this.edits = done.catch(() => {});
    return done;
  }

  typed() {
    this.history.record({ ...this.history.value, [this.file.value]: this.source.value }, this.source);
    return this.edit({}, this.source).catch((error) => this.complain(error));
  }

  /** A playbook that cannot be baked stays in the editor, to be put right; the field shows the last that could. */
  async bake() {
    const documents = this.documents;
    try {
      Object.assign(this, { preview: await call("playbook/preview", { texts: this.history.value, situation: this.situation }), baked: documents });
      this.complain(null);
    } catch (error) {
      this.complain(error);
    }
  }

  complain(error) {
    this.problem.textContent = this.problem.title = error?.message ?? "";
    this.saver.disabled = Boolean(error) || !this.isEdited;
    this.state.textContent = error ? "" : this.isEdited ? `Unsaved changes in ${this.editedFiles.join(" and ")}` : "tables/playbook.toml and tables/strategy.toml";
    this.render();
  }

  render() {
    if (!this.preview) return;
    this.slot = Math.min(this.slot, this.preview.players.length - 1);
    this.board.surface.draw();
    this.panel.update();
    const page = this.pages[this.tabs.shown];
    try {
      if (page) keepingFocus(page.root, () => page.update());
    } catch (error) {
      // A text that has lost its shape fits no form, and the toolbar says what is wrong with it.
      if (!this.problem.textContent) throw error;
    }
  }

  async save() {
    await this.edits;
    const texts = this.history.value;
    this.revisions = await call("playbook/save", { texts, revisions: this.revisions });
    this.saved = texts;
    this.state.textContent = "Saved. Rebuilding the tables…";
    const built = await call("playbook/rebuild", { situation: this.situation }).finally(() => this.complain(null));
    const { role, x, y } = built.players[Math.min(this.slot, built.players.length - 1)];
    toast(`Saved and rebuilt. For this situation the table gives attack ${built.attack.toFixed(2)}, and puts the ${words(role)} at ${x}, ${y}.`);
  }
}
