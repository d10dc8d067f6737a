// The three questions that begin watching.
import { call } from "../common/api.js";
import { ask } from "../common/dialogs.js";
import { choice, element, labelled } from "../common/dom.js";

let last = { players: 4, opponent: "default", seed: 1, runtime: "auto", tables: "" };

export async function openSimulator() {
  const { tables } = await call("watch/choices");
  const sizes = [[0, "One robot alone"], ...[1, 2, 3, 4].map((count) => [count, `A match, ${count} a side`])];
  const inputs = {
    players: choice("Players", sizes, null, last.players),
    opponent: choice("Opponent", ["default", "swarm", "fixed", "commander"], null, last.opponent),
    seed: element("input", { type: "number", min: 0, value: last.seed }),
    runtime: choice("Runtime", [["auto", "MicroPython"], ["cpython", "CPython: slow, but has the particle filter"]], null, last.runtime),
    tables: choice("Tables", [["", "The simulator's"], ...tables], null, last.tables),
  };
  const rows = Object.entries(inputs).map(([name, input]) => labelled(name[0].toUpperCase() + name.slice(1), input));
  return ask("Simulator", [rows, element("p.hint", "Changed code, tables and motions are built first, which can take half a minute.")], "Start", () => {
    last = Object.fromEntries(Object.entries(inputs).map(([name, input]) => [name, input.value]));
    const { tables, ...plan } = last;
    return call("watch/simulate", { plan, tables: tables || null });
  });
}

export async function openRobot() {
  const { ports } = await call("watch/choices");
  const port = element("input", { value: ports[0] ?? "", placeholder: "No board was found; type its port" });
  port.setAttribute("list", "ports");
  const [address, key] = [element("input", { placeholder: "as the command health shows it" }), element("input", { type: "password", autocomplete: "off" })];
  const ways = {
    usb: element("div.stack", labelled("Port", port), element("datalist#ports", ports.map((value) => element("option", { value })))),
    wifi: element("div.stack", { hidden: true }, labelled("Address", address), labelled("Team key", key), element("p.hint", "The robot's setting debug_wifi must be true.")),
  };
  const way = choice("Link", [["usb", "USB cable"], ["wifi", "Wi-Fi"]], (chosen) => Object.entries(ways).forEach(([name, rows]) => (rows.hidden = name !== chosen)));
  return ask("Robot", [labelled("Link", way), Object.values(ways)], "Connect", () =>
    way.value === "usb" ? call("watch/connect", { port: port.value }) : call("watch/connect_wifi", { address: address.value, key: key.value }));
}

export async function openRecording() {
  const { recordings } = await call("watch/choices");
  const file = choice("File", recordings.map(({ name, bytes }) => [name, `${name} (${Math.ceil(bytes / 1e6)} MB)`]));
  const none = "There is no .mcap file in the workspace yet. Watch a robot, and press Record.";
  return ask("Recording", recordings.length ? file : element("p", none), "Open", () => file.value && call("watch/open", { name: file.value }));
}
