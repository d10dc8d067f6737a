// The active path through the behaviour's state machines, and the robot's role.
import { element, fill, panel, spacer, words } from "../common/dom.js";

export class Behavior {
  topics = ["behavior_state", "assignment"];

  constructor(feed) {
    this.feed = feed;
    this.role = element("span.hint");
    this.page = element("div.page");
    this.root = panel("#behavior", ["Behaviour", spacer(), this.role], this.page);
  }

  update() {
    const [path, part] = [this.feed.get("behavior_state")?.state ?? "", this.feed.get("assignment")];
    this.role.textContent = words([part?.strategy, part?.formation, part?.role, part?.sub_role].filter(Boolean).join(" · "));
    this.role.title = "Strategy, formation, role and sub-role";
    if (path !== this.path) fill(this.page, branches(path.match(/[()]|[^(),]+/g) ?? []));
    this.path = path;
  }
}

/** Takes the tokens of "a.x(b.y, c.z)" up to the closing bracket. Parallel branches go one above the other. */
function branches(tokens) {
  const rows = [];
  for (let token = tokens.shift(); token && token !== ")"; token = tokens.shift()) {
    if (token === "(") rows.at(-1)?.append("›", branches(tokens));
    else {
      const [machine, ...state] = words(token.trim()).split(".");
      rows.push(element("div.path", element("span.state", `${machine} `, element("b", state.join(".")))));
    }
  }
  return element("div.branches", rows);
}
