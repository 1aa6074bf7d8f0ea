// Who will be able to read an installed file once some operations are applied.

import { lstatSync, readlinkSync, realpathSync } from "node:fs";
import { ABSENT, tolerating } from "../../errors.js";
import { childOf, isWithin, parentOf } from "../../os/paths.js";
import type { Planning } from "../planning.js";
import { isWrite, type MakeDirectory, type Operation, type Write } from "../types.js";
import { barsAnyone, READ, SEARCH } from "./acl.js";
import { asWritten, letsAllIn } from "./on-disk.js";
import { type FullAccess, isOpenToAll } from "./rule.js";
import { DEFAULT_ACL } from "./xattrs.js";

const UNSEEN = [...ABSENT, "EACCES", "ELOOP"];

export class Exposure {
  private readonly planned = new Map<string, Write | MakeDirectory>();
  private readonly reachable = new Map<string, boolean>([["/", true]]);
  private readonly handsDownBar = new Map<string, boolean>();

  constructor(
    private readonly planning: Planning,
    operations: readonly Operation[],
  ) {
    for (const operation of operations)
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
    const write = this.newFileAt(location);
    if (write) return !isOpenToAll(write) || (!write.attributes && this.getsBarringAcl(parentOf(location)));
    const access = this.accessAt(location);
    return (
      access !== undefined && (!isOpenToAll(access) || (isConfig && !!this.planning.access.hasUnseenAcl(location)))
    );
  }

  /** The access that lets in no one who cannot read the file, or what it leads to. Nothing if there is none. */
  accessAt(location: string): FullAccess | undefined {
    const write = this.newFileAt(location);
    if (write) return asWritten(write);
    return tolerating(UNSEEN, () => {
      const content = this.writeAt(location)?.content;
      let file = content?.type === "original" ? content.path : location;
      let stats = content?.type === "link" ? undefined : lstatSync(file);
      let isHidden = false;
      if (!stats || stats.isSymbolicLink()) {
        const target = content?.type === "link" ? content.target : readlinkSync(file);
        file = realpathSync.native(target.startsWith("/") ? target : childOf(parentOf(location), target));
        stats = lstatSync(file);
        isHidden = !this.isReachable(parentOf(file));
      }
      if (!stats.isFile()) return undefined;
      return isHidden ? asWritten({ mode: stats.mode & 0o700 }) : this.planning.access.accessOf(file, stats);
    });
  }

  private newFileAt(location: string): Write | undefined {
    const write = this.writeAt(location);
    return write?.content.type === "original" || write?.content.type === "link" ? undefined : write;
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
      const isMade = this.planned.has(directory);
      const attributes = isMade ? {} : (this.planning.access.defaultsIn(directory) ?? {});
      bars = isMade
        ? this.getsBarringAcl(parentOf(directory))
        : [READ, SEARCH].some((right) => barsAnyone(attributes, right, DEFAULT_ACL));
      this.handsDownBar.set(directory, bars);
    }
    return bars;
  }
}
