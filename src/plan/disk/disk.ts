import { lstatSync, realpathSync, type Stats, statSync } from "node:fs";
import { hasCode, RinstallError, tolerating } from "../../errors.js";
import { childOf, isWithin, nameOf, parentOf } from "../../os/paths.js";

const UNSEEN = ["ENOENT", "ENOTDIR", "EACCES", "ELOOP"];

const MAY_BE_MISSING = { throwIfNoEntry: false };

export interface Destdir {
  typed: string;
  location: string;
}

export interface Directory {
  /** Its final path. */
  path: string;
  location: string;
  /** Differs from `location` when the directory is reached through a symlink of this name. */
  ownLocation: string;
  exists: boolean;
  /** Why nothing can be put in it. */
  obstacle?: RinstallError;
}

/** The one place that adds the destdir to a final path, resolves its symlinked parents, and checks containment. */
export class Disk {
  private readonly directories = new Map<string, Directory>();
  private respellings = new Map<string, string>();
  /** Directories that this user may not look into. What they hold counts as missing, so no plan may rely on it. */
  readonly denied = new Set<string>();

  /** @param outgoing Locations of files that the plan replaces or removes. They are never followed. */
  constructor(
    readonly destdir?: Destdir,
    private readonly outgoing?: { has(location: string): boolean },
  ) {
    const location = destdir?.location ?? "/";
    this.directories.set("/", {
      path: "/",
      location,
      ownLocation: location,
      exists: this.statAt(location) !== undefined,
    });
  }

  directory(path: string): Directory {
    let directory = this.directories.get(path);
    if (!directory) {
      directory = this.examine(path);
      this.directories.set(path, directory);
    }
    return directory;
  }

  /** From now on, each of these paths leads to the other spelling that it maps to. */
  respell(respellings: Map<string, string>): void {
    this.respellings = respellings;
    for (const path of this.directories.keys()) if (path !== "/") this.directories.delete(path);
  }

  /** Where a file really is. A symlink at the path itself is not followed. */
  locationOf(typed: string): string {
    const path = this.respellings.get(typed) ?? typed;
    const parent = this.parentOf(path);
    return parent.location === parent.path ? path : childOf(parent.location, nameOf(path));
  }

  parentOf(path: string): Directory {
    return this.directory(parentOf(path));
  }

  stat(path: string): Stats | undefined {
    return this.parentOf(path).exists ? this.statAt(this.locationOf(path)) : undefined;
  }

  show(path: string): string {
    return this.destdir ? this.destdir.typed + path : path;
  }

  private statAt(location: string): Stats | undefined {
    try {
      return lstatSync(location, MAY_BE_MISSING);
    } catch (error) {
      if (hasCode(error, "EACCES")) this.denied.add(parentOf(location));
      if (hasCode(error, ...UNSEEN)) return undefined;
      throw error;
    }
  }

  private examine(path: string): Directory {
    const ownLocation = this.locationOf(path);
    const missing: Directory = {
      path,
      location: ownLocation,
      ownLocation,
      exists: false,
      obstacle: this.parentOf(path).obstacle,
    };
    const stats = this.stat(path);
    if (stats?.isDirectory()) return { ...missing, exists: true };
    if (!stats || this.outgoing?.has(ownLocation)) return missing;

    const blocked = (problem: string, hint: string): Directory => ({
      ...missing,
      obstacle: new RinstallError("invalid-destination", `${this.show(path)} ${problem}`, { hint }),
    });
    if (!stats.isSymbolicLink()) return blocked("is a file, but a directory is needed there", "move it away");
    const location = tolerating(UNSEEN, () => realpathSync.native(ownLocation));
    if (location && !isWithin(this.destdir?.location ?? "/", location)) {
      return blocked(`is a symlink that leads out of the destdir, to ${location}`, "remove it, or make it relative");
    }
    if (location && statSync(location).isDirectory()) return { path, location, ownLocation, exists: true };
    return blocked(
      "is a symlink to no directory, but a directory is needed there",
      "create its target, or move it away",
    );
  }
}
