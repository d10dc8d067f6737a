// One limb's angles in the last trial: what the motion asked for, and what the servos reached.
import { element, labelled } from "../common/dom.js";
import { limbChoice, limbTraces } from "../common/limbs.js";
import { axis, plot } from "../common/plots.js";

export class Curves {
  constructor() {
    this.limb = limbChoice(() => this.show(this.trial));
    this.box = element("div.plot");
    this.root = element("div.page.stack", element("div.row", labelled("Limb", this.limb), element("span.hint", "Dotted: asked for. Solid: reached in physics.")), this.box);
  }

  show(trial) {
    this.trial = trial;
    const traces = limbTraces(this.limb.value, trial.reached_deg, trial.asked_deg, { x0: 8, dx: 8 });
    return plot(this.box, traces, { xaxis: axis("time, ms"), yaxis: axis("angle, degrees") });
  }
}
