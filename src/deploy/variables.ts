import { homedir } from "node:os";
import { resolve } from "node:path";
import type { Environment } from "../dirs/variables.js";
import { loadStacks } from "../env/load.js";
import { inherited } from "../env/model.js";
import { environmentIn } from "../env/overlay.js";
import { type Place, RinstallError } from "../errors.js";
import { didYouMean } from "../input/suggest.js";
import type { Site } from "../plan/site.js";
import { siteAt } from "../plan/site.js";

const OWN_STACK = "distman";

/** The environment with distman.env and the stacks named laid over it, and with the defaults that destinations use. */
export function deployEnvironment(
  directory: string,
  stacks: readonly string[],
  env: Environment,
  cwd: string,
): Environment {
  const search = { cwd, scope: directory };
  const hasOwn = loadStacks([OWN_STACK], { ...search, env: { ENVPATH: env.ENVPATH } }).sources.length > 0;
  const names = hasOwn ? [OWN_STACK, ...stacks] : stacks;
  const full = environmentIn(
    loadStacks(names, { ...search, env, required: true, alsoIn: stacks.length > 0 ? cwd : undefined }),
  );
  const ENV = full.ENV || "prod";
  const ROOT = full.ROOT || `${full.HOME || homedir()}/.local/pipe`;
  const PLATFORM = full.PLATFORM || (process.platform === "win32" ? "windows" : process.platform);
  return { ...full, ENV, ROOT, PLATFORM, DEPLOY_ROOT: full.DEPLOY_ROOT || `${ROOT}/${ENV}` };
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
