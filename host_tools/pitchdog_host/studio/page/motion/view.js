// The Motion view. The motion's text is the one source of truth; the server edits and reads it.
import { call, newestOnly } from "../common/api.js";
import { ask, mayDiscard, toast } from "../common/dialogs.js";
import { button, choice, element, fill, labelled, panel, setOptions, spacer, tabs } from "../common/dom.js";
import { History } from "../common/history.js";
import { Curves } from "./curves.js";
import { poseAt, posesOf } from "./poses.js";
import { Sliders } from "./sliders.js";
import { Stage } from "./stage.js";
import { Timeline } from "./timeline.js";

export class View {
  constructor(root) {
    this.root = root;
    this.history = new History((text) => this.edit(null, null, text));
    this.edits = Promise.resolve();
    this.drag = newestOnly((edit, gesture) => this.edit(edit, gesture));
    this.pose = newestOnly(async (angles_deg, ball) => {
      const places = await call("motion/pose", { angles_deg, ball });
      if (!this.playing) this.stage.show(places);
    });
  }

  async show() {
    if (!this.robot) this.build(await call("motion/robot"));
    if (this.name) return this.list();
    // The controls need a motion to work on.
    this.root.inert = true;
    try {
      const names = await call("motion/names");
      await this.open(names.includes("kick") ? "kick" : names[0]);
    } finally {
      this.root.inert = false;
    }
  }

  build(robot) {
    this.robot = robot;
    this.stage = Object.assign(new Stage(), { shapes: robot.shapes });
    this.curves = new Curves();
    this.timeline = new Timeline({
      choose: (index) => this.choose(index),
      resize: (index, duration_ms, gesture) => this.setKeyframe({ duration_ms }, gesture, index),
      scrub: (timeMs) => ((this.playing = null), this.seek(timeMs)),
    });
    const change = (text, kind, step = 0, title = "") => button(text, async () => {
      await this.edit({ kind, index: this.index });
      this.choose(this.index + step);
    }, { title });
    const mirrors = [change("Flip this keyframe", "flip"), button("Flip the whole motion", () => this.edit({ kind: "flip_all" }))];
    this.sliders = new Sliders(robot, (angles_deg, gesture) => this.setKeyframe({ angles_deg }, gesture), mirrors);
    const reader = element("div.row",
      button("Let the robot go limp", () => this.power(false, "The robot lies down and lets go. Pose it, then read its pose."), { title: "Releases the servos of the robot in Watch, so that you can pose it" }),
      button("Read the robot's pose", async () => this.setKeyframe({ angles_deg: await call("watch/joints") }), { title: "Takes the angles from the robot in Watch" }),
      button("Stand up", () => this.power(true, "The robot stands up again."), { title: "Gives the robot's servos their power back" }),
      button("Stance", () => this.setKeyframe({ angles_deg: robot.stance }), { title: "The pose in which the walk stands" }));
    this.notes = element("div.stack");
    this.angles = element("fieldset.stack", this.sliders.root, reader);
    this.source = element("textarea", { ariaLabel: "The motion's text", spellcheck: false, oninput: () => this.typed() });
    this.problem = element("p.problem");
    const pages = { Angles: element("div.page.stack", this.angles, this.notes), Curves: this.curves.root, Text: element("div.page.stack", this.source, this.problem) };
    this.tabs = tabs("#pose", pages, (title) => title === "Curves" && (this.trial ? this.curves.show(this.trial) : this.play()));

    this.duration = element("input", { type: "number", min: 8, step: 8, onchange: () => this.setKeyframe({ duration_ms: this.duration.valueAsNumber || 0 }) });
    this.style = choice("Style", [["move", "Move there"], ["jump", "Jump and wait"]], (style) => this.setKeyframe({ interpolate: style === "move" }));
    this.tools = element("fieldset", labelled("Duration, ms", this.duration), this.style, spacer(),
      change("Add after", "duplicate", 1, "Adds a copy of this keyframe"), change("Earlier", "earlier", -1), change("Later", "later", 1), change("Delete", "delete"));
    this.names = choice("Motion", [], (name) => this.open(name));
    this.state = element("span.hint");
    this.saver = button("Save", () => this.save(), { primary: true, title: "Ctrl+S" });
    this.speed = choice("Speed", [[1, "Full speed"], [0.25, "Quarter speed"]]);
    this.outcome = element("output#outcome");
    this.keeper = button("Keep these figures", () => this.edit({ kind: "facts", facts: this.trial.measured }), { title: "Writes them into the motion, for behaviour and odometry" });
    fill(this.root,
      element("div.toolbar", labelled("Motion", this.names), button("New…", () => this.create()), this.history.buttons, spacer(), this.state, this.saver),
      panel("#stage", ["Robot", spacer()], this.stage.surface.root, element("div.row", button("Try in physics", () => this.play(), { primary: true, title: "Space" }), this.speed, spacer(), this.keeper), element("div.row", this.outcome)),
      this.tabs,
      panel("#timeline", ["Keyframes", this.tools], this.timeline.surface.root));
    const step = (by) => () => this.choose(this.index + by);
    this.keys = { ...this.history.keys, "Ctrl+s": () => this.saver.click(), Space: () => this.play(), ArrowLeft: step(-1), ArrowRight: step(1) };
  }

  get isEdited() {
    return Boolean(this.name) && this.source.value !== this.savedText;
  }

  async list() {
    const names = await call("motion/names");
    setOptions(this.names, [...new Set([...names, this.name].filter(Boolean))].sort(), this.name);
  }

  async open(name) {
    if (this.isEdited && !(await mayDiscard(this.name))) return (this.names.value = this.name);
    const { text, revision } = await call("motion/open", { name });
    await this.begin(name, text, revision);
  }

