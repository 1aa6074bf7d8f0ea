// Who will be able to read an installed file once the plan is applied.

import { lstatSync, realpathSync } from "node:fs";
import { ABSENT, tolerating } from "../../errors.js";
import { isWithin, parentOf } from "../../paths.js";
import type { Planning } from "../planning.js";
import { isWrite, type MakeDirectory, type Write } from "../types.js";
import { barsAnyone, READ, SEARCH } from "./acl.js";
import { asWritten, letsAllIn } from "./reader.js";
import { type FullAccess, isOpenToAll } from "./rule.js";
import { DEFAULT_ACL } from "./xattrs.js";

const UNSEEN = [...ABSENT, "EACCES", "ELOOP"];

export class Exposure {
  private readonly planned = new Map<string, Write | MakeDirectory>();
  private readonly reachable = new Map<string, boolean>([["/", true]]);
  private readonly handsDownBar = new Map<string, boolean>();

  constructor(private readonly planning: Planning) {
    for (const operation of planning.draft.operations)
      if (isWrite(operation) || operation.action === "mkdir") this.planned.set(operation.location, operation);
  }

  add(write: Write): void {
    this.planned.set(write.location, write);
  }

  writeAt(location: string): Write | undefined {
    const operation = this.planned.get(location);
    return operation && isWrite(operation) ? operation : undefined;
  }

  /** Whether someone who can reach the records may be unable to read the file. False if there is none. */
  isClosed(location: string, isConfig: boolean): boolean {
    if (!this.isReachable(parentOf(location))) return true;
    const write = this.writeAt(location);
    if (write && write.content.type !== "original")
      return !isOpenToAll(write) || (!write.attributes && this.getsBarringAcl(parentOf(location)));
    const file = this.fileAt(location);
    if (!file) return false;
    if (file.isLinked && !this.isReachable(parentOf(file.location))) return true;
    return !isOpenToAll(file.access) || (isConfig && this.planning.access.hasUnseenAcl(file.location) === true);
  }

  /** The access that lets in no one who cannot read the file. Nothing if there is none. */
  accessAt(location: string): FullAccess | undefined {
    const write = this.writeAt(location);
    if (write && write.content.type !== "original") return write.content.type === "link" ? undefined : asWritten(write);
    const file = this.fileAt(location);
    const isHidden = file?.isLinked && !this.isReachable(parentOf(file.location));
    return file && isHidden ? asWritten({ mode: file.access.mode & 0o700 }) : file?.access;
  }

  /** The regular file that is there, or that comes back there, through any symlink. */
  private fileAt(at: string): { location: string; access: FullAccess; isLinked: boolean } | undefined {
    const content = this.writeAt(at)?.content;
    let location = content?.type === "original" ? content.path : at;
    let stats = tolerating(UNSEEN, () => lstatSync(location));
    const isLinked = stats?.isSymbolicLink() === true;
    if (isLinked)
      stats = tolerating(UNSEEN, () => {
        location = realpathSync.native(location);
        return lstatSync(location);
      });
    return stats?.isFile() ? { location, access: this.planning.access.accessOf(location, stats), isLinked } : undefined;
  }

  /** Whether all who can reach the records can enter it. */
  isReachable(directory: string): boolean {
    let isReachable = this.reachable.get(directory);
    if (isReachable === undefined) {
      const { access, draft } = this.planning;
      const made = this.planned.get(directory);
      const isOpen = made
        ? letsAllIn(made) && !this.getsBarringAcl(parentOf(directory))
        : letsAllIn(access.directoryAt(directory) ?? { mode: 0o755 });
      const leadsToRecords = isWithin(directory, draft.site.state?.location as string);
      isReachable = leadsToRecords || (isOpen && this.isReachable(parentOf(directory)));
      this.reachable.set(directory, isReachable);
    }
    return isReachable;
  }

  /** Whether what is made in the directory gets an ACL that keeps someone out. */
  private getsBarringAcl(directory: string): boolean {
    let bars = this.handsDownBar.get(directory);
    if (bars === undefined) {
      const attributes = this.planning.access.defaultsIn(directory) ?? {};
      bars = [READ, SEARCH].some((right) => barsAnyone(attributes, right, DEFAULT_ACL));
      this.handsDownBar.set(directory, bars);
    }
    return bars;
  }
}
