// The robot's log, and its console's commands.
import { call } from "../common/api.js";
import { element, fill } from "../common/dom.js";

export class Console {
  topics = ["log"];

  constructor(feed) {
    Object.assign(this, { feed, exchanges: [], typed: [], recalled: 0 });
    this.text = element("pre#log");
    this.input = element("input", { ariaLabel: "Console command", placeholder: "A command, such as help", spellcheck: false, onkeydown: (event) => this.press(event.key) });
    this.root = element("div.page.stack", this.text, element("div.row", this.input));
  }

  update() {
    const log = this.feed.get("log")?.lines ?? [];
    const own = this.exchanges.filter(({ robot }) => robot === this.feed.status.watched && this.feed.isLive);
    // Each exchange follows the line that was the log's last at the time.
    const after = (index) => own.filter((one) => log.lastIndexOf(one.follows) === index).map((one) => one.nodes);
    fill(this.text, after(-1), log.map((line, index) => [element("span.warning", `${line}\n`), after(index)]));
    if (!this.text.hasChildNodes()) fill(this.text, element("span.hint", "The log is empty."));
    this.text.scrollTop = this.text.scrollHeight;
    this.input.hidden = !this.feed.isLive;
  }

  async press(key) {
    if (key === "ArrowUp" || key === "ArrowDown") {
      this.recalled = Math.max(0, Math.min(this.typed.length, this.recalled + (key === "ArrowUp" ? -1 : 1)));
      this.input.value = this.typed[this.recalled] ?? "";
    }
    const line = this.input.value.trim();
    if (key !== "Enter" || !line) return;
    this.recalled = this.typed.push(line);
    this.input.value = "";
    const answer = element("span");
    this.exchanges = [...this.exchanges.slice(-50), { robot: this.feed.status.watched, follows: this.feed.get("log")?.lines.at(-1), nodes: [element("b", `> ${line}\n`), answer] }];
    this.update();
    try {
      fill(answer, `${(await call("watch/run", { line })).join("\n") || "ok"}\n`);
    } catch (error) {
      fill(answer, `${error.message}\n`).className = "bad";
    }
    this.update();
  }
}
