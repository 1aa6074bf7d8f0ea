import { type Directories, stateDirectoryOf } from "../dirs/resolve.js";

import { type Destdir, Disk, destdirOf } from "./disk.js";
import type { Ground } from "./types.js";

/** Where a command works. */
export interface Site {
  destdir?: Destdir;
  /** The final path of the records' directory. Absent when files are only staged for a package manager. */
  stateDirectory?: string;
  privateDirectories: readonly string[];
  /** For the other new directories; by default 0755. */
  directoryMode?: number;
}

export interface SiteOptions {
  cwd: string;
  destdir?: string;
  /** False to write no record. */
  record?: boolean;
}

export function siteOf(
  directories: Directories,
  packages: readonly string[],
  { cwd, destdir, record }: SiteOptions,
): Site {
  return {
    destdir: destdir === undefined ? undefined : destdirOf(destdir, cwd),
    stateDirectory: destdir && record === false ? undefined : stateDirectoryOf(directories, packages),
    privateDirectories: directories.privateDirectories,
  };
}

/** The site as the executor needs it. */
export function groundOf({ destdir, stateDirectory, privateDirectories, directoryMode = 0o755 }: Site): Ground {
  if (stateDirectory === undefined) return { destdir: destdir?.location };
  const disk = new Disk(destdir);
  const { location, obstacle } = disk.directory(stateDirectory);
  if (obstacle) throw obstacle;
  const state = {
    directory: location,
    directoryMode,
    privateDirectories: privateDirectories.map((path) => disk.directory(path).location),
  };
  return { destdir: destdir?.location, state };
}
