// The bar along the bottom: time, and what the simulator or a recording allows.
import { call, newestOnly } from "../common/api.js";
import { button, choice, element, spacer, write } from "../common/dom.js";
import { Surface, circle, path } from "../common/surface.js";
import { clock } from "./feed.js";

const [EDGE, STEP_MS] = [8, 32];

export class Transport {
  constructor(feed) {
    this.feed = feed;
    const seek = newestOnly((time_ms) => call("watch/seek", { time_ms: Math.round(time_ms) }));
    const pace = (is_paused, speed) => call("watch/pace", { is_paused, speed });
    this.play = button("Pause", async () => {
      if (feed.status.time_ms === feed.status.end_ms) await seek(0);
      await pace(!feed.status.is_paused);
    }, { className: "play", title: "Space" });
    this.back = button("Back", async () => (await pace(true), seek(feed.status.time_ms - STEP_MS)), { title: "One frame back (left arrow)" });
    this.step = button("Step", () => call("watch/step"), { title: "One frame on (right arrow)" });
    this.speed = choice("Speed", [0.1, 0.25, 0.5, 1, 2, 4].map((speed) => [speed, `${speed}×`]), (speed) => pace(feed.status.is_paused, Number(speed)), 1);
    this.clock = element("output#clock");
    this.scrubber = new Surface("Time in the recording", (...size) => this.paint(...size));
    this.scrubber.onDrag(() => {
      const move = ([x]) => {
        const { start_ms, end_ms } = feed.status;
        seek(start_ms + ((x - EDGE) / (this.scrubber.root.clientWidth - 2 * EDGE)) * (end_ms - start_ms));
      };
      return { take: move, move, cursor: "pointer" };
    });
    const toggle = (text, title, action, values) => {
      const made = button(text, () => call(`watch/${action}`, { is_on: made.ariaPressed !== "true", ...values() }), { title });
      return made;
    };
    const watched = () => ({ name: feed.status.watched });
    this.blind = toggle("Blind this robot", "Covers its lens", "blind", watched);
    this.deaf = toggle("Cut its radio", "Its teammates and it hear nothing of each other", "cut_radio", watched);
    this.silence = toggle("Cut all radio", "Only the referee gets through", "cut_radio", () => ({}));
    const command = (text, line, title) => button(text, () => call("watch/run", { line }), { title });
    this.groups = {
      timed: element("span.group", this.play, this.back, this.step, this.speed),
      recording: element("span.group", this.scrubber.root),
      live: element("span.group", spacer(), command("Stand still", "stop", "Switches its behaviour off"), command("Play on", "auto", "Gives it back to its behaviour")),
      simulator: element("span.group", this.blind, this.deaf, this.silence),
      robot: element("span.group", command("Rest", "rest", "Lies down and releases the servos"), command("Resume", "resume", "Stands up again")),
    };
    const [timed, ...others] = Object.values(this.groups);
    this.root = element("section#transport.panel", timed, this.clock, others);
    const press = (target) => () => target.checkVisibility() && target.click();
    this.keys = { Space: press(this.play), ArrowLeft: press(this.back), ArrowRight: press(this.step) };
  }

  tick() {
    const { status, isLive } = this.feed;
    const shown = { timed: status.kind !== "robot", live: isLive, [status.kind]: true };
    for (const [name, group] of Object.entries(this.groups)) group.hidden = !shown[name];
    this.back.hidden = isLive;
    write(this.play, status.is_paused ? "Play" : "Pause");
    if (this.speed !== document.activeElement) this.speed.value = status.speed;
    write(this.clock, clock(status.time_ms, 2) + (isLive ? "" : ` of ${clock(status.end_ms)}`));
    const truth = this.feed.get("truth", "");
    const body = truth?.robots.find((robot) => robot.name === status.watched);
    this.blind.ariaPressed = String(Boolean(body?.is_blind));
    this.deaf.ariaPressed = String(Boolean(body?.is_deaf));
    this.silence.ariaPressed = String(Boolean(truth?.match?.is_radio_cut));
    this.deaf.hidden = this.silence.hidden = !truth?.match;
    if (!isLive) this.scrubber.draw();
  }

  paint(pen, width, height) {
    const { start_ms, end_ms, time_ms } = this.feed.status;
    const at = (ms, down = 0) => [EDGE + ((ms - start_ms) / Math.max(end_ms - start_ms, 1)) * (width - 2 * EDGE), height / 2 + down];
    pen.lineCap = "round";
    path(pen, [at(start_ms), at(end_ms)], { stroke: "#343d4a", width: 5 });
    path(pen, [at(start_ms), at(time_ms)], { stroke: "#ff8a3d", width: 5 });
    for (const span of Object.values(this.feed.get("replay", "")?.differences ?? {}).flat()) {
      path(pen, [at(span.start_ms, 11), at(span.end_ms + 1, 11)], { stroke: "#ff7df0", width: 3 });
    }
    circle(pen, at(time_ms), 7, { fill: "#fff" });
  }
}
