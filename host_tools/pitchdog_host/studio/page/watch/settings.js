// The robot's settings, each with its limits.
import { call } from "../common/api.js";
import { toast } from "../common/dialogs.js";
import { element, fill } from "../common/dom.js";

const [LIVE, SECRET, PREFIX] = [1, 2, "set_"];

export class Settings {
  topics = ["setup"];

  constructor(feed) {
    this.feed = feed;
    this.root = element("div.page");
  }

  update() {
    const rows = Object.entries(this.feed.get("setup") ?? {}).filter(([key]) => key.startsWith(PREFIX)).sort();
    const shape = JSON.stringify([rows, this.feed.isLive]);
    if (shape === this.shape) return;
    this.shape = shape;
    const table = (isLive) => element("table.fields", rows.filter(([, row]) => (row[1] === LIVE) === isLive).map(([key, row]) => this.row(key.slice(PREFIX.length), ...row)));
    fill(this.root, element("h3", "At once"), table(true), element("h3", "From the next boot, after the commands rest, save and reboot"), table(false));
  }

  row(name, shown, kind, limits, purpose) {
    const given = kind === SECRET ? { type: "password", placeholder: shown, autocomplete: "off" } : { value: shown.replace(/^"([^\\]*)"$/, "$1") };
    const input = element("input", { ...given, ariaLabel: name, disabled: !this.feed.isLive });
    input.onchange = async () => {
      const line = `set ${name} ${input.value || '""'}`;
      toast((await call("watch/run", { line }).catch((error) => ((input.value = given.value ?? ""), Promise.reject(error)))).join(" "));
    };
    return element("tr", { title: `${purpose} (${limits})` }, element("th", name), element("td", input));
  }
}
