// The field panel. In the simulator the ball and the robots can be dragged, and with Shift a robot turns.
import { call, newestOnly } from "../common/api.js";
import { checkbox, element, panel, spacer, words } from "../common/dom.js";
import { BALL, Pitch, TEAMS } from "../common/pitch.js";
import { Surface, caption, path } from "../common/surface.js";
import { BELIEF, REPLAYED, STRIP, believedPose, drawEstimates, drawLocator, drawPotentials } from "./beliefs.js";

export class Field {
  topics = ["truth", "overview", "belief", "arrows", "replayed"];

  constructor(feed) {
    this.feed = feed;
    this.surface = new Surface("The field", (...size) => this.paint(...size));
    const layer = (text, isOn, title) => checkbox(text, isOn, () => this.update(), title);
    this.layers = {
      team: layer("Team's beliefs", true, "Where each teammate thinks it is"),
      locator: layer("Locator", true, "The densities of x, y and heading, or the particles"),
      roles: layer("Roles", true),
      potentials: layer("Potential field", true, "Which way the robot would walk from each place"),
    };
    const key = (text, style) => {
      const swatch = element("i");
      Object.assign(swatch.style, style);
      return element("span", swatch, text);
    };
    const round = { color: BALL, borderRadius: "50%" };
    this.keys = {
      truth: key("true pose", { color: TEAMS.red, background: TEAMS.red }),
      believed: key("believed", { color: BELIEF }),
      replayed: key("replayed", { color: REPLAYED }),
      ball: key("own ball", round),
      teamBall: key("team's ball", { ...round, borderStyle: "dashed" }),
      seen: key("seen robot", { ...round, color: TEAMS.blue, borderStyle: "dashed" }),
      drag: element("span", "Drag to move; Shift turns"),
    };
    const keys = Object.values(this.keys);
    this.root = panel("#field", ["Field", spacer(), Object.values(this.layers)], this.surface.root, element("div.key", keys.slice(0, -1), spacer(), keys.at(-1)));
    this.place = newestOnly((values) => call("watch/place", values));
    this.surface.onDrag((point) => this.grab(point));
  }

  update() {
    this.keys.truth.hidden = !this.feed.get("truth", "");
    this.keys.replayed.hidden = !this.feed.get("replayed");
    this.keys.drag.hidden = this.feed.status.kind !== "simulator";
    this.surface.draw();
  }

  grab(start) {
    const [{ feed, pitch }, truth] = [this, this.feed.get("truth", "")];
    if (!truth || !pitch) return null;
    const canMove = feed.status.kind === "simulator";
    const things = [...(canMove ? [{ ...truth.ball, name: "ball", reach: 11 }] : []), ...truth.robots];
    const thing = things.find(({ x, y, reach }) => pitch.isNear(start, x, y, reach ?? 18));
    if (!thing) return null;
    const move = (point, event) => {
      if (!canMove || (!this.held && Math.hypot(point[0] - start[0], point[1] - start[1]) < 4)) return;
      const [[x, y], from] = [pitch.placeOf(point), this.held ?? thing];
      const isTurning = event.shiftKey && thing.name !== "ball";
      this.held = isTurning ? { ...from, heading: Math.atan2(y - from.y, x - from.x) } : { ...from, x, y };
      this.surface.draw();
    };
    // It is put down once, so that it shoves nothing aside on its way.
    const drop = async () => {
      if (!this.held) return thing.name !== "ball" && call("watch/choose", { robot: thing.name });
      const { name, x, y, heading } = this.held;
      await this.place({ name, x, y, heading }).finally(() => (this.held = null));
    };
    return { move, drop, cursor: canMove ? "grab" : "pointer" };
  }

  /** The carpet and the potential field take longest to draw and change least, so they are kept as a picture. */
  ground(pitch, arrows) {
    const [{ feed }, { width, height }] = [this, this.surface.canvas];
    const inputs = [feed.field, arrows, width, height];
    if (!this.kept?.inputs.every((input, index) => input === inputs[index])) {
      this.kept = { inputs, picture: new OffscreenCanvas(width, height) };
      const pen = this.kept.picture.getContext("2d");
      pen.scale(devicePixelRatio, devicePixelRatio);
      pitch.draw(pen);
      if (arrows) drawPotentials(pen, pitch, feed.get("overview"), feed.get("behavior_state").potentials, arrows);
    }
    return this.kept.picture;
  }

  paint(pen, width, height) {
    const { feed } = this;
    if (!feed.field) return;
    const pitch = (this.pitch = new Pitch(feed.field, width - 8, height, [STRIP + 4, STRIP - 2]));
    const [truth, own] = [feed.get("truth", ""), feed.get("overview")];
    const isOn = (layer) => this.layers[layer].input.checked;
    pen.drawImage(this.ground(pitch, own && isOn("potentials") ? feed.get("arrows") : null), 0, 0, width, height);
    if (own && feed.get("belief") && isOn("locator")) drawLocator(pen, pitch, own, feed.get("belief"));
    const robots = feed.status.robots.map((name) => {
      const overview = feed.get("overview", name);
      const body = this.held?.name === name ? this.held : truth?.robots.find((robot) => robot.name === name);
      return { name, overview, body, believed: overview && believedPose(overview), isWatched: name === feed.status.watched };
    });
    for (const { overview, body, believed, isWatched } of robots) {
      if (body) pitch.robot(pen, body, { fill: TEAMS[body.team] + (body.is_fallen ? "80" : ""), stroke: isWatched ? "#fff" : "#0008", width: isWatched ? 2 : 1 });
      if (!believed || !(isWatched || (isOn("team") && overview.team === own?.team))) continue;
      const stroke = isWatched ? BELIEF : `${BELIEF}80`;
      if (body) path(pen, [pitch.at(body.x, body.y), pitch.at(believed.x, believed.y)], { stroke, width: 1, dash: [2, 4] });
      pitch.robot(pen, believed, { stroke, fill: !body && `${TEAMS[overview.team]}b0`, width: isWatched ? 2 : 1 });
    }
    if (feed.get("replayed")) pitch.robot(pen, believedPose(feed.get("replayed")), { stroke: REPLAYED, dash: [4, 3], width: 2 });
    if (own) drawEstimates(pen, pitch, own);
    const ball = this.held?.name === "ball" ? this.held : truth?.ball;
    if (ball) pitch.ball(pen, ball.x, ball.y);
    for (const { overview, body, believed } of robots) {
      const troubles = body && [body.penalty !== "none" && body.penalty, body.is_blind && "blind", body.is_deaf && "no radio", body.is_fallen && "fallen"].filter(Boolean);
      const [role, place] = [isOn("roles") && overview?.team === own?.team && overview?.role, body ?? believed];
      if (overview) caption(pen, overview.player, pitch.at(place.x, place.y), { rim: TEAMS[overview.team] });
      if (role) pitch.label(pen, words(role), place.x, place.y);
      if (troubles?.length) pitch.label(pen, words(troubles.join(", ")), place.x, place.y, role ? 1 : 0, "#ffd84d");
    }
  }
}
