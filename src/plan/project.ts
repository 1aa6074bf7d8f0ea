import { existsSync, realpathSync } from "node:fs";
import { join, resolve } from "node:path";
import { ABSENT, RinstallError, tolerating } from "../errors.js";
import { readTextFile, type TextFile } from "../input/text.js";
import { parseSpec } from "../spec/parse.js";
import { type CargoOptions, cargoOutputOf } from "./cargo.js";
import { DiskSources } from "./disk-sources.js";
import type { Project } from "./sources.js";

export const SPEC_PATHS = ["install.yml", ".package/install.yml"];
export const RELEASE_MARKER = ".tarball";

export interface ProjectOptions extends CargoOptions {
  cwd: string;
  packageDir?: string;
}

export async function openProject(options: ProjectOptions): Promise<Project> {
  const typed = options.packageDir ?? ".";
  const root = tolerating(ABSENT, () => realpathSync.native(resolve(options.cwd, typed)));
  if (!root) {
    throw new RinstallError("not-found", `the project directory ${typed} does not exist`, {
      hint: "check --package-dir",
    });
  }
  const spec = parseSpec(readSpecFile(root, typed));
  const usesCargo = spec.packages.some(({ rust }) => rust) && !existsSync(join(root, RELEASE_MARKER));
  const cargo = usesCargo ? await cargoOutputOf(root, options) : undefined;
  if (cargo?.warning) spec.warnings.push(cargo.warning);
  return { spec, sources: new DiskSources(root, cargo?.directory) };
}

function readSpecFile(root: string, typed: string): TextFile {
  for (const path of SPEC_PATHS) {
    const file = readTextFile(join(root, path), join(typed, path));
    if (file) return file;
  }
  throw new RinstallError("not-found", `there is no install.yml in ${root}, nor in its .package directory`, {
    hint: existsSync(join(root, "install.yaml"))
      ? "rename install.yaml to install.yml"
      : "run this in the project, or name the project with --package-dir",
  });
}
