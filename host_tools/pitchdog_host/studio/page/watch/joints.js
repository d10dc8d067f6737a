// The last seconds of one limb's joints.
import { newestOnly } from "../common/api.js";
import { element, panel, spacer } from "../common/dom.js";
import { limbChoice, limbTraces } from "../common/limbs.js";
import { axis, plot } from "../common/plots.js";

const SECONDS = 3;

export class Joints {
  topics = ["joints"];

  constructor(feed) {
    this.feed = feed;
    this.limb = limbChoice(() => this.update(), 1);
    this.box = element("div.plot");
    this.root = panel("#joints", ["Joints", this.limb, spacer(), element("span.hint", "Solid: measured. Dotted: target.")], this.box);
    this.update = newestOnly(() => this.draw());
  }

  draw() {
    const now = this.feed.status.time_ms;
    const samples = (this.feed.get("joints") ?? []).filter((sample) => sample.time_ms >= now - 1000 * SECONDS);
    const degrees = (name) => samples.map((sample) => sample[name].map((angle) => (angle * 0.18) / Math.PI));
    const traces = limbTraces(this.limb.value, degrees("measured"), degrees("target"), { x: samples.map((sample) => (sample.time_ms - now) / 1000) });
    const xaxis = axis("", { range: [-SECONDS, 0], ticksuffix: " s", automargin: false });
    const layout = { xaxis, yaxis: axis("", { ticksuffix: "°", automargin: false }), margin: { l: 44, r: 112, t: 2, b: 22, autoexpand: false }, legend: { x: 1.01, y: 1, tracegroupgap: 0 } };
    return plot(this.box, traces, layout);
  }
}
