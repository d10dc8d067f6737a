// A canvas that fills its box at the screen's own sharpness, and can be dragged on.
import { element } from "./dom.js";

export class Surface {
  /** `paint(pen, width, height)` draws in CSS pixels. */
  constructor(ariaLabel, paint) {
    this.canvas = element("canvas", { ariaLabel, role: "img" });
    this.root = element("div.surface", this.canvas);
    this.paint = paint;
    new ResizeObserver(() => this.draw()).observe(this.root);
  }

  draw() {
    const { clientWidth: width, clientHeight: height } = this.root;
    if (!width || !height) return;
    const [across, down] = [width, height].map((size) => Math.round(size * devicePixelRatio));
    if (this.canvas.width !== across || this.canvas.height !== down) Object.assign(this.canvas, { width: across, height: down });
    const pen = this.canvas.getContext("2d");
    pen.reset();
    pen.scale(devicePixelRatio, devicePixelRatio);
    Object.assign(pen, { font: "12px system-ui, sans-serif", lineJoin: "round", textBaseline: "middle" });
    this.paint(pen, width, height);
  }

  pointOf(event) {
    const box = this.canvas.getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top];
  }

  /** `grab(point)` gives what can be dragged there, as { move, drop, cursor }, or nothing. */
  onDrag(grab) {
    const canvas = this.canvas;
    let held = null;
    canvas.onpointerdown = (event) => {
      held = event.button === 0 ? grab(this.pointOf(event)) : null;
      if (!held) return;
      canvas.setPointerCapture(event.pointerId);
      held.take?.(this.pointOf(event), event);
    };
    canvas.onpointermove = (event) => {
      const point = this.pointOf(event);
      if (held) return held.move?.(point, event);
      const under = grab(point);
      canvas.style.cursor = under ? (under.cursor ?? "grab") : "";
    };
    canvas.onpointerup = canvas.onpointercancel = (event) => {
      held?.drop?.(this.pointOf(event), event);
      held = null;
    };
  }
}

/** Fills, strokes, or both. */
function finish(pen, { fill, stroke, width = 1.5, dash = [] }) {
  if (fill) (pen.fillStyle = fill), pen.fill();
  if (stroke) {
    Object.assign(pen, { strokeStyle: stroke, lineWidth: width });
    pen.setLineDash(dash);
    pen.stroke();
  }
}

export function path(pen, points, style) {
  pen.beginPath();
  for (const [x, y] of points) pen.lineTo(x, y);
  if (style.fill || style.closed) pen.closePath();
  finish(pen, style);
}

export function circle(pen, [x, y], radius, style) {
  pen.beginPath();
  pen.arc(x, y, Math.max(radius, 0), 0, 2 * Math.PI);
  finish(pen, style);
}

/** With a dark rim, so that it can be read on anything. */
export function caption(pen, text, [x, y], { color = "#fff", align = "center", rim = "#000a" } = {}) {
  pen.setLineDash([]);
  Object.assign(pen, { textAlign: align, lineWidth: 3, strokeStyle: rim, fillStyle: color });
  pen.strokeText(text, x, y);
  pen.fillText(text, x, y);
}
