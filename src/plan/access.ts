// What a replacement inherits from the file that it replaces. Access never grows unasked.

import type { Stats } from "node:fs";
import { parentOf } from "../paths.js";
import { commandLineOf } from "../printable.js";
import { describeCapabilities } from "./capability.js";
import {
  type Attributes,
  attributesOf,
  CAPABILITY,
  DEFAULT_ACL,
  isAcl,
  loadAclProbe,
  loadXattrs,
  type Xattrs,
} from "./xattrs.js";

const SET_ID = 0o6000;
const GROUP = 0o070;
/** These vouch for the old bytes, and would be false of new ones. */
const CONTENT_BOUND = /^(security\.(ima|evm)$|com\.apple\.(cs\.|decmpfs|ResourceFork))/;

/** Who may do what with a file. */
export interface Access {
  mode: number;
  /** -1 leaves an id as it comes. */
  owner?: { uid: number; gid: number };
  /** If given, the file has no ACL but the one among these, whatever its directory hands down. */
  attributes?: Attributes;
}

export interface Replacement {
  location: string;
  /** As messages give it. */
  shown: string;
  stats: Stats;
  /** The modes that the package shipped last time, if known, and ships now. */
  recordedMode?: number;
  shippedMode: number;
  /** The user decides its whole mode. Of another file they can only take access away. */
  isConfig: boolean;
  isSameContent(): boolean;
}

export class AccessRules {
  /** Files that were replaced without a look at their attributes. */
  private unexamined = 0;
  private readonly narrowed: string[] = [];
  private readonly handsDownAcl = new Map<string, boolean>();

  private constructor(
    private readonly xattrs: Xattrs | undefined,
    private readonly probeAcl: ((location: string) => boolean | undefined) | undefined,
    private readonly warn: (message: string) => void,
  ) {}

  static async load(warn: (message: string) => void): Promise<AccessRules> {
    const xattrs = await loadXattrs();
    return new AccessRules(xattrs, xattrs ? undefined : await loadAclProbe(), warn);
  }

  /** The mode for a file whose content stays. */
  modeFor(file: Replacement): number {
    const { location, stats, shippedMode, shown, isConfig } = file;
    const onDisk = stats.mode & 0o7777;
    const recorded = file.recordedMode ?? (isConfig ? undefined : shippedMode);
    if (onDisk === recorded) return shippedMode;
    if (isConfig || recorded === undefined) return onDisk;
    const kept = shippedMode & ~(recorded & ~onDisk);
    if (kept !== shippedMode && this.narrowed.at(-1) !== shown) this.narrowed.push(shown);
    // With an ACL, the group's bits are its mask.
    const mode = this.hasAcl(location) ? (kept & ~GROUP) | (onDisk & GROUP) : kept;
    return mode | (onDisk & SET_ID & ~recorded);
  }

  /** The access for the file's replacement. It warns of what cannot carry over. */
  inherit(file: Replacement): Access {
    const { location, stats, shown, shippedMode, recordedMode, isConfig } = file;
    const { uid, gid } = stats;
    let mode = this.modeFor(file);
    const isCustomised = isConfig || (stats.mode & 0o7777) !== recordedMode;
    const owner = isCustomised || uid !== process.geteuid?.() || gid !== process.getegid?.() ? { uid, gid } : undefined;

    const granted = mode & SET_ID & ~shippedMode;
    if (granted && !file.isSameContent()) {
      mode &= ~granted;
      const bits = [granted & 0o4000 && "u+s", granted & 0o2000 && "g+s"].filter(Boolean).join(",");
      this.warnOfPrivilege(shown, "set-id bit", ["chmod", bits]);
    }
    if (this.xattrs) return { mode, owner, attributes: this.attributesFor(this.xattrs, file) };

    this.unexamined++;
    const mayHaveAcl = isCustomised && (this.hasAcl(location) ?? (stats.mode & 0o7777) !== recordedMode);
    if (!mayHaveAcl) return { mode, owner };
    this.warn(
      `an ACL on ${shown} cannot be kept without the package @napi-rs/xattr, so only its owner has access now; set the ACL again`,
    );
    return { mode: mode & 0o700, owner };
  }

  notes(): string[] {
    const [first] = this.narrowed;
    const others = this.narrowed.length > 1 ? ` and ${this.narrowed.length - 1} more files` : "";
    return [
      first
        ? `access that was taken away from ${first}${others} stays away; "rinstall verify" shows the package's mode`
        : [],
      this.unexamined > 0
        ? "replaced files lose any extended attributes, because the optional package @napi-rs/xattr is missing"
        : [],
    ].flat();
  }

  private attributesFor(xattrs: Xattrs, { location, shown, isSameContent }: Replacement): Attributes | undefined {
    const attributes = attributesOf(xattrs, location);
    for (const [name, value] of Object.entries(attributes)) {
      if ((name !== CAPABILITY && !CONTENT_BOUND.test(name)) || isSameContent()) continue;
      delete attributes[name];
      if (name === CAPABILITY) this.warnOfPrivilege(shown, "capabilities", ["setcap", describeCapabilities(value)]);
    }
    const directory = parentOf(location);
    if (!this.handsDownAcl.has(directory))
      this.handsDownAcl.set(directory, DEFAULT_ACL in attributesOf(xattrs, directory));
    return Object.keys(attributes).length > 0 || this.handsDownAcl.get(directory) ? attributes : undefined;
  }

  private hasAcl(location: string): boolean | undefined {
    return this.xattrs ? Object.keys(attributesOf(this.xattrs, location)).some(isAcl) : this.probeAcl?.(location);
  }

  private warnOfPrivilege(shown: string, what: string, command: string[]): void {
    this.warn(
      `the new ${shown} does not get the old one's ${what}; to grant that again, run: ${commandLineOf([...command, shown])}`,
    );
  }
}
