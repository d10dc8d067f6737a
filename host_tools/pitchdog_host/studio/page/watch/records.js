// Any record's fields as they change. On a running robot a click on a value overrides it.
import { call } from "../common/api.js";
import { ask } from "../common/dialogs.js";
import { button, choice, element, fill, labelled, setOptions, spacer } from "../common/dom.js";

const RECORDED = ["overview", "percepts", "behavior_state", "assignment", "game", "health"];

export class Records {
  constructor(feed) {
    this.feed = feed;
    this.name = choice("Record", ["overview"], () => this.subscribe());
    this.held = element("span.row");
    this.table = element("table.fields");
    this.root = element("div.page.stack", element("div.row", this.name, spacer(), this.held), element("div.scroller", this.table));
    // The rows are replaced too often for a whole click to land on one.
    this.table.onpointerdown = (event) => this.canOverride && event.target.closest("tr") && this.override(event.target.closest("tr").path);
  }

  get topics() {
    return ["setup", "overrides", this.name.value];
  }

  get canOverride() {
    return this.feed.isLive && this.feed.get("setup")?.records.includes(this.name.value);
  }

  subscribe() {
    this.update();
    return this.feed.isLive && call("watch/inspect", { record: this.name.value });
  }

  update() {
    const { feed } = this;
    const offered = (feed.get("setup")?.records ?? []).filter((name) => feed.isLive || feed.get(name));
    const [names, held] = [[...new Set([...RECORDED, ...offered, this.name.value])].sort(), feed.get("overrides")?.records ?? []];
    const shape = JSON.stringify([names, held, this.canOverride]);
    if (shape !== this.shape) {
      this.shape = shape;
      setOptions(this.name, names);
      const releases = held.map((name) => button(`Release ${name}`, () => call("watch/run", { line: `release ${name}` }), { disabled: !feed.isLive, ariaPressed: "true" }));
      fill(this.held, releases, !held.length && this.canOverride && element("span.hint", "Click a value to override it"));
    }
    this.table.style.cursor = this.canOverride ? "pointer" : "";
    const rows = leaves(feed.get(this.name.value) ?? {}, []).slice(0, 200);
    fill(this.table, rows.map(([path, value]) => element("tr", { path }, element("th", path.join(".")), element("td", JSON.stringify(value).replaceAll(",", ", ")))));
  }

  override(path) {
    const record = this.name.value;
    const input = element("input", { value: JSON.stringify(path.reduce((holder, key) => holder[key], this.feed.get(record))) });
    const note = element("p.hint", `The job that writes ${record} is switched off until you release it, or stop watching.`);
    return ask(`Override ${record}`, [labelled(path.join("."), input), note], "Override", () => {
      const fields = path.reduceRight((value, key) => ({ [key]: value }), JSON.parse(input.value));
      return call("watch/run", { line: `override ${record} ${JSON.stringify(fields)}` });
    });
  }
}

function leaves(value, path) {
  const isLeaf = value === null || typeof value !== "object" || (Array.isArray(value) && value.every((item) => typeof item !== "object"));
  if (isLeaf) return [[path, value]];
  const entries = Object.entries(value);
  return (Array.isArray(value) ? entries : entries.sort(([a], [b]) => a.localeCompare(b))).flatMap(([key, item]) => leaves(item, [...path, key]));
}
