// The line-up of the present situation, and the numbers of the chosen robot's sub-role.
import { button, choice, element, fill, words } from "../common/dom.js";
import { numberCells } from "./numbers.js";

const FILE = "playbook.toml";
const SLOTS = ["Nearest the ball", "Hindmost", "Further up"];
const FIELDS = [
  ["place", "Place: x, y", ["x", "y"], [0, 0]],
  ["follow", "Follows the ball by: x, y", ["x", "y"], [0, 0]],
  ["ball_x", "For a ball with x from, to", ["from", "to"], [-1, 1]],
  ["ball_y", "and y from, to", ["from", "to"], [0, 1]],
];

export class Roles {
  constructor(editor) {
    this.editor = editor;
    this.root = element("div.page.stack");
  }

  update() {
    const { editor } = this;
    const { strategy, formation, players } = editor.preview;
    const roles = editor.baked[FILE].roles;
    const rows = players.map(({ role, sub_role, x, y }, slot) => element("tr",
      element("td", button(SLOTS[slot], () => editor.select(slot), { ariaPressed: String(slot === editor.slot), style: "width: 100%" })),
      element("td", choice(`Role ${slot + 1}`, Object.keys(roles).map((name) => [name, words(name)]), (name) => editor.change(FILE, ["strategies", strategy, formation, players.length - 1, slot], name), role)),
      element("td", words(sub_role)),
      element("td", `${x}, ${y}`)));
    const { role, sub_role } = players[editor.slot];
    const [keys, given] = [["roles", role, "sub_roles", sub_role], editor.subRole(editor.slot)];
    const numbers = FIELDS.map(([key, title, parts, usual]) => {
      const values = editor.documents[FILE].roles[role].sub_roles[sub_role][key] ?? usual;
      return element("tr", element("th", title), numberCells(key, parts, values, (changed) => editor.change(FILE, [...keys, key], changed)));
    });
    const origins = [[0, "the centre line"], ...[1, 2, 3, 4].map((player) => [player, `the base of player ${player}`])];
    const origin = choice("x counts from", origins, (line) => editor.change(FILE, [...keys, "line"], Number(line)), given.line ?? 0);
    const behavior = choice("Behaviour", editor.behaviors, (name) => editor.change(FILE, ["roles", role, "behavior"], name), roles[role].behavior);
    const wide = (title, control) => element("tr", element("th", title), element("td", { colSpan: 2 }, control));
    fill(this.root,
      element("h3", words(`Line-up: ${strategy}, ${formation}`)),
      element("table#line-up", element("tr", ["robot", "role", "sub-role", "x, y in mm"].map((text) => element("th", text))), rows),
      element("h3", words(`Sub-role: ${role}, ${sub_role}`)),
      element("table.sub-role", numbers, wide("x counts from", origin), wide("The role's behaviour", behavior)),
      element("p.hint", "Numbers are shares of half the field, with y positive on the ball's side. New roles and strategies are added under Text."));
  }
}
