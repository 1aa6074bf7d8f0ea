import { statSync } from "node:fs";
import { basename, delimiter, join, resolve } from "node:path";
import type { Environment } from "../dirs/variables.js";
import { RinstallError, tolerating } from "../errors.js";
import { suggest } from "../input/suggest.js";
import { lineageOf } from "../os/paths.js";
import { PLATFORMS, type Platform, type Stack } from "./model.js";
import { readStackFile } from "./read.js";
import { Resolver } from "./resolve.js";

const SUFFIX = ".env";
const MAX_INCLUDE_DEPTH = 64;

export interface LoadOptions {
  env: Environment;
  cwd: string;
  /** Searched in place of the working directory. */
  scope?: string;
  /** One more directory to search, weaker than that one. */
  alsoIn?: string;
  platform?: string;
  hierarchy?: boolean;
  /** Each stack that is named must exist, whatever IGNORE_MISSING says. */
  required?: boolean;
}

/** Merges the files of the stacks named; of the default stack if `names` is absent. */
export function loadStacks(names: readonly string[] | undefined, options: LoadOptions): Stack {
  const { env, cwd } = options;
  const hierarchy = options.hierarchy === true || /^(1|true|yes)$/i.test(env.ENVSTACK_HIERARCHY ?? "");
  const stack: Stack = { sources: [], definitions: new Map(), env, platform: platformOf(options.platform), hierarchy };
  const defaultName = env.DEFAULT_ENV_STACK || (hierarchy ? "stack" : "default");
  const named = names ?? [defaultName];
  const mustExist = /^(0|false|no)$/i.test(env.IGNORE_MISSING ?? "");
  const loaded = new Set<string>();
  const searched = new Set<string>();
  let directories = searchPathOf(env.ENVPATH, hierarchy, options);

  function load(name: string, chain: readonly string[], isRequired: boolean): void {
    searched.add(withSuffix(name));
    const files = filesOf(name, directories, cwd);
    if (files.length === 0 && isRequired) {
      const origin = chain.length > 0 ? `, which ${chain.at(-1)} includes` : "";
      throw new RinstallError("not-found", `there is no stack ${name}${origin}`, {
        hint: `its ${SUFFIX} file was looked for in ${directories.toReversed().join(", ")}`,
      });
    }
    if (chain.length > MAX_INCLUDE_DEPTH) {
      throw new RinstallError(
        "limit-exceeded",
        `includes nest deeper than the limit of ${MAX_INCLUDE_DEPTH}, at ${name}`,
        { hint: "flatten them" },
      );
    }
    for (const path of files) {
      if (loaded.has(path)) continue;
      loaded.add(path);
      const { includes, definitions } = readStackFile(path, stack.platform);
      // By name, since a second search on a changed ENVPATH would find other files.
      for (const include of includes)
        if (!searched.has(withSuffix(include))) load(include, [...chain, name], mustExist);
      stack.sources.push({ path, name });
      for (const definition of definitions) {
        const earlier = stack.definitions.get(definition.name);
        stack.definitions.set(definition.name, earlier === stack.implicit ? definition : { ...definition, earlier });
      }
    }
  }

  const last = named.at(-1);
  if (last === undefined) return stack;
  stack.implicit = { name: "STACK", value: { text: basename(last, SUFFIX) } };
  stack.definitions.set("STACK", stack.implicit);
  if (hierarchy) load(defaultName, [], false);
  named.forEach((name, index) => {
    if (index > 0 && stack.definitions.has("ENVPATH"))
      directories = searchPathOf(new Resolver(stack).get("ENVPATH"), hierarchy, options);
    load(name, [], mustExist || options.required === true);
  });
  return stack;
}

/** Weakest first. A directory that is listed twice counts where it is strongest. */
function searchPathOf(
  envPath: string | undefined,
  hierarchy: boolean,
  { env, cwd, scope = ".", alsoIn }: LoadOptions,
): string[] {
  const here = resolve(cwd, scope);
  const strongestFirst = hierarchy
    ? [...lineageOf(here), "/", env.DEFAULT_ENV_DIR ?? defaultDirectoryOf(env)]
    : [here, alsoIn, ...(envPath ?? "").split(delimiter)];
  return [...new Set(strongestFirst.flatMap((directory) => (directory ? resolve(cwd, directory) : [])))].reverse();
}

function defaultDirectoryOf({ HOME }: Environment): string | undefined {
  return HOME && join(HOME, process.platform === "darwin" ? "Library/Application Support" : ".local", "envstack");
}

function filesOf(name: string, directories: readonly string[], cwd: string): string[] {
  const isFile = (path: string): boolean =>
    tolerating(["ENOTDIR", "ENAMETOOLONG"], () => statSync(path, { throwIfNoEntry: false }))?.isFile() === true;
  if (name.endsWith(SUFFIX) && isFile(resolve(cwd, name))) return [resolve(cwd, name)];
  return directories.map((directory) => join(directory, withSuffix(name))).filter(isFile);
}

function withSuffix(name: string): string {
  return name.endsWith(SUFFIX) ? name : name + SUFFIX;
}

function platformOf(
  name: string = process.platform === "darwin" || process.platform === "win32" ? process.platform : "linux",
): Platform {
  const platform = name === "win32" ? "windows" : (name as Platform);
  if (PLATFORMS.includes(platform)) return platform;
  throw new RinstallError("usage", `unknown platform "${name}"`, { hint: suggest(name, PLATFORMS) });
}
