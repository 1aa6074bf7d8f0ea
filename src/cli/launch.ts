// The executable. It loads the bundle's chunks itself, because Node 20's `require` cannot use a V8 code cache.
import { readFileSync } from "node:fs";
import { Script } from "node:vm";
import { cachePathOf, wrapChunk } from "./code-cache.js";

const modules = new Map<string, { exports: unknown }>();

function load(name: string): unknown {
  if (!name.startsWith("./")) return require(name);
  let module = modules.get(name);
  if (!module) {
    module = { exports: {} };
    modules.set(name, module);
    const filename = `${__dirname}/${name.slice(2)}`;
    const script = new Script(wrapChunk(readFileSync(filename, "utf8")), { filename, cachedData: readCache(filename) });
    script.runInThisContext()(module.exports, load, module, __dirname);
  }
  return module.exports;
}

function readCache(chunk: string): Buffer | undefined {
  try {
    return readFileSync(cachePathOf(chunk));
  } catch {
    return undefined; // Built with another Node, or for another machine: V8 compiles as usual.
  }
}

void (load("./main.js") as typeof import("./main.js"))
  .main(process.argv.slice(2))
  .then((status) => process.exit(status));
