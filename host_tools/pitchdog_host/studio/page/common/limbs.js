// The five limbs of three joints each, and their curves.
import { choice } from "./dom.js";
import { COLORS } from "./plots.js";

export const LIMBS = ["Head", "Left front", "Right front", "Left hind", "Right hind"];

export const limbChoice = (onchange, chosen) => choice("Limb", LIMBS.map((name, index) => [index, name]), onchange, chosen);

/** A solid curve for what each joint reached, and a dotted one for what was asked. Rows hold all fifteen joints. */
export function limbTraces(limb, reached, asked, times) {
  return (Number(limb) ? ["swing", "abduction", "knee"] : ["tilt", "pan", "nod"]).flatMap((name, part) => {
    const curve = (rows, dash) => ({
      ...times, name, y: rows.map((row) => row[3 * limb + part]), mode: "lines", legendgroup: name, showlegend: !dash, line: { color: COLORS[part], width: dash ? 1 : 1.5, dash },
    });
    return [curve(reached), curve(asked, "dot")];
  });
}
