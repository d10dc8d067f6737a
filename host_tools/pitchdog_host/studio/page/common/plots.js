// Plotly in the studio's colours. It is large, so it is loaded when the first plot is drawn.
import { element } from "./dom.js";

export const COLORS = ["#ff8a3d", "#58b6ff", "#6fdc8c", "#e68cff", "#ffd84d", "#ff7d8a"];
let loading = null;

/** Plotly reads a few tags in its texts, and names must stay as they are. */
export const literal = (text) => String(text).replaceAll("&", "&amp;").replaceAll("<", "&lt;");

export function axis(title, more = {}) {
  return { title: { text: literal(title), standoff: 4 }, gridcolor: "#2b323c", zerolinecolor: "#3d4653", fixedrange: true, automargin: true, ...more };
}

export async function plot(box, traces, layout) {
  loading ??= new Promise((onload, onerror) => document.head.append(element("script", { src: "/plotly.js", onload, onerror })));
  await loading;
  if (!box.clientWidth) return;
  const usual = {
    width: box.clientWidth,
    height: box.clientHeight,
    margin: { l: 48, r: 12, t: 24, b: 36 },
    paper_bgcolor: "transparent",
    plot_bgcolor: "transparent",
    font: { color: "#a3adba", family: "system-ui, sans-serif", size: 11 },
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" },
    colorway: COLORS,
  };
  if (!box.redraw) new ResizeObserver(() => box.clientWidth && box.redraw()).observe(box);
  box.redraw = () => plot(box, traces, layout);
  await Plotly.react(box, traces, { ...usual, ...layout }, { displayModeBar: false });
}
