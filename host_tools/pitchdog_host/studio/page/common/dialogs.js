// Short messages, and questions.
import { button, element } from "./dom.js";

export function toast(text, isError = false) {
  const shelf = document.querySelector("#toasts");
  for (const other of shelf.querySelectorAll(".toast")) if (!isError || other.textContent === text) other.remove();
  const note = element(isError ? "p.toast.error" : "p.toast", { onclick: () => note.remove() }, text);
  shelf.append(note);
  setTimeout(() => note.remove(), isError ? 12000 : 5000);
}

export const report = (error) => toast(error?.message ?? String(error), true);

/** Stays open until `work` has succeeded, and gives its result; or null if the user cancels. */
export function ask(title, contents, verb, work = () => true) {
  return new Promise((resolve) => {
    let result = null;
    const problem = element("p.problem");
    const accept = button(verb, async () => {
      try {
        result = (await work()) ?? true;
        dialog.close();
      } catch (error) {
        problem.textContent = error.message;
      }
    }, { primary: true });
    const footer = element("footer", button("Cancel", () => dialog.close()), accept);
    const dialog = element("dialog", element("h2", title), contents, problem, footer);
    dialog.onkeydown = (event) => {
      if (event.key === "Enter" && event.target.matches("input")) (event.preventDefault(), accept.click());
    };
    dialog.onclose = () => (dialog.remove(), resolve(result));
    document.body.append(dialog);
    dialog.showModal();
  });
}

export const mayDiscard = (what) => ask("Discard the changes?", element("p", `${what} has changes that are not saved.`), "Discard");
