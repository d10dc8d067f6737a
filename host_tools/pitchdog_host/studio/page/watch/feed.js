// The stream from the server: the newest value of each topic. More is asked for only as updates are drawn.
import { HEIGHT, WIDTH } from "../common/percepts.js";

export class Feed {
  /** `onupdate(changed)` gets the names of the topics that have changed. */
  constructor(onupdate) {
    Object.assign(this, { onupdate, status: {}, field: null, values: new Map(), picture: null });
    this.connect();
  }

  connect() {
    const socket = Object.assign(new WebSocket(`ws://${location.host}/stream`), { binaryType: "arraybuffer" });
    const notice = document.querySelector("#connection");
    const changed = new Set();
    let [picture, undrawn] = [null, 0];
    const askFor = (count) => Array.from({ length: count }, () => socket.send("next"));
    // Two are under way at a time, so that the server need not wait while the page draws.
    socket.onopen = () => ((notice.className = ""), askFor(2));
    socket.onclose = () => {
      Object.assign(notice, { textContent: "The studio has stopped", className: "bad" });
      setTimeout(() => this.connect(), 3000);
    };
    socket.onmessage = ({ data }) => {
      if (typeof data !== "string") return (picture = new Uint8Array(data));
      this.take(JSON.parse(data), picture, changed);
      picture = null;
      if (undrawn++) return;
      requestAnimationFrame(() => {
        const topics = new Set(changed);
        askFor(undrawn);
        undrawn = 0;
        changed.clear();
        this.onupdate(topics);
      });
    };
  }

  take(update, picture, changed) {
    if (update.is_new) Object.assign(this, { values: new Map(), picture: null }), changed.add("everything");
    if ("field" in update) Object.assign(this, { field: update.field, palette: packed(update.palette) }), changed.add("source");
    this.status = update.status;
    for (const [robot, topic, value] of update.values) {
      this.values.set(`${robot}/${topic}`, value);
      changed.add(topic);
    }
    if (picture) {
      this.picture = { classes: picture.subarray(0, WIDTH * HEIGHT), frame: picture.subarray(WIDTH * HEIGHT) };
      changed.add("picture");
    }
  }

  /** Of the watched robot, unless another is named; "" names the source itself. */
  get(topic, robot = this.status.watched) {
    return this.values.get(`${robot}/${topic}`);
  }

  get isLive() {
    return ["simulator", "robot"].includes(this.status.kind);
  }

  /** By the jersey that it wears now. */
  titleOf(robot) {
    const overview = this.get("overview", robot);
    return overview ? `${overview.team} ${overview.player}`.replace(/^./, (first) => first.toUpperCase()) : robot;
  }
}

const packed = (colors) => new Uint32Array(Uint8Array.from(colors.flatMap((rgb) => [...rgb, 255])).buffer);

export function clock(ms, decimals = 0) {
  const seconds = Math.floor((ms % 60000) / 10 ** (3 - decimals)) / 10 ** decimals;
  return `${Math.floor(ms / 60000)}:${seconds.toFixed(decimals).padStart(decimals ? decimals + 3 : 2, "0")}`;
}
