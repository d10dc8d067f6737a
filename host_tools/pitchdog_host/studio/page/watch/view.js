// The Watch view. Each panel names the topics that it shows, and is updated when one of them changes.
import { call } from "../common/api.js";
import { toast } from "../common/dialogs.js";
import { button, choice, element, fill, labelled, setOptions, spacer, tabs, write } from "../common/dom.js";
import { TEAMS } from "../common/pitch.js";
import { Behavior } from "./behavior.js";
import { Camera } from "./camera.js";
import { Console } from "./console.js";
import { Feed, clock } from "./feed.js";
import { Field } from "./field.js";
import { Joints } from "./joints.js";
import { Paths } from "./paths.js";
import { Records } from "./records.js";
import { Replay } from "./replay.js";
import { Settings } from "./settings.js";
import { openRecording, openRobot, openSimulator } from "./sources.js";
import { Tasks } from "./tasks.js";
import { Transport } from "./transport.js";

const SOURCES = [
  ["Simulator", openSimulator, "Run a match or one robot. Pause it, move things about, blind a robot or cut the radio."],
  ["Robot", openRobot, "Watch a real robot, by cable or over Wi-Fi, and change its settings as it plays."],
  ["Recording", openRecording, "Scrub through a recording, and replay it through today's code to see what has changed."],
];

export class View {
  constructor(root) {
    this.root = root;
    const feed = (this.feed = new Feed((changed) => this.update(changed)));
    const [field, joints, camera, behavior, transport] = [Field, Joints, Camera, Behavior, Transport].map((Panel) => new Panel(feed));
    this.pages = Object.fromEntries(Object.entries({ Tasks, Records, Settings, States: Paths, Console, Replay }).map(([title, Page]) => [title, new Page(feed)]));
    this.details = tabs("#details", Object.fromEntries(Object.entries(this.pages).map(([title, page]) => [title, page.root])), (title) => {
      this.pages[title].update();
      return this.pages[title].listTables?.();
    });
    Object.assign(this, { panels: [field, joints, camera, behavior, transport], keys: transport.keys });
    this.title = element("span#source-title");
    this.score = element("output#score");
    this.robots = choice("Watched robot", [], (robot) => call("watch/choose", { robot }));
    this.chooser = labelled("Watch", this.robots);
    this.recorder = button("Record", () => this.record());
    this.progress = element("p.warning");
    const cards = SOURCES.map(([name, open, text]) => button([element("b", name), text], open, { ariaLabel: name }));
    this.welcome = element("div.welcome", { hidden: true }, element("h2", "What would you like to watch?"), element("div.cards", cards), this.progress);
    this.parts = [
      element("div.toolbar", SOURCES.map(([name, open]) => button(`${name}…`, open)), button("Close", () => call("watch/close")), this.title, spacer(), this.score, spacer(), this.chooser, this.recorder),
      element("div.left", field.root, joints.root),
      element("div.right", camera.root, behavior.root, this.details),
      transport.root,
    ];
    for (const part of this.parts) part.hidden = true;
    fill(root, this.parts, this.welcome);
  }

  show() {
    if (this.feed.status.kind) this.update(new Set(["everything"]));
  }

  update(changed) {
    const { status, isLive } = this.feed;
    write(document.querySelector("#connection"), status.busy ? `${status.busy}…` : status.kind ? `Watching the ${status.kind}` : "");
    write(this.progress, status.busy && `${status.busy}…`);
    this.welcome.hidden = Boolean(status.kind);
    for (const part of this.parts) part.hidden = !status.kind;
    if (!status.kind) return;
    if (changed.has("source")) {
      this.details.querySelector("[role=tab]:last-child").hidden = isLive;
      if (!isLive || this.details.shown === "Replay") this.details.show(isLive ? "Tasks" : "Replay");
      this.pages.Records.subscribe();
    }
    if (this.root.hidden) return;
    this.showToolbar();
    for (const panel of [...this.panels, this.pages[this.details.shown]]) {
      if (panel.topics?.some((topic) => changed.has(topic) || changed.has("everything"))) panel.update();
      panel.tick?.();
    }
  }

  showToolbar() {
    const { feed } = this;
    const { title, problem, is_cut_short, damaged, recording, robots, watched, kind } = feed.status;
    const [titles, match] = [robots.map((robot) => [robot, feed.titleOf(robot)]), feed.get("truth", "")?.match];
    const shape = JSON.stringify([title, problem, damaged, watched, titles, recording && clock(recording.ms), match && { ...match, left_ms: clock(match.left_ms) }]);
    if (shape === this.shape) return;
    this.shape = shape;
    const trouble = problem || (damaged && "parts are damaged, and skipped") || (is_cut_short && "cut short, and read up to the cut");
    this.title.title = this.title.textContent = trouble ? `${title}: ${trouble}` : title;
    this.title.className = trouble ? "warning" : "";
    if (String([titles, watched]) !== this.listed) setOptions(this.robots, titles, watched);
    this.listed = String([titles, watched]);
    this.chooser.hidden = robots.length < 2;
    Object.assign(this.recorder, { hidden: !feed.isLive, className: recording ? "recording" : "", textContent: recording ? `Stop recording ${clock(recording.ms)}` : "Record" });
    this.recorder.title = kind === "simulator" && !recording ? "Starts the simulator again and records the watched robot, since a replay needs every input from boot on" : "";
    const goals = match && ["red", "blue"].map((team) => element("b", { style: `background: ${TEAMS[team]}`, title: team }, match.score[team]));
    fill(this.score, match && [goals[0], " : ", goals[1], ` half ${match.half}, ${clock(match.left_ms)} left, ${match.state}`]);
  }

  async record() {
    if (this.feed.status.recording) toast(`Saved ${await call("watch/stop_recording")}. Open it with Recording…`);
    else await call("watch/record");
  }
}
