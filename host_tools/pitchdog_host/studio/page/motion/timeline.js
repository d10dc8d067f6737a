// Keyframes as blocks in time. Click one to choose it, drag its end to change its length, drag the ruler to scrub.
import { Surface, caption, path } from "../common/surface.js";

const [RULER, EDGE, TICK_MS] = [24, 14, 8];

export class Timeline {
  constructor({ choose, resize, scrub }) {
    Object.assign(this, { keyframes: [], chosen: 0, timeMs: 0, spanMs: 1000 });
    this.surface = new Surface("Timeline", (...size) => this.paint(...size));
    this.surface.onDrag(([x, y]) => {
      const seek = ([to]) => scrub(Math.max(0, this.timeAt(to)));
      if (y < RULER) return { cursor: "text", take: seek, move: seek };
      const ends = this.ends();
      const held = ends.findLastIndex((end) => Math.abs(this.placeOf(end) - x) < 6);
      if (held >= 0) {
        const [gesture, start] = [Symbol(), ends[held - 1] ?? 0];
        return {
          cursor: "ew-resize",
          take: () => ((this.isHeld = true), choose(held)),
          move: ([to]) => resize(held, Math.max(1, Math.round((this.timeAt(to) - start) / TICK_MS)) * TICK_MS, gesture),
          drop: () => ((this.isHeld = false), this.show({})),
        };
      }
      const index = ends.findIndex((end) => x < this.placeOf(end));
      return index >= 0 && { cursor: "pointer", take: () => choose(index) };
    });
  }

  ends() {
    let total = 0;
    return this.keyframes.map((keyframe) => (total += keyframe.duration_ms));
  }

  show(changes) {
    Object.assign(this, changes);
    // The scale holds still under a drag.
    if (!this.isHeld) this.spanMs = Math.max(1.15 * (this.ends().at(-1) ?? 0), this.trialMs ?? 0, 400);
    this.surface.draw();
  }

  placeOf(timeMs) {
    return EDGE + (timeMs / this.spanMs) * (this.surface.root.clientWidth - 2 * EDGE);
  }

  timeAt(x) {
    return ((x - EDGE) / (this.surface.root.clientWidth - 2 * EDGE)) * this.spanMs;
  }

  paint(pen, width, height) {
    const step = [50, 100, 200, 500, 1000, 5000, 20000, 100000].find((ms) => this.spanMs / ms < 16);
    for (let ms = 0; ms <= this.spanMs; ms += step) {
      path(pen, [[this.placeOf(ms), RULER - 6], [this.placeOf(ms), height]], { stroke: "#2b323c", width: 1 });
      caption(pen, ms ? `${ms}` : "0 ms", [this.placeOf(ms), 9], { color: "#a3adba", rim: "#0000" });
    }
    this.ends().forEach((end, index) => {
      const keyframe = this.keyframes[index];
      const [left, right] = [this.placeOf(end - keyframe.duration_ms), this.placeOf(end)];
      const [isChosen, middle] = [index === this.chosen, (RULER + height) / 2];
      pen.fillStyle = isChosen ? "#6b4020" : "#303946";
      pen.beginPath();
      pen.roundRect(left + 1, RULER + 2, Math.max(right - left - 2, 1), height - RULER - 4, 5);
      pen.fill();
      const texts = [`${index + 1} · ${keyframe.interpolate ? "move" : "jump"} ${keyframe.duration_ms} ms`, `${index + 1} · ${keyframe.duration_ms} ms`, `${index + 1}`];
      const text = texts.find((text) => pen.measureText(text).width < right - left - 16);
      if (text) caption(pen, text, [(left + right) / 2, middle], { rim: "#0000" });
    });
    this.ends().forEach((end, index) => {
      const [x, y] = [this.placeOf(end), (RULER + height) / 2];
      path(pen, [[x - 7, y], [x, y - 7], [x + 7, y], [x, y + 7]], { fill: index === this.chosen ? "#ff8a3d" : "#a3adba", stroke: "#1a1f26" });
    });
    const x = this.placeOf(this.timeMs);
    path(pen, [[x, RULER - 6], [x, height]], { stroke: "#fff", width: 1 });
    path(pen, [[x - 5, RULER - 8], [x + 5, RULER - 8], [x, RULER]], { fill: "#fff" });
  }
}
