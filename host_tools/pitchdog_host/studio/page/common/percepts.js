// Draws a camera picture with what vision found in it.
import { caption, circle, path } from "./surface.js";

export const [WIDTH, HEIGHT] = [208, 160];
const [MARK, LINE, ARC, EDGE] = ["#ff4fe1", "#ff5a5a", "#ffb02e", "#35f0f0"];

/** Draws a picture as large as fits, and leaves the pen at its corner. Returns the scale and that corner. */
export function fitPicture(pen, picture, width, height) {
  const scale = Math.min(width / picture.width, height / picture.height);
  const [left, top] = [(width - scale * picture.width) / 2, (height - scale * picture.height) / 2];
  pen.translate(left, top);
  pen.imageSmoothingEnabled = scale < 1.8;
  pen.drawImage(picture, 0, 0, scale * picture.width, scale * picture.height);
  return { scale, left, top };
}

/** `found` is as `pitchdog see --json` gives it. */
export function drawPercepts(pen, found, scale, withNames = true) {
  const at = (x, y) => [x * scale, y * scale];
  const name = (text, x, y) => {
    const half = pen.measureText(text).width / 2 + 2;
    const place = [Math.max(half, Math.min(WIDTH * scale - half, x)), Math.max(8, Math.min(HEIGHT * scale - 8, y))];
    if (withNames) caption(pen, text, place);
  };
  if (found.field_edge) path(pen, found.field_edge.map((point) => at(...point)), { stroke: EDGE, width: 1 });
  for (const line of found.lines) path(pen, [at(line.x1, line.y1), at(line.x2, line.y2)], { stroke: line.curved ? ARC : LINE, width: 2 });
  for (const corner of found.corners) {
    const [x, y] = at(corner.x, corner.y);
    circle(pen, [x, y], 4, { stroke: MARK, width: 2 });
    name(corner.kind, x, y - 12);
  }
  for (const obstacle of [...found.robots, ...found.obstacles]) {
    const [[x, y], half] = [at(obstacle.x, obstacle.y), (obstacle.width * scale) / 2];
    path(pen, [[x - half, y - 7], [x - half, y], [x + half, y], [x + half, y - 7]], { stroke: ARC, width: 2 });
    name(obstacle.team ? `${obstacle.team} robot` : "obstacle", x, y + 9);
  }
  for (const goal of found.goals) {
    const [left, top, right, bottom] = goal.box.map((value) => value * scale);
    path(pen, [[left, top], [right, top], [right, bottom], [left, bottom]], { stroke: MARK, width: 2, closed: true });
    if (goal.opening) path(pen, goal.opening.map((x) => [x * scale, bottom + 4]), { stroke: EDGE, width: 3 });
    name(`${goal.color} goal`, (left + right) / 2, top - 9);
  }
  for (const beacon of found.beacons) {
    const [x, y] = at(beacon.x, beacon.y);
    circle(pen, [x, y], 4, { stroke: MARK, width: 2 });
    name(`${beacon.top}/${beacon.bottom}`, x, y - 18);
  }
  if (found.ball) {
    const [[x, y], radius] = [at(found.ball.x, found.ball.y), found.ball.r * scale + 2];
    circle(pen, [x, y], radius, { stroke: MARK, width: 2 });
    name(found.ball.distance_mm ? `ball ${(found.ball.distance_mm / 1000).toFixed(2)} m` : "ball", x, y + radius + 9);
  }
}
