// The field on which the ball and the places are dragged.
import { choice, element, panel, spacer, words } from "../common/dom.js";
import { Pitch, TEAMS } from "../common/pitch.js";
import { Surface, caption, circle, path } from "../common/surface.js";

const ENDS = { defending: "#58b6ff", attacking: "#ffd84d" };
const HINTS = {
  roles: "We attack to the right. Drag the ball to see where everyone goes, or a robot to move its place.",
  lines: "Each player's base slides from the blue ring at attack 0 to the yellow one at attack 1. Drag the rings.",
};

export class Board {
  /** `editor` has the situation, the documents and the preview, and takes the changes. */
  constructor(editor) {
    this.editor = editor;
    this.surface = new Surface("Playbook field", (...size) => this.paint(...size));
    this.surface.onDrag((point) => this.grab(point));
    this.hint = element("p.hint", HINTS.roles);
    this.mode = choice("What to edit", [["roles", "Places of the roles"], ["lines", "Bases by attack level"]], (mode) => ((this.hint.textContent = HINTS[mode]), this.surface.draw()));
    this.root = panel("#board", ["Field", spacer(), this.mode], this.surface.root, this.hint);
  }

  get half() {
    return this.editor.field.size_mm.map((size) => size / 2);
  }

  /** The rings, in millimetres, with where each is kept in strategy.toml. */
  rings() {
    const positions = this.editor.baked["strategy.toml"].positions;
    return Object.keys(ENDS).flatMap((end) => positions[end].map((shares, player) => ({ end, player, shares, place: shares.map((share, axis) => share * this.half[axis]) })));
  }

  grab(start) {
    const { editor, pitch } = this;
    if (!pitch || !editor.preview) return null;
    // A place moves by as much as the pointer does, in shares of half the field.
    const shift = (file, keys, shares, signs = [1, 1]) => {
      const gesture = Symbol();
      return (point) => {
        const [from, to] = [pitch.placeOf(start), pitch.placeOf(point)];
        const moved = shares.map((share, axis) => share + (signs[axis] * (to[axis] - from[axis])) / this.half[axis]);
        editor.drag(file, keys, moved.map((share) => Math.round(100 * Math.max(-1, Math.min(1, share))) / 100), gesture);
      };
    };
    if (this.mode.value === "lines") {
      const ring = this.rings().find(({ place }) => pitch.isNear(start, ...place, 12));
      return ring && { move: shift("strategy.toml", ["positions", ring.end, ring.player], ring.shares) };
    }
    const moveBall = (point) => editor.suppose({ ball: pitch.placeOf(point).map((value, axis) => Math.max(-this.half[axis], Math.min(this.half[axis], value))) });
    const slot = editor.preview.players.findIndex(({ x, y }) => pitch.isNear(start, x, y, 20));
    if (slot < 0 || pitch.isNear(start, ...editor.situation.ball, 11)) return { take: moveBall, move: moveBall, cursor: "crosshair" };
    const { role, sub_role } = editor.preview.players[slot];
    const move = shift("playbook.toml", ["roles", role, "sub_roles", sub_role, "place"], editor.subRole(slot).place, [1, editor.situation.ball[1] < 0 ? -1 : 1]);
    return { take: () => editor.select(slot), move };
  }

  paint(pen, width, height) {
    const { field, preview, situation } = this.editor;
    const pitch = (this.pitch = new Pitch(field, width, height));
    pitch.draw(pen);
    if (!preview) return;
    if (this.mode.value === "lines") return this.paintBases(pen, pitch);
    const [ball, chosen] = [situation.ball, this.editor.slot];
    this.paintZone(pen, pitch, preview.players[chosen]);
    pitch.ball(pen, ...ball); // for the labels to keep clear of; it is drawn again on top
    const keeper = { role: "keeper", x: preview.keeper[0], y: preview.keeper[1] };
    [...preview.players, keeper].forEach(({ role, sub_role, x, y }, slot) => {
      const heading = Math.hypot(ball[0] - x, ball[1] - y) > 200 ? Math.atan2(ball[1] - y, ball[0] - x) : 0;
      pitch.robot(pen, { x, y, heading }, { fill: TEAMS.red + (sub_role ? "" : "90"), stroke: slot === chosen ? "#fff" : "#0008", width: slot === chosen ? 2 : 1 });
      pitch.label(pen, words(role), x, y);
      if (sub_role) pitch.label(pen, words(sub_role), x, y, 1, "#bfe0c9");
    });
    pitch.ball(pen, ...ball);
  }

  /** Where the ball must lie for this sub-role to apply. */
  paintZone(pen, pitch, { zone, sub_role }) {
    const reach = this.editor.preview.cell_mm.map((size) => size / 2);
    const corner = (cell, sign) => pitch.at(...cell.map((at, axis) => Math.max(-this.half[axis], Math.min(this.half[axis], at + sign * reach[axis]))));
    pen.beginPath();
    for (const cell of zone) {
      const [[left, bottom], [right, top]] = [corner(cell, -1), corner(cell, 1)];
      pen.rect(left, top, right - left, bottom - top);
    }
    pen.fillStyle = "#ffe9701f";
    pen.fill();
    const [left, top] = pitch.at(-this.half[0], this.half[1]);
    caption(pen, `Lighter: the ball's zone for ${words(sub_role)}`, [left + 8, top + 14], { align: "left", color: "#ffd84d", rim: "#0d2a18d0" });
  }

  paintBases(pen, pitch) {
    const rings = this.rings();
    this.editor.preview.places.forEach(([x, y], player) => {
      path(pen, rings.filter((ring) => ring.player === player).map(({ place }) => pitch.at(...place)), { stroke: "#ffffff90", dash: [4, 4] });
      pitch.robot(pen, { x, y, heading: 0 }, { fill: TEAMS.red, stroke: "#0008", width: 1 }, player + 1);
    });
    for (const { end, place } of rings) circle(pen, pitch.at(...place), 8, { stroke: ENDS[end], width: 3 });
  }
}
