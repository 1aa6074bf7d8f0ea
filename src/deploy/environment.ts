import { resolve } from "node:path";
import { homeOf } from "../dirs/home.js";
import type { Environment } from "../dirs/variables.js";
import { loadStacks } from "../env/load.js";
import { inherited, render, type Stack } from "../env/model.js";
import { environmentIn } from "../env/overlay.js";
import { type Place, RinstallError } from "../errors.js";
import { didYouMean } from "../input/suggest.js";
import { type Site, siteAt } from "../plan/site.js";

const OWN_STACK = "distman";
const DIRECTORY_VARIABLES = ["ROOT", "DEPLOY_ROOT", "CACHE_ROOT", "LOG_DIR"];

/** Weakest first: the defaults that destinations use, distman.env, the environment, and the stacks named. */
export function deployEnvironment(
  directory: string,
  stacks: readonly string[],
  env: Environment,
  cwd: string,
): Environment {
  const search = { cwd, scope: directory };
  const hasOwn = loadStacks([OWN_STACK], { ...search, env: { ENVPATH: env.ENVPATH } }).sources.length > 0;
  const names = hasOwn ? [OWN_STACK, ...stacks] : stacks;
  const options = { ...search, env: withHomes(env), alsoIn: stacks.length > 0 ? cwd : undefined };
  const stack = loadStacks(names, { ...options, required: true });
  if (hasOwn) {
    const filesOf = (some: readonly string[]): string[] =>
      loadStacks(some, { ...options, env: { ...options.env, IGNORE_MISSING: undefined } }).sources.map(
        ({ path }) => path,
      );
    const named = filesOf(stacks);
    yieldToEnvironment(
      stack,
      filesOf([OWN_STACK]).filter((path) => !named.includes(path)),
    );
  }
  const full = withHomes(environmentIn(stack));
  const ENV = full.ENV || "prod";
  const home = (): string => full.HOME || homeOf(full);
  const ROOT = full.ROOT || `${home()}/.local/pipe`;
  const PLATFORM = full.PLATFORM || (process.platform === "win32" ? "windows" : process.platform);
  const CACHE_ROOT = full.CACHE_ROOT || `${home()}/${PLATFORM === "darwin" ? "Library/Caches" : ".cache"}/pipe/${ENV}`;
  return { ...full, ENV, ROOT, PLATFORM, CACHE_ROOT, DEPLOY_ROOT: full.DEPLOY_ROOT || `${ROOT}/${ENV}` };
}

/** Drops what these files would override. A value that builds on the inherited one, as PATH does, stays. */
function yieldToEnvironment({ definitions, env }: Stack, files: readonly string[]): void {
  for (const [name, { file = "", value }] of definitions) {
    const buildsOnIt = ["}", ":"].some((end) => render(value).includes(`\${${name}${end}`));
    if (files.includes(file) && inherited(env, name) && !buildsOnIt) definitions.delete(name);
  }
}

function withHomes(env: Environment): Environment {
  const given = DIRECTORY_VARIABLES.filter((name) => env[name]);
  return { ...env, ...Object.fromEntries(given.map((name) => [name, expandHome(env[name] as string, env)])) };
}

/** No shell has seen a `~` that was quoted, or that comes from a file. */
export function expandHome(path: string, env: Environment): string {
  return path.replace(/^~(?=\/|$)/, () => homeOf(env));
}

export function deploySiteOf(env: Environment, cwd: string, umask: number): Site {
  // A team shares these directories, so here the umask decides who else may deploy.
  return siteAt({ stateDirectory: resolve(cwd, env.DEPLOY_ROOT as string, ".distman"), directoryMode: 0o777 & ~umask });
}

export function variableOf(name: string, env: Environment, place: Place | undefined): string {
  const value = inherited(env, name);
  if (value !== undefined) return value;
  throw new RinstallError("invalid-input", `{${name}} is not set`, {
    place,
    hint: didYouMean(name, Object.keys(env)) ?? "set it in the environment or in a stack",
  });
}
