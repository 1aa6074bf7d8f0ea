// Finding the programs that rinstall starts. It may run as root in a stranger's project, so only absolute paths count.
import { accessSync, constants, statSync } from "node:fs";
import { join } from "node:path";

const DEFAULT_PATH = "/usr/local/bin:/usr/bin:/bin";

/** The directories of a PATH, without the empty and relative ones, which mean the working directory. */
export function absoluteDirectoriesOf(path: string | undefined): string[] {
  return (path ?? DEFAULT_PATH).split(":").filter((directory) => directory.startsWith("/"));
}

/** For a program that starts others in turn. An empty PATH would mean the working directory too. */
export function withAbsolutePath(env: Readonly<NodeJS.ProcessEnv>): NodeJS.ProcessEnv {
  return { ...env, PATH: absoluteDirectoriesOf(env.PATH).join(":") || DEFAULT_PATH };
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
