// A row of inputs for a short list of numbers.
import { element } from "../common/dom.js";

/** `change(values)` gets the whole list. */
export function numberCells(name, parts, values, change) {
  return values.map((value, index) => {
    const input = element("input", { type: "number", step: "any", value, ariaLabel: `${name}, ${parts[index]}` });
    input.onchange = () => (Number.isFinite(input.valueAsNumber) ? change(values.with(index, input.valueAsNumber)) : (input.value = value));
    return element("td", input);
  });
}

/** Makes a form anew, and gives the focus back to the control of the same name. */
export function keepingFocus(root, rebuild) {
  const name = root.contains(document.activeElement) && document.activeElement.ariaLabel;
  rebuild();
  if (name) [...root.querySelectorAll("[aria-label]")].find((control) => control.ariaLabel === name)?.focus();
}
