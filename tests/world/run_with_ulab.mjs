// node run_with_ulab.mjs PACKAGE CODE SCRIPT: runs a script on MicroPython with ulab, with CODE on its path.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";

const [packageFolder, code, script] = process.argv.slice(2);
const { loadMicroPython } = await import(pathToFileURL(join(packageFolder, "micropython.mjs")));
const python = await loadMicroPython({ url: join(packageFolder, "micropython-ulab.wasm"), heapsize: 8_000_000 });

function copy(from, to) {
  python.FS.mkdir(to);
  for (const entry of readdirSync(from, { withFileTypes: true })) {
    if (entry.isDirectory()) copy(join(from, entry.name), `${to}/${entry.name}`);
    else python.FS.writeFile(`${to}/${entry.name}`, readFileSync(join(from, entry.name)));
  }
}

copy(code, "/code");
try {
  python.runPython(`import sys\nsys.path.insert(0, "/code")\n${readFileSync(script, "utf8")}`);
} catch (error) {
  console.error(error.message);
  process.exit(1);
}
