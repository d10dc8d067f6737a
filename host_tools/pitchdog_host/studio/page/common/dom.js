// Makes elements. Strings become text nodes and never markup, so any name or log line is safe to show.

/** `element("button.primary", { onclick }, "Save")`; the properties are optional. */
export function element(selector, ...children) {
  const [tag, ...marks] = selector.split(/(?=[.#])/);
  const made = document.createElement(tag);
  for (const mark of marks) {
    if (mark[0] === "#") made.id = mark.slice(1);
    else made.classList.add(mark.slice(1));
  }
  if (children[0]?.constructor === Object) Object.assign(made, children.shift());
  return fill(made, children);
}

export function fill(parent, ...children) {
  parent.replaceChildren(...children.flat(Infinity).filter((child) => child || child === 0));
  return parent;
}

/** For text that is set many times a second: the page is laid out again only if it has changed. */
export function write(target, text) {
  if (target.textContent !== text) target.textContent = text;
}

/** The button is marked busy until its work is done. */
export function button(text, work, { primary = false, ...properties } = {}) {
  const made = element(primary ? "button.primary" : "button", { type: "button", ...properties }, text);
  made.onclick = async (event) => {
    if (made.ariaBusy) return;
    // After a click, the space bar should work the view and not this button again.
    if (event.detail) made.blur();
    made.ariaBusy = "true";
    try {
      await work();
    } finally {
      made.ariaBusy = null;
    }
  };
  return made;
}

/** Options are values, or [value, text]. */
export function setOptions(select, options, chosen = select.value) {
  const pairs = options.map((option) => (Array.isArray(option) ? option : [option, option]));
  fill(select, pairs.map(([value, text]) => element("option", { value }, String(text))));
  if (pairs.some(([value]) => String(value) === String(chosen))) select.value = chosen;
  return select;
}

export function choice(ariaLabel, options, onchange, chosen) {
  const select = element("select", { ariaLabel, onchange: () => onchange?.(select.value) });
  return setOptions(select, options, chosen);
}

export const labelled = (text, control) => element("label", element("span", text), control);

export function checkbox(text, checked, onchange, title = "") {
  const input = element("input", { type: "checkbox", checked, onchange: () => onchange?.(input.checked) });
  return Object.assign(element("label.check", { title }, input, text), { input });
}

export const spacer = () => element("span.spacer");

export function panel(selector, title, ...children) {
  return element(`section.panel${selector}`, element("header", element("h2", [title].flat()[0]), [title].flat().slice(1)), children);
}

/** A panel that shows one of several pages, by title. */
export function tabs(selector, pages, onshow) {
  const buttons = Object.keys(pages).map((title) => button(title, () => show(title), { role: "tab" }));
  const root = element(`section.panel${selector}`, element("header.tabs", { role: "tablist" }, buttons), Object.values(pages));
  const mark = (wanted) => {
    root.shown = wanted;
    Object.entries(pages).forEach(([title, page], index) => {
      page.hidden = title !== wanted;
      buttons[index].ariaSelected = String(title === wanted);
    });
  };
  const show = (wanted) => (mark(wanted), onshow?.(wanted));
  mark(Object.keys(pages)[0]);
  return Object.assign(root, { show });
}

export const words = (name) => String(name).replaceAll("_", " ");
