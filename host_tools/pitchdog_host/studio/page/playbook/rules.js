// The fuzzy rules as a table of terms. Those that have a say in the present situation are marked.
import { button, choice, element, fill, words } from "../common/dom.js";

const FILE = "strategy.toml";
const INPUTS = ["lead", "minute", "opponent"];

function parse(rule) {
  const text = rule.toLowerCase();
  const conditions = [...text.matchAll(/(\w+)\s+is\s+(\w+)/g)].map((match) => match.slice(1));
  return { ...Object.fromEntries(conditions), attack: text.match(/then\s+(\w+)/)?.[1] };
}

const write = (terms) => `if ${INPUTS.filter((input) => terms[input]).map((input) => `${input} is ${terms[input]}`).join(" and ")} then ${terms.attack}`;

export class Rules {
  constructor(editor) {
    this.editor = editor;
    this.root = element("div.page.stack");
  }

  update() {
    const { editor } = this;
    const file = editor.documents[FILE];
    const names = (variable) => Object.keys(file[variable]).map((name) => [name.toLowerCase(), words(name)]);
    const rows = file.rules.map((rule, index) => {
      const terms = parse(rule);
      const cells = [...INPUTS, "attack"].map((variable) => {
        const options = [...(variable === "attack" ? [] : [["", "–"]]), ...names(variable)];
        const change = (term) => editor.change(FILE, ["rules", index], write({ ...terms, [variable]: term }));
        return element("td", choice(`Rule ${index + 1}, ${variable}`, options, change, terms[variable] ?? ""));
      });
      const remove = button("×", () => editor.change(FILE, ["rules", index], null), { ariaLabel: `Remove rule ${index + 1}`, title: "Remove this rule" });
      const truth = editor.problem.textContent ? 0 : editor.preview.truths[index];
      return element(truth ? "tr.firing" : "tr", { title: `True to ${truth.toFixed(2)} in this situation` }, cells, element("td", remove));
    });
    const add = () => editor.change(FILE, ["rules", file.rules.length], write({ lead: names("lead")[0][0], attack: names("attack")[0][0] }));
    const headings = ["if the lead is", "and the minute", "and the opponent", "then", ""].map((text) => element("th", text));
    fill(this.root, element("table.rules", element("tr", headings), rows),
      element("div.row", button("Add a rule", add), element("span.hint", "An orange bar marks the rules that apply in this situation.")));
  }
}
