// The field from above, with x to the right and y up, in millimetres.
import { caption, circle, path } from "./surface.js";

export const TEAMS = { red: "#f0444f", blue: "#4a7dff" };
export const BALL = "#ff8a1e";
const PAINTS = { blue: "#3e9cd8", yellow: "#e2cc2c", pink: "#ec6ca8" };

export class Pitch {
  /** `margins` are the pixels to leave at the left and the bottom. */
  constructor(field, width, height, margins = [0, 0]) {
    const [length, breadth] = [field.carpet_mm[0] + 60, field.carpet_mm[1] + 60];
    this.field = field;
    this.scale = Math.min((width - margins[0]) / length, (height - margins[1]) / breadth);
    this.centre = [(width + margins[0]) / 2, (height - margins[1]) / 2];
  }

  at(x, y) {
    return [this.centre[0] + this.scale * x, this.centre[1] - this.scale * y];
  }

  /** The place under a point of the canvas, kept on the carpet. */
  placeOf([across, down]) {
    const place = [(across - this.centre[0]) / this.scale, (this.centre[1] - down) / this.scale];
    return place.map((value, axis) => Math.max(-this.field.carpet_mm[axis] / 2, Math.min(this.field.carpet_mm[axis] / 2, value)));
  }

  isNear(point, x, y, pixels) {
    return Math.hypot(...this.at(x, y).map((value, axis) => value - point[axis])) < pixels;
  }

  box(pen, left, bottom, right, top, style) {
    path(pen, [this.at(left, bottom), this.at(right, bottom), this.at(right, top), this.at(left, top)], { closed: true, ...style });
  }

  draw(pen) {
    const { field, scale } = this;
    const [[x, y], end] = [field.carpet_mm.map((size) => size / 2), field.size_mm[0] / 2];
    const tape = { stroke: "#e9f3ecc0", width: Math.max(1.5, scale * field.line_width_mm) };
    this.box(pen, -x, -y, x, y, { fill: "#225c39" });
    for (const [sign, color] of [[1, PAINTS.blue], [-1, PAINTS.yellow]]) {
      this.box(pen, sign * end, -field.goal.width_mm / 2, sign * Math.min(x, end + field.goal.depth_mm), field.goal.width_mm / 2, { fill: `${color}70`, stroke: color });
    }
    for (const ends of field.lines) path(pen, ends.map((point) => this.at(...point)), tape);
    circle(pen, this.at(0, 0), scale * field.center_circle_radius_mm, tape);
    for (const { position_mm, top, bottom } of field.beacons) {
      circle(pen, this.at(...position_mm), 7, { fill: PAINTS[bottom] });
      circle(pen, this.at(...position_mm), 4, { fill: PAINTS[top] });
    }
  }

  /** A body with a nose, a little larger than life. */
  robot(pen, { x, y, heading }, style, number) {
    const [size, centre] = [Math.max(1, 0.125 / this.scale), this.at(x, y)];
    const outline = [[-110, -75], [70, -75], [150, 0], [70, 75], [-110, 75]].map(([ahead, left]) =>
      this.at(x + size * (ahead * Math.cos(heading) - left * Math.sin(heading)), y + size * (ahead * Math.sin(heading) + left * Math.cos(heading))));
    path(pen, outline, { closed: true, ...style });
    if (number) caption(pen, number, [centre[0], centre[1] + 1], { rim: "#0000" });
  }

  ball(pen, x, y) {
    this.ballAt = this.at(x, y);
    circle(pen, this.ballAt, Math.max(6, this.scale * this.field.ball.radius_mm), { fill: BALL, stroke: "#3a1c00", width: 1 });
  }

  /** Under a robot, unless that is off the carpet or on the ball. */
  label(pen, text, x, y, line = 0, color = "#fff") {
    const [[across, down], half] = [this.at(x, y), pen.measureText(text).width / 2 + 2];
    const [right, bottom] = this.at(this.field.carpet_mm[0] / 2, -this.field.carpet_mm[1] / 2);
    const isOnBall = this.ballAt && Math.abs(this.ballAt[0] - across) < 45 && Math.abs(this.ballAt[1] - down - 32) < 18;
    const place = [Math.max(2 * this.centre[0] - right + half, Math.min(right - half, across)), (down + 46 > bottom || isOnBall ? down - 38 : down + 25) + 14 * line];
    caption(pen, text, place, { color, rim: "#0d2a18d0" });
  }
}
