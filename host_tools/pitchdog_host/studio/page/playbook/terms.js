// The trapezoids that give each fuzzy term its meaning.
import { choice, element, fill, labelled, words } from "../common/dom.js";
import { axis, literal, plot } from "../common/plots.js";
import { numberCells } from "./numbers.js";

const FILE = "strategy.toml";
const VARIABLES = { lead: "our goals minus theirs", minute: "minute of the match", opponent: "the opponent's strength", attack: "attack level" };
const CORNERS = ["begins", "true from", "true until", "ends"];

export class Terms {
  constructor(editor) {
    this.editor = editor;
    this.variable = choice("Variable", Object.keys(VARIABLES), () => this.update());
    this.box = element("div.plot");
    this.table = element("table");
    this.root = element("div.page.stack", element("div.row", labelled("Terms of", this.variable)), this.box, this.table);
  }

  update() {
    const [{ editor }, variable] = [this, this.variable.value];
    const terms = Object.entries(editor.documents[FILE][variable]);
    fill(this.table, element("tr", ["term", ...CORNERS].map((text) => element("th", text))), terms.map(([name, corners]) =>
      element("tr", element("th", words(name)), numberCells(name, CORNERS, corners, (changed) => editor.change(FILE, [variable, name], changed)))));
    const now = editor.situation[variable] ?? editor.preview.attack;
    const traces = terms.map(([name, x]) => ({ name: literal(words(name)), x, y: [0, 1, 1, 0], mode: "lines" }));
    const marker = { type: "line", x0: now, x1: now, y0: 0, y1: 1, line: { color: "#fff", width: 1, dash: "dot" } };
    plot(this.box, traces, { xaxis: axis(VARIABLES[variable]), yaxis: axis("truth"), shapes: [marker] });
  }
}