  async begin(name, text, revision) {
    Object.assign(this, { name, revision, savedText: revision ? text : null, index: 0 });
    this.source.value = text;
    this.history.reset(text);
    await this.list();
    await this.edit(null).catch((error) => (this.tabs.show("Text"), Promise.reject(error)));
    this.choose(0);
  }

  async create() {
    const name = element("input", { placeholder: "such as side_kick" });
    const starts = [["stance", "The stance"], ["copy", `A copy of ${this.name}`], ["mirror", `The mirror image of ${this.name}, kept in step`]];
    const start = choice("Start from", starts);
    await ask("New motion", [labelled("Name", name), labelled("Start from", start)], "Create", async () => {
      if (!/^\w+$/.test(name.value)) throw new Error("Use letters, digits and underscores.");
      if (this.isEdited && start.value !== "copy") throw new Error(`Save ${this.name} first, or undo its changes.`);
      const text = await call("motion/new", { name: name.value, mirror: start.value === "mirror" ? this.name : null });
      await this.begin(name.value.toLowerCase(), start.value === "copy" ? this.history.value : text, "");
    });
  }

  /** Edits wait their turn, since each works on the text that the one before has left. */
  edit(edit, gesture = null, text = null) {
    const done = this.edits.then(async () => {
      const motion = await call("motion/edit", { name: this.name, text: text ?? this.history.value, edit });
      Object.assign(this, { motion, trial: null, playing: null });
      this.history.record(motion.text, gesture);
      if (gesture !== this.source) this.source.value = motion.text;
      this.problem.textContent = "";
      this.refresh(typeof gesture === "symbol" && edit.angles_deg !== this.sliders.angles && edit.duration_ms === this.duration.valueAsNumber);
    });
    this.edits = done.catch(() => {});
    return done;
  }

  async power(is_on, message) {
    await call("watch/power", { is_on });
    toast(message);
  }

  async typed() {
    await this.edit(null, this.source, this.source.value).catch((error) => (this.problem.textContent = error.message));
    this.markEdited();
  }

  setKeyframe(changes, gesture = null, index = this.index) {
    const edit = { kind: "set", index, ...this.motion.keyframes[index], ...changes };
    return gesture ? this.drag(edit, gesture) : this.edit(edit).catch((error) => (this.refresh(), Promise.reject(error)));
  }

  choose(index) {
    Object.assign(this, { index, playing: null });
    this.refresh();
    this.sliders.linkIfAlike(this.sliders.angles);
  }

  /** While a slider is ahead of the server's answers, it is left where the hand has it. */
  refresh(isSliding = false) {
    const { keyframes, warnings, mirror_of } = this.motion;
    this.index = Math.max(0, Math.min(this.index, keyframes.length - 1));
    const keyframe = keyframes[this.index];
    if (!isSliding) this.sliders.show(keyframe.angles_deg, posesOf(keyframes, this.robot.stance)[this.index]);
    this.duration.value = keyframe.duration_ms;
    this.style.value = keyframe.interpolate ? "move" : "jump";
    this.angles.disabled = this.tools.disabled = Boolean(mirror_of);
    const mirror = mirror_of && element("div.row", `This is the mirror image of ${mirror_of}.`, button(`Edit ${mirror_of}`, () => this.open(mirror_of)));
    fill(this.notes, mirror, warnings.map((warning) => element("p.warning", warning)));
    this.keeper.hidden = !this.trial;
    if (!this.trial) fill(this.outcome, element("span.hint", "The pose is shown with a level trunk. Try it in physics to see what really happens."));
    this.timeline.show({ keyframes, chosen: this.index, trialMs: this.trial && this.trial.pictures.length * this.trial.picture_ms });
    this.seek(this.timeline.ends()[this.index]);
    this.markEdited();
  }

  markEdited() {
    this.saver.disabled = !this.isEdited;
    this.state.textContent = `motions/${this.name}.motion${this.isEdited ? " has unsaved changes" : ""}`;
  }

  seek(timeMs) {
    this.timeline.show({ timeMs: Math.min(timeMs, this.timeline.spanMs) });
    const { trial, motion } = this;
    if (trial) return this.stage.show(trial.pictures[Math.min(Math.round(timeMs / trial.picture_ms), trial.pictures.length - 1)]);
    const ball = motion.facts.ball_x_mm && [motion.facts.ball_x_mm, motion.facts.ball_y_mm].map(([low, high]) => (low + high) / 2);
    return this.pose(poseAt(motion.keyframes, this.robot.stance, timeMs), ball ?? null);
  }

  async play() {
    await this.edits;
    const text = this.history.value;
    const trial = this.trial ?? (await call("motion/play", { name: this.name, text }));
    if (text !== this.history.value) return;
    const [began, { moves, distance_mm, direction_deg }] = [performance.now(), trial.measured];
    Object.assign(this, { trial, playing: began });
    this.refresh();
    fill(this.outcome,
      distance_mm && `The ball goes ${distance_mm[0]} mm at ${direction_deg[0]}°. `,
      `The robot moves ${moves[0]} mm forward and ${moves[1]} mm left, turns ${moves[2]}°, and `,
      trial.is_upright ? element("span.good", "stays up.") : element("span.bad", "falls."));
    if (this.tabs.shown === "Curves") this.curves.show(trial);
    const advance = () => {
      if (this.playing !== began) return;
      const timeMs = (performance.now() - began) * this.speed.value;
      this.seek(timeMs);
      if (timeMs < this.timeline.trialMs) requestAnimationFrame(advance);
    };
    advance();
  }

  async save() {
    await this.edits;
    const text = this.source.value;
    this.revision = await call("motion/save", { name: this.name, text, revision: this.revision });
    this.savedText = text;
    this.markEdited();
    toast(`Saved motions/${this.name}.motion.`);
  }
}
