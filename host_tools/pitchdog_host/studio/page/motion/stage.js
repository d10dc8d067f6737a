// The robot in three dimensions, drawn from the simulator's own shapes. Drag to look round it; the wheel zooms.
import { Surface, caption, circle, path } from "../common/surface.js";

const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const SUN = [0.3, -0.35, 0.89];
const [GRID_MM, GRID_LINES, NEAREST_MM] = [100, 8, 80];

export class Stage {
  constructor() {
    Object.assign(this, { yaw: -0.95, pitch: 0.38, distance: 900, shapes: [], places: [] });
    this.surface = new Surface("The robot", (...size) => this.paint(...size));
    this.surface.onDrag((start) => {
      const { yaw, pitch } = this;
      const move = ([x, y]) => {
        this.yaw = yaw - (x - start[0]) / 120;
        this.pitch = Math.max(0.03, Math.min(1.55, pitch + (y - start[1]) / 120));
        this.surface.draw();
      };
      return { move };
    });
    this.surface.canvas.onwheel = (event) => {
      event.preventDefault();
      this.distance = Math.max(500, Math.min(3000, this.distance * Math.exp(event.deltaY / 800)));
      this.surface.draw();
    };
  }

  /** For each shape, its centre and its rotation matrix by rows. */
  show(places) {
    this.places = places;
    this.surface.draw();
  }

  paint(pen, width, height) {
    const [across, up] = [this.yaw, this.pitch].map((angle) => [Math.cos(angle), Math.sin(angle)]);
    const back = [up[0] * across[0], up[0] * across[1], up[1]];
    const [right, above] = [[-across[1], across[0], 0], [-up[1] * across[0], -up[1] * across[1], up[0]]];
    const eye = [70, 0, 70].map((aim, axis) => aim + this.distance * back[axis]);
    const project = (point) => {
      const offset = point.map((value, axis) => value - eye[axis]);
      const depth = -dot(offset, back);
      const scale = (1.45 * Math.min(width, 1.2 * height)) / depth;
      return Object.assign([width / 2 + scale * dot(offset, right), height / 2 - scale * dot(offset, above)], { depth, scale });
    };
    drawGround(pen, project, width, height);
    const parts = this.places.flatMap((place, index) => partsOf(this.shapes[index], place, eye));
    pen.lineCap = "round";
    for (const part of parts) drawPart(pen, { ...part, color: [26, 72, 44] }, part.points.map(([x, y]) => project([x, y, 0])), false);
    const seen = parts.map((part) => [part, part.points.map(project)]);
    const depthOf = ([part, points]) => points.reduce((sum, point) => sum + point.depth, 0) / points.length - (part.radius ?? 0);
    for (const [part, points] of seen.sort((a, b) => depthOf(b) - depthOf(a))) drawPart(pen, part, points, true);
    caption(pen, "Drag to look round; squares are 100 mm", [10, height - 14], { align: "left", color: "#cfe3d5", rim: "#0004" });
  }
}

function drawGround(pen, project, width, height) {
  pen.fillStyle = "#225c39";
  pen.fillRect(0, 0, width, height);
  const steps = Array.from({ length: 2 * GRID_LINES + 1 }, (_, index) => (index - GRID_LINES) * GRID_MM);
  for (const fixed of steps) {
    for (const line of [steps.map((x) => [x, fixed, 0]), steps.map((y) => [fixed, y, 0])]) {
      path(pen, line.map(project).filter((point) => point.depth > NEAREST_MM), { stroke: fixed ? "#ffffff18" : "#ffffff40", width: 1 });
    }
  }
}

/** Round parts have a radius and one or two points; a box gives the faces that are turned to the eye. */
function partsOf({ kind, size, color }, place, eye) {
  const turn = (local) => [3, 6, 9].map((row) => dot(place.slice(row, row + 3), local));
  const at = (local) => turn(local).map((value, axis) => value + place[axis]);
  if (Math.hypot(place[0], place[1]) > 5000) return [];
  if (kind === "sphere") return [{ color, radius: size[0], points: [at([0, 0, 0])] }];
  if (kind === "capsule") return [{ color, radius: size[0], points: [at([0, 0, -size[1]]), at([0, 0, size[1]])] }];
  return [0, 1, 2].flatMap((axis) => [1, -1].map((side) => {
    const corner = (values) => [0, 1, 2].map((index) => values[(index - axis + 3) % 3]);
    const points = [[1, 1], [1, -1], [-1, -1], [-1, 1]].map((signs) => at(corner([side, ...signs]).map((sign, index) => sign * size[index])));
    const normal = turn(corner([side, 0, 0]));
    const isHidden = dot(normal, eye) < dot(normal, points[0]);
    return { points, isHidden, color: color.map((value) => value * (0.8 + 0.25 * dot(normal, SUN))) };
  }));
}

function drawPart(pen, { color, radius, isHidden }, points, isSolid) {
  if (points.some((point) => point.depth < NEAREST_MM) || (isSolid && isHidden)) return;
  const shade = (share) => `rgb(${color.map((value) => value * share)})`;
  if (!radius) return path(pen, points, { fill: shade(1), stroke: shade(isSolid ? 0.7 : 1), width: 1 });
  const size = radius * points[0].scale;
  // Layers that shrink towards the light make it look round.
  for (let layer = 0; layer < (isSolid ? 6 : 1); layer++) {
    const moved = points.map(([x, y]) => [x - 0.04 * layer * size, y - 0.06 * layer * size]);
    const [paint, reach] = [shade(isSolid ? 0.68 + 0.08 * layer : 1), size * (1 - 0.13 * layer)];
    if (moved.length === 1) circle(pen, moved[0], reach, { fill: paint });
    else path(pen, moved, { stroke: paint, width: 2 * reach });
  }
}
