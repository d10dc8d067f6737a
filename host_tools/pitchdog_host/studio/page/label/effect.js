// Learns the table again after each edit, and shows what it makes of the frames.
import { call, newestOnly } from "../common/api.js";
import { element, fill, panel } from "../common/dom.js";
import { drawPercepts, fitPicture } from "../common/percepts.js";
import { Surface, caption } from "../common/surface.js";
import { decode } from "./easel.js";

export class Effect {
  constructor(sheet) {
    this.sheet = sheet;
    this.surface = new Surface("Colour classes", (...size) => this.paint(...size));
    this.list = element("div.page");
    this.root = panel("#effect", "What the robot sees with this table", this.surface.root, this.list);
    this.round = 0;
    this.run = newestOnly((learner) => this.learn(learner, this.round));
  }

  refresh(learner) {
    this.round += 1;
    this.sheet.status.textContent = "Learning the table…";
    return this.run(learner);
  }

  async learn(learner, round) {
    const { frames, status } = this.sheet;
    const classes = await Promise.all((await call("table/learn", { learner })).map(decode));
    if (round !== this.round) return;
    frames.forEach((frame, index) => {
      Object.assign(frame, { classes: classes[index], found: null });
      this.sheet.draw(index);
    });
    this.show(this.frame);
    // Vision is slow on the PC, so the frame in view goes first, and a newer edit cuts the round short.
    for (let done = 0; done < classes.length; done++) {
      status.textContent = `Running vision: ${done} of ${frames.length} frames…`;
      const frame = [this.frame, ...frames].find((one) => !one.found);
      const found = await call("table/see", { index: frames.indexOf(frame) });
      if (round !== this.round) return;
      frame.found = found;
      this.sheet.draw(frames.indexOf(frame));
      this.show(this.frame);
    }
    const balls = frames.filter((frame) => frame.found?.ball).length;
    status.textContent = classes.length ? `The ball is found in ${balls} of ${frames.length} frames` : "Nothing is labelled yet";
  }

  show(frame) {
    this.frame = frame;
    this.surface.draw();
    const found = frame.found;
    const rows = found && {
      Ball: found.ball && `at ${Math.round(found.ball.x)}, ${Math.round(found.ball.y)}; radius ${found.ball.r.toFixed(1)} pixels`,
      Goals: found.goals.map((goal) => goal.color).join(", "),
      Beacons: found.beacons.map((beacon) => `${beacon.top}/${beacon.bottom}`).join(", "),
      Robots: found.robots.map((robot) => robot.team).join(", "),
      Lines: found.lines.length,
    };
    const cells = Object.entries(rows ?? {}).map(([name, text]) => element("tr", element("th", name), element("td", text || "none")));
    fill(this.list, element("table", cells));
  }

  paint(pen, width, height) {
    if (!this.frame?.classes) return caption(pen, "Label the carpet, a line and the ball to begin", [width / 2, height / 2], { color: "#a3adba" });
    const { scale } = fitPicture(pen, this.frame.classes, width, height);
    if (this.frame.found) drawPercepts(pen, this.frame.found, scale);
  }
}
