// The access that files and directories have on disk.

import { type Stats, statSync } from "node:fs";
import { ABSENT, tolerating } from "../../errors.js";
import { parentOf } from "../../os/paths.js";
import { barsAnyone, SEARCH } from "./acl.js";
import type { Access, FullAccess } from "./rule.js";
import { type Attributes, attributesOf, DEFAULT_ACL, loadAclProbe, loadXattrs, type Xattrs } from "./xattrs.js";

export class AccessReader {
  private readonly directories = new Map<string, FullAccess | undefined>();

  private constructor(
    private readonly xattrs: Xattrs | undefined,
    private readonly probeAcl: ((location: string) => boolean | undefined) | undefined,
  ) {}

  static async load(): Promise<AccessReader> {
    const xattrs = await loadXattrs();
    return new AccessReader(xattrs, xattrs ? undefined : await loadAclProbe());
  }

  /** False without the optional package, when every file seems to have none. */
  get seesAttributes(): boolean {
    return this.xattrs !== undefined;
  }

  accessOf(location: string, { mode, uid, gid }: Stats): FullAccess {
    return {
      mode: mode & 0o7777,
      owner: { uid, gid },
      attributes: this.xattrs ? attributesOf(this.xattrs, location) : {},
    };
  }

  /** Whether it has an ACL that `accessOf` does not show. Nothing if that cannot be told. It may start a process. */
  hasUnseenAcl(location: string): boolean | undefined {
    return this.xattrs ? false : this.probeAcl?.(location);
  }

  /** A copy that would lose an ACL is closed to all but its owner. */
  forCopy(location: string, stats: Stats): Access {
    const { mode, owner, attributes } = this.accessOf(location, stats);
    return this.xattrs
      ? { mode, owner, attributes }
      : { mode: this.hasUnseenAcl(location) ? mode & 0o700 : mode, owner };
  }

  /** Nothing if it does not exist, or cannot be seen. */
  directoryAt(location: string): FullAccess | undefined {
    if (!this.directories.has(location)) {
      const stats = tolerating([...ABSENT, "EACCES"], () => statSync(location));
      this.directories.set(location, stats?.isDirectory() ? this.accessOf(location, stats) : undefined);
    }
    return this.directories.get(location);
  }

  /** The attributes that hold the default ACL for what is made in a directory, which need not exist yet. */
  defaultsIn(directory: string): Attributes | undefined {
    const attributes = this.directoryAt(directory)?.attributes;
    if (!attributes) return directory === "/" ? undefined : this.defaultsIn(parentOf(directory));
    return DEFAULT_ACL in attributes ? attributes : undefined;
  }
}

export function letsAllIn({ mode, attributes = {} }: Access): boolean {
  return (mode & 0o011) === 0o011 && !barsAnyone(attributes, SEARCH);
}

export function ourIds(): FullAccess["owner"] {
  return { uid: process.geteuid?.() ?? 0, gid: process.getegid?.() ?? 0 };
}

/** What a file that we write with this access comes to have. */
export function asWritten({ mode, owner: { uid, gid } = ourIds(), attributes = {} }: Access): FullAccess {
  return { mode, owner: { uid: uid < 0 ? ourIds().uid : uid, gid: gid < 0 ? ourIds().gid : gid }, attributes };
}
