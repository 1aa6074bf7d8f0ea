// Finding the programs that rinstall starts. It may run as root in a stranger's project, so only absolute paths count.
import { accessSync, constants, statSync } from "node:fs";
import { join } from "node:path";

/** The directories of a PATH, without the empty and relative ones, which mean the working directory. */
export function absoluteDirectoriesOf(path: string | undefined): string[] {
  return (path ?? "/usr/local/bin:/usr/bin:/bin").split(":").filter((directory) => directory.startsWith("/"));
}

export function findProgram(name: string, directories: readonly string[]): string | undefined {
  return directories.map((directory) => join(directory, name)).find(isProgram);
}

function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}
