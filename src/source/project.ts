import { existsSync, realpathSync } from "node:fs";
import { join, resolve } from "node:path";
import { ABSENT, RinstallError, throwIfAny, tolerating } from "../errors.js";
import { readTextFile } from "../input/text.js";
import { childOf } from "../os/paths.js";
import { parseSpec } from "../spec/parse.js";
import { type CargoOptions, cargoOutputOf } from "./cargo/output.js";
import { DirectoryTree } from "./directory.js";
import { RELEASE_MARKER } from "./lookup.js";
import type { ListedProject, Project, SourceTree } from "./types.js";

export const SPEC_PATHS = ["install.yml", ".package/install.yml"];

export interface ProjectOptions extends CargoOptions {
  packageDir?: string;
}

export async function openProject(options: ProjectOptions): Promise<ListedProject> {
  const root = projectRootOf(options.cwd, options.packageDir);
  const { specFile, specPath } = readSpecFile(root, options.packageDir ?? ".");
  const spec = await parseSpec(specFile);
  const isRelease = existsSync(join(root, RELEASE_MARKER));
  const usesCargo = spec.packages.some(({ rust }) => rust) && !isRelease;
  const cargo = usesCargo ? await cargoOutputOf(root, options) : undefined;
  spec.warnings.push(...(cargo?.doubts ?? []));
  return {
    name: specFile.name,
    origin: { type: "directory", location: root },
    spec,
    specFile,
    specPath,
    doubts: cargo?.doubts,
    sources: new DirectoryTree({ project: root, cargoOutput: cargo?.directory, isRelease }),
  };
}

/** A command that fails prints no warnings, so the error for a missing source must itself say that cargo failed. */
export function throwWithDoubts(error: unknown, { doubts = [] }: Project): never {
  if (!(error instanceof RinstallError) || doubts.length === 0) throw error;
  const problems = error.problems ?? [error];
  const first = problems.find(({ code }) => code === "missing-source");
  const explain = ({ code, message, place, hint }: RinstallError): RinstallError =>
    new RinstallError(code, [message, ...doubts].join("; "), { place, hint });
  if (first) throwIfAny(problems.map((problem) => (problem === first ? explain(problem) : problem)));
  throw error;
}

export function hasSpec(tree: SourceTree, directory: string): boolean {
  return SPEC_PATHS.some((path) => tree.find(childOf(directory, path)));
}

export function nothingToSum(directory: string): RinstallError {
  return new RinstallError("usage", `${directory} is a directory, which has no SHA-256`, {
    hint: "leave out --sha256",
  });
}

export function projectRootOf(cwd: string, typed: string = "."): string {
  const root = tolerating(ABSENT, () => realpathSync.native(`${resolve(cwd, typed)}/`));
  if (root) return root;
  throw new RinstallError("not-found", `there is no project directory ${typed}`, { hint: "check its path" });
}

function readSpecFile(root: string, typed: string): Pick<ListedProject, "specFile" | "specPath"> {
  for (const path of SPEC_PATHS) {
    const file = readTextFile(join(root, path), join(typed, path));
    if (file) return { specFile: file, specPath: join(root, path) };
  }
  throw new RinstallError("not-found", `there is no install.yml in ${root}, nor in its .package directory`, {
    hint: existsSync(join(root, "install.yaml"))
      ? "rename install.yaml to install.yml"
      : 'run this in the project, name it with --package-dir, or start one with "rinstall init"; "rinstall install ." guesses the layout of a prebuilt release',
  });
}

export function noAssets(): RinstallError {
  return new RinstallError("usage", "--asset chooses among the files of a release on GitHub, and this source is none", {
    hint: "leave out --asset, or name the source as github:OWNER/REPO",
  });
}
