import { type Destdir, Disk } from "./disk/disk.js";

/** Where a command works. */
export interface Site {
  destdir?: Destdir;
  /**
   * The directory of the records, the lock and the journal, which may not exist yet. Absent when files are only staged
   * for a package manager.
   */
  state?: { path: string; location: string };
  /** The mode of new directories. */
  directoryMode: number;
  /** Locations of the directories that are created 0700 instead. */
  privateDirectories: readonly string[];
}

interface SitePaths {
  destdir?: Destdir;
  stateDirectory?: string;
  directoryMode?: number;
  privateDirectories?: readonly string[];
}

/** Works out where these final paths really are. */
export function siteAt({ destdir, stateDirectory, directoryMode = 0o755, privateDirectories = [] }: SitePaths): Site {
  const disk = new Disk(destdir);
  const state = stateDirectory === undefined ? undefined : disk.directory(stateDirectory);
  if (state?.obstacle) throw state.obstacle;
  return {
    destdir,
    state: state && { path: state.path, location: state.location },
    directoryMode,
    privateDirectories: privateDirectories.map((path) => disk.directory(path).location),
  };
}

export function directoryModeAt({ directoryMode, privateDirectories }: Site, location: string): number {
  return privateDirectories.includes(location) ? 0o700 : directoryMode;
}
