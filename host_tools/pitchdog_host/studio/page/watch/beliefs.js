// Draws what a robot believes. It thinks with x towards the goal that it attacks, so a blue robot's places are turned.
import { BALL, TEAMS } from "../common/pitch.js";
import { caption, circle, path } from "../common/surface.js";

export const [BELIEF, REPLAYED, STRIP] = ["#8fe9ff", "#ff7df0", 30];

const signOf = (overview) => (overview.side === "blue" ? -1 : 1);
const placeIn = (pitch, overview) => (x, y) => pitch.at(signOf(overview) * x, signOf(overview) * y);

export function believedPose(overview) {
  const [sign, { x, y, heading }] = [signOf(overview), overview.pose];
  return { x: sign * x, y: sign * y, heading: heading + (sign < 0 ? Math.PI : 0) };
}

export function drawPotentials(pen, pitch, overview, { goal, repulsors = [] }, arrows) {
  const at = placeIn(pitch, overview);
  pen.beginPath();
  for (const [x, y, ahead, left] of arrows) {
    const tip = [x + 70 * ahead, y + 70 * left];
    pen.moveTo(...at(x - 70 * ahead, y - 70 * left));
    pen.lineTo(...at(...tip));
    for (const side of [1, -1]) {
      pen.moveTo(...at(...tip));
      pen.lineTo(...at(tip[0] - 45 * ahead - 28 * side * left, tip[1] - 45 * left + 28 * side * ahead));
    }
  }
  Object.assign(pen, { strokeStyle: "#ffffff38", lineWidth: 1 });
  pen.stroke();
  if (!goal) return;
  for (const [x, y, reach] of repulsors) circle(pen, at(x, y), reach * pitch.scale, { fill: "#00000028" });
  const [x, y] = at(...goal);
  for (const side of [5, -5]) path(pen, [[x - 5, y - side], [x + 5, y + side]], { stroke: "#fff", width: 2 });
}

/** The densities of x and y lie along the field's edges, and that of the heading round the robot. */
export function drawLocator(pen, pitch, overview, belief) {
  const at = placeIn(pitch, overview);
  belief.particles_x?.forEach((x, index) => {
    const [y, heading] = [belief.particles_y[index], belief.particles_heading[index] / 1000];
    circle(pen, at(x, y), 1.5, { fill: BELIEF });
    path(pen, [at(x, y), at(x + 90 * Math.cos(heading), y + 90 * Math.sin(heading))], { stroke: `${BELIEF}80`, width: 1 });
  });
  if (!belief.x_values) return;
  const [length, width] = pitch.field.carpet_mm.map((size) => size / 2);
  const [left, bottom] = pitch.at(-length, -width);
  const style = { fill: `${BELIEF}50`, stroke: BELIEF, width: 1 };
  const strip = (name, reach, point) => {
    const knots = belief[`${name}_values`].map((value, index) => [Math.max(-reach, Math.min(reach, value)), belief[`${name}_heights`][index]]);
    path(pen, [[-reach, 0], ...knots, [reach, 0]].map(([value, height]) => point(value, 4 + (height / 1000) * (STRIP - 8))), style);
  };
  strip("x", length, (x, rise) => [at(x, 0)[0], bottom + rise]);
  strip("y", width, (y, rise) => [left - rise, at(0, y)[1]]);
  const faint = { color: BELIEF, rim: "#1a1f26" };
  caption(pen, "p(x)", [left - 4, bottom + 18], { ...faint, align: "right" });
  caption(pen, "p(y)", [Math.max(28, left - STRIP), 2 * pitch.centre[1] - bottom + 8], { ...faint, align: "right" });
  const { x, y } = overview.pose;
  const ring = (heading, height) => at(x + ((20 + 0.024 * height) / pitch.scale) * Math.cos(heading), y + ((20 + 0.024 * height) / pitch.scale) * Math.sin(heading));
  const knots = belief.heading_values.map((value, index) => [value / 1000, belief.heading_heights[index]]);
  const points = knots.flatMap(([from, low], index) => {
    const [to, high] = knots[index + 1] ?? [knots[0][0] + 2 * Math.PI, knots[0][1]];
    const steps = Math.max(1, Math.ceil((to - from) / 0.15));
    return Array.from({ length: steps }, (_, step) => ring(from + ((to - from) * step) / steps, low + ((high - low) * step) / steps));
  });
  path(pen, points, { ...style, fill: `${BELIEF}28` });
}

/** The balls and robots that it knows of, fading as they grow stale. */
export function drawEstimates(pen, pitch, overview) {
  const at = placeIn(pitch, overview);
  const other = overview.team === "red" ? "blue" : "red";
  const mark = (estimate, radius, style) => {
    if (!estimate || estimate.reliability < 0.03) return;
    pen.globalAlpha = Math.min(1, 0.3 + estimate.reliability);
    circle(pen, at(estimate.x, estimate.y), radius, style);
    pen.globalAlpha = 1;
  };
  for (const mate of overview.teammates ?? []) mark(mate, 15, { stroke: TEAMS[overview.team], dash: [3, 3] });
  for (const opponent of overview.opponents ?? []) mark(opponent, 15, { stroke: TEAMS[other], dash: [3, 3] });
  mark(overview.team_ball, 13, { stroke: BALL, dash: [3, 3] });
  mark(overview.ball, 9, { stroke: BALL, width: 2 });
}
