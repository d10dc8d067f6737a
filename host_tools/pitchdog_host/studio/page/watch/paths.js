// The behaviour's latest changes of state, newest first.
import { element, fill } from "../common/dom.js";
import { clock } from "./feed.js";

export class Paths {
  topics = ["paths"];

  constructor(feed) {
    this.feed = feed;
    this.root = element("div.page");
  }

  update() {
    const rows = (this.feed.get("paths") ?? []).toReversed().map(([ms, path]) => element("tr", element("th", clock(ms, 1)), element("td", element("small", String(path)))));
    fill(this.root, element("table", rows));
  }
}
