// Loads the bundle's chunks. Those that a command usually needs are also joined in a pack, which comes with a V8 code
// cache: Node 20's `require` cannot use one, and it saves most of the start-up time.
import { readFileSync } from "node:fs";
import { Script } from "node:vm";

type Factory = (exports: unknown, require: (name: string) => unknown, module: object, directory: string) => void;

export interface Loaded {
  main: typeof import("./main.js").main;
  /** For the build: the compiled pack, and the chunks loaded so far. */
  script?: Script;
  modules: Map<string, { exports: unknown }>;
}

export function packPathsOf(directory: string, pack: string): { source: string; cache: string } {
  // V8 checks its version and flags itself, but not the platform.
  return {
    source: `${directory}/${pack}.pack`,
    cache: `${directory}/${pack}.${process.platform}-${process.arch}.cache`,
  };
}

export function factorySourceOf(directory: string, chunk: string): string {
  return `(function (exports, require, module, __dirname) {${readFileSync(`${directory}/${chunk}`, "utf8")}\n})`;
}

export function loadMain(directory: string, pack: string, loadOutside: (name: string) => unknown): Loaded {
  const paths = packPathsOf(directory, pack);
  const source = readIfAny(paths.source)?.toString("latin1"); // The build checks that it is ASCII.
  const script =
    source === undefined
      ? undefined
      : new Script(source, { filename: paths.source, cachedData: readIfAny(paths.cache) });
  const packed: Record<string, Factory> = script?.runInThisContext() ?? {};
  const modules: Loaded["modules"] = new Map();

  function load(name: string): unknown {
    if (!name.startsWith("./")) return loadOutside(name);
    let module = modules.get(name);
    if (!module) {
      module = { exports: {} };
      modules.set(name, module);
      const factory: Factory =
        packed[name] ?? new Script(factorySourceOf(directory, name), { filename: name }).runInThisContext();
      factory(module.exports, load, module, directory);
    }
    return module.exports;
  }

  return { main: (load("./main.js") as Pick<Loaded, "main">).main, script, modules };
}

function readIfAny(path: string): Buffer | undefined {
  try {
    return readFileSync(path);
  } catch {
    return undefined; // Only slower.
  }
}
