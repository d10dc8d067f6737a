// The stream from the server: the newest value of each topic. Each update is asked for once the last is drawn.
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
    let picture = null;
    socket.onopen = () => ((notice.className = ""), socket.send("next"));
    socket.onclose = () => {
      Object.assign(notice, { textContent: "The studio has stopped", className: "bad" });
      setTimeout(() => this.connect(), 3000);
    };
    socket.onmessage = ({ data }) => {
      if (typeof data !== "string") return (picture = new Uint8Array(data));
      const changed = this.take(JSON.parse(data), picture);
      picture = null;
      requestAnimationFrame(() => {
        socket.send("next");
        this.onupdate(changed);
      });
    };
  }

  take(update, picture) {
    const changed = new Set(update.is_new ? ["everything"] : []);
    if (update.is_new) Object.assign(this, { values: new Map(), picture: null });
    if ("field" in update) Object.assign(this, { field: update.field, palette: update.palette }), changed.add("source");
    this.status = update.status;
    for (const [robot, topic, value] of update.values) {
      this.values.set(`${robot}/${topic}`, value);
      changed.add(topic);
    }
    if (picture) {
      this.picture = { classes: picture.subarray(0, WIDTH * HEIGHT), frame: picture.subarray(WIDTH * HEIGHT) };
      changed.add("picture");
    }
    return changed;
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

export function clock(ms, decimals = 0) {
  const seconds = Math.floor((ms % 60000) / 10 ** (3 - decimals)) / 10 ** decimals;
  return `${Math.floor(ms / 60000)}:${seconds.toFixed(decimals).padStart(decimals ? decimals + 3 : 2, "0")}`;
}
