import { realpathSync } from "node:fs";
import { posix } from "node:path";
import { type Directories, directoryOf } from "../dirs/resolve.js";
import { nameOf, parentOf } from "../os/paths.js";
import { absoluteDirectoriesOf, findProgram } from "../os/programs.js";
import type { Plan, Write } from "../plan/types.js";
import type { Search } from "./search-paths.js";

/** Where these packages' commands go, as final paths. */
export function commandDirectoriesOf(directories: Directories, packages: readonly string[]): Set<string> {
  const variables = (["bindir", "sbindir"] as const).filter((name) => directories.values[name] !== undefined);
  return new Set(packages.flatMap((pkg) => variables.map((name) => directoryOf(directories, name, pkg))));
}

/** For each directory on PATH that gets commands, a warning of the files that would run in their place. */
export function hiddenCommandWarnings(
  { operations, packages }: Plan,
  directories: Directories,
  search: Search,
  path: string | undefined,
): string[] {
  const searched = absoluteDirectoriesOf(path);
  return [...commandDirectoriesOf(directories, packages)].flatMap((directory) => {
    const position = searched.findIndex((each) => search.isSame(posix.resolve(each), directory));
    if (position <= 0) return [];
    const earlier = searched.slice(0, position);
    const hiders = operations.flatMap((operation) => {
      if (operation.action !== "install" || parentOf(operation.path) !== directory) return [];
      const name = nameOf(operation.path);
      // What the plan removes or writes there is no older command, though a dry run still finds it.
      const isPlanned = (each: string): boolean => {
        const location = posix.join(realPathOf(each), name);
        return operations.some((other) => other.location === location && ["install", "remove"].includes(other.action));
      };
      const holders = earlier.filter((each) => findProgram(name, [each]) && !isPlanned(each));
      const first = findProgram(name, holders);
      return first && isHiddenBy(operation, first) ? first : [];
    });
    if (hiders.length === 0) return [];
    const effect =
      hiders.length === 1
        ? "comes earlier on PATH, and hides the command"
        : "come earlier on PATH, and hide the commands";
    return `${hiders.join(", ")} ${effect} in ${directory}; put that directory first, or uninstall the other`;
  });
}

function isHiddenBy({ content, location, mode }: Write, other: string): boolean {
  if (content.type !== "link" && (mode & 0o111) === 0) return false;
  const target = content.type === "link" ? posix.resolve(parentOf(location), content.target) : location;
  return ![location, target].map(realPathOf).includes(realPathOf(other));
}

/** In a dry run, the path may not exist yet. */
function realPathOf(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    return path;
  }
}
