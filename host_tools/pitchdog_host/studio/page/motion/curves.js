// One limb's angles in the last trial: what the motion asked for, and what the servos reached.
import { choice, element, labelled } from "../common/dom.js";
import { COLORS, axis, plot } from "../common/plots.js";
import { LIMBS } from "./sliders.js";

export class Curves {
  constructor(joints) {
    this.joints = joints;
    this.limb = choice("Limb", LIMBS.map((name, index) => [index, name]), () => this.show(this.trial));
    this.box = element("div.plot");
    this.root = element("div.page.stack", element("div.row", labelled("Limb", this.limb), element("span.hint", "Dotted: asked for. Solid: reached in physics.")), this.box);
  }

  show(trial) {
    this.trial = trial;
    const traces = [0, 1, 2].flatMap((part) => {
      const joint = 3 * this.limb.value + part;
      const name = this.joints[joint].split("_").at(-1);
      const curve = (rows, dash) => ({ y: rows.map((row) => row[joint]), x0: 8, dx: 8, name, legendgroup: name, showlegend: !dash, mode: "lines", line: { color: COLORS[part], dash } });
      return [curve(trial.reached_deg), curve(trial.asked_deg, "dot")];
    });
    return plot(this.box, traces, { xaxis: axis("time, ms"), yaxis: axis("angle, degrees") });
  }
}
