// The supposed state of the game, what the team makes of it, and the attack level for every score and minute.
import { choice, element, fill, labelled, panel, words } from "../common/dom.js";
import { axis, plot } from "../common/plots.js";

export class Situation {
  constructor(editor, formations) {
    this.editor = editor;
    const slider = (key, title, min, max, step) => {
      const shown = element("output", editor.situation[key]);
      const input = element("input", { type: "range", min, max, step, value: editor.situation[key], ariaLabel: title });
      input.oninput = () => ((shown.value = input.value), editor.suppose({ [key]: input.valueAsNumber }));
      return element("label", element("span", title), input, shown);
    };
    const kinds = [["", "By the ball's place"], ...formations.map((name) => [name, words(name)])];
    this.verdict = element("output#verdict");
    this.root = panel("#situation", "Situation", element("div.page",
      element("div", slider("lead", "Our lead, goals", -4, 4, 1), slider("minute", "Minute", 0, 20, 1), slider("opponent", "Opponent strength", 0, 1, 0.25)),
      element("div",
        labelled("Formation", choice("Formation", kinds, (formation) => editor.suppose({ formation }))),
        labelled("Players", choice("Players", [1, 2, 3].map((count) => [count, `${count} and the keeper`]), (count) => editor.suppose({ players: Number(count) }), 3))),
      this.verdict));
    this.box = element("div.plot");
    this.surface = panel("#attack", ["Attack level", element("span.hint", "against this opponent")], this.box);
  }

  update() {
    const { preview, situation } = this.editor;
    const strong = (text) => element("b", words(text));
    fill(this.verdict, "The rules give attack ", strong(preview.attack.toFixed(2)), ", so the team plays the strategy ", strong(preview.strategy), " in the formation ", strong(preview.formation), ".");
    const shape = JSON.stringify([preview.surface, situation.lead, situation.minute]);
    if (shape === this.shape) return;
    this.shape = shape;
    const surface = {
      type: "heatmap", z: preview.surface, y0: -4, zmin: 0, zmax: 1, colorscale: [[0, "#2f6fb8"], [0.5, "#39424f"], [1, "#ff8a3d"]],
      colorbar: { thickness: 10, outlinewidth: 0, tickvals: [0.02, 0.5, 0.98], ticktext: ["hold", "0.5", "all out"], ypad: 0 }, hovertemplate: "lead %{y}, minute %{x}: %{z:.2f}<extra></extra>",
    };
    const [x, y] = [situation.minute, situation.lead];
    const marker = { type: "rect", x0: x - 0.5, x1: x + 0.5, y0: y - 0.5, y1: y + 0.5, line: { color: "#fff", width: 2 } };
    plot(this.box, [surface], { xaxis: axis("minute"), yaxis: axis("lead", { dtick: 2 }), shapes: [marker], margin: { l: 44, r: 8, t: 2, b: 42 } });
  }
}
