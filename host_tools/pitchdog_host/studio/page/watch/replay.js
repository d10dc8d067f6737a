// Runs a recording through today's firmware, and lists where the outputs differ.
import { call } from "../common/api.js";
import { button, choice, element, fill, setOptions } from "../common/dom.js";
import { clock } from "./feed.js";

export class Replay {
  topics = ["replay"];

  constructor(feed) {
    this.feed = feed;
    this.tables = choice("Tables for the replay", []);
    this.start = button("Replay through the firmware", () => call("watch/replay", { tables: this.tables.value || null }), { primary: true });
    this.progress = element("progress", { max: 1 });
    this.result = element("div#replay-result.scroller");
    this.root = element("div.page.stack", element("div.row", this.start, this.tables, this.progress), this.result);
  }

  async listTables() {
    setOptions(this.tables, [["", "The simulator's tables"], ...(await call("watch/choices")).tables]);
  }

  tick() {
    const share = this.feed.status.replay_share ?? null;
    Object.assign(this.progress, { hidden: share === null, value: share ?? 0 });
    this.start.disabled = share !== null;
  }

  update() {
    const report = this.feed.get("replay", "");
    if (!report) return fill(this.result, element("p.hint", "Feeds the recorded inputs to the code and tables that are in the workspace now, and compares the outputs."));
    if (report.error) return fill(this.result, element("p.problem", report.error));
    const what = report.is_exact ? `${report.compared} outputs of ${report.ticks} ticks` : `the ball, goals and beacons of ${report.compared} frames`;
    const caveat = !report.is_exact && element("p.hint", "A real robot's timing cannot be had again, so only its vision is compared.");
    if (report.is_same) return fill(this.result, element("p.good", `The same: ${what}.`), caveat);
    const spans = Object.values(report.differences).flat().sort((a, b) => a.start_ms - b.start_ms);
    const rows = spans.slice(0, 200).map(({ start_ms, field, recorded, replayed }) => element("tr",
      element("td", button(clock(start_ms, 2), () => call("watch/seek", { time_ms: start_ms }), { title: "Go there" })),
      element("td", field), [recorded, replayed].map((value) => element("td", String(value ?? "none")))));
    const headings = element("thead", element("tr", ["from", "first difference", "recorded", "replayed"].map((text) => element("th", text))));
    fill(this.result, element("p.bad", `They differ from ${clock(spans[0].start_ms, 2)} on, among ${what}.`), caveat, element("table", headings, rows));
  }
}
