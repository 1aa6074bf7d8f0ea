import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { absoluteDirectoriesOf, findProgram } from "../../src/os/programs.js";
import { IS_ROOT } from "./sandbox.js";

/** For `test.skipIf`. CI installs every tool and sets REQUIRE_TOOLS, so nothing is skipped there unnoticed. */
export function lacks(...tools) {
  const directories = absoluteDirectoriesOf(process.env.PATH);
  const missing = tools.filter((tool) => !(tool.startsWith("/") ? existsSync(tool) : findProgram(tool, directories)));
  if (missing.length > 0 && process.env.REQUIRE_TOOLS) throw new Error(`not installed: ${missing.join(", ")}`);
  return missing.length > 0;
}

/** A private mount namespace, in which a test may mount file systems that vanish with it. */
export const PRIVATE_MOUNTS = ["unshare", "--mount", ...(IS_ROOT ? [] : ["--map-root-user"])];

export function cannotMount() {
  return lacks("unshare") || spawnSync(PRIVATE_MOUNTS[0], [...PRIVATE_MOUNTS.slice(1), "true"]).status !== 0;
}

export function cannotTrace() {
  return lacks("strace", "taskset") || spawnSync("strace", ["-o", "/dev/null", "true"]).status !== 0;
}
