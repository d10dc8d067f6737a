// Shows the view that the address names. A view is made when first shown, and then keeps its state.
import { report } from "./common/dialogs.js";
import { element } from "./common/dom.js";

const NAMES = ["watch", "label", "motion", "playbook"];
const views = new Map();
let shown = null;

async function show() {
  const name = NAMES.find((name) => `#${name}` === location.hash) ?? NAMES[0];
  for (const link of document.querySelectorAll("nav a")) link.ariaCurrent = link.hash === `#${name}` ? "page" : null;
  if (!views.has(name)) {
    const root = element(`section#${name}-view.view`);
    document.querySelector("main").append(root);
    views.set(name, { root });
  }
  for (const [other, { root }] of views) root.hidden = other !== name;
  const entry = (shown = views.get(name));
  entry.making ??= import(`./${name}/view.js`).then(({ View }) => (entry.view = new View(entry.root)));
  await (await entry.making).show?.();
}

// A view lists its keys as "Space", "ArrowLeft" or "Ctrl+z".
addEventListener("keydown", (event) => {
  const modifier = event.ctrlKey || event.metaKey ? `Ctrl+${event.shiftKey ? "Shift+" : ""}` : "";
  const key = modifier + (event.key === " " ? "Space" : event.key.length === 1 ? event.key.toLowerCase() : event.key);
  const isTyping = event.target.matches("textarea, select, input:not([type=range], [type=checkbox]), dialog *");
  const isOwnKey = !modifier && event.target.matches(key === "Space" ? "button, input" : "input");
  const run = shown?.view?.keys?.[key];
  if (run && (key === "Ctrl+s" || !(isTyping || isOwnKey))) {
    event.preventDefault();
    run();
  }
});
addEventListener("beforeunload", (event) => {
  if ([...views.values()].some(({ view }) => view?.isEdited)) event.preventDefault();
});
addEventListener("unhandledrejection", (event) => report(event.reason));
addEventListener("hashchange", show);

// The cookie has the token now, and an address gets copied about.
history.replaceState(null, "", location.pathname + location.hash);
show();
