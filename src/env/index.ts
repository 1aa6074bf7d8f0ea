// The library `rinstall/env`. What it exports is a promise.
import type { Environment } from "../dirs/variables.js";
import { loadStacks } from "./load.js";
import { inherited, type Stack as Layers, render, withValues } from "./model.js";
import { environmentIn } from "./overlay.js";
import { Resolver } from "./resolve.js";
import { encryptedValues, flattened, resolvedValues, unresolvedValues, type Values } from "./values.js";

export { RinstallError } from "../errors.js";

export interface StackOptions {
  /** The inherited environment; by default a copy of `process.env`. */
  env?: Environment;
  /** Searched in place of the working directory. */
  scope?: string;
  platform?: "darwin" | "linux" | "windows";
  /** Read the older layout, in which each parent directory may hold a stack file. */
  hierarchy?: boolean;
  /** Values to lay over the files'. */
  set?: Record<string, string>;
}

export interface Stack {
  /** The files that were loaded, weakest first. */
  readonly sources: readonly string[];
  /** The values as written: unexpanded, and still encrypted. */
  readonly variables: Readonly<Record<string, string>>;
  /** Decrypts and expands every value. */
  resolve(): Record<string, string>;
  /** The file whose value of the variable wins. */
  trace(name: string): string | undefined;
  /** The same stack with its values encrypted, by a key from the environment or the stack. */
  encrypt(): Stack;
  /** Writes one flattened, unresolved stack file, whole or not at all. */
  write(path: string): Promise<void>;
  /** Runs a command in the stack, with `{VAR}` filled in and no shell, and gives its exit status. */
  run(command: string, args?: readonly string[]): Promise<number>;
}

/** Loads the stacks named, left to right; with no names at all, the default stack. */
export function loadStack(names?: string | readonly string[], options: StackOptions = {}): Stack {
  const { env, scope, platform, hierarchy } = options;
  const search = { env: env ?? { ...process.env }, cwd: process.cwd(), scope, platform, hierarchy };
  const layers = loadStacks(typeof names === "string" ? [names] : names, search);
  return publish(
    withValues(
      layers,
      Object.entries(options.set ?? {}).map(([name, text]) => [name, { text }]),
    ),
  );
}

/** A variable of the default stack, else of the process, else the fallback. */
export function getenv(name: string, fallback?: string): string | undefined {
  return (
    new Resolver(loadStacks(undefined, { env: process.env, cwd: process.cwd() })).get(name) ??
    inherited(process.env, name) ??
    fallback
  );
}

const original = new Map<string, string | undefined>();

/** Applies stacks to `process.env`. Calls add up. */
export function init(...names: string[]): void {
  for (const [name, value] of Object.entries(loadStack(names.length > 0 ? names : undefined).resolve())) {
    if (!original.has(name)) original.set(name, inherited(process.env, name));
    process.env[name] = value;
  }
}

/** Gives each variable that `init` set the value that it had before the first call. */
export function revert(): void {
  for (const [name, value] of original) {
    if (value === undefined) delete process.env[name];
    else process.env[name] = value;
  }
  original.clear();
}

function publish(layers: Layers): Stack {
  const asRecord = (values: Values): Record<string, string> =>
    Object.fromEntries([...values].map(([name, value]) => [name, render(value)]));
  return {
    sources: layers.sources.map(({ path }) => path),
    variables: asRecord(unresolvedValues(layers)),
    resolve: () => asRecord(resolvedValues(layers)),
    trace: (name) => layers.definitions.get(name)?.file,
    encrypt() {
      const definitions = new Map(layers.definitions);
      for (const [name, value] of encryptedValues(flattened(layers), layers))
        definitions.set(name, { ...definitions.get(name), name, value });
      return publish({ ...layers, definitions });
    },
    async write(path) {
      const values = flattened(layers);
      await (await import("./write.js")).writeStackFile(path, { valuesOn: () => values });
    },
    run: async (command, args = []) => (await import("./run.js")).runCommand([command, ...args], environmentIn(layers)),
  };
}
