// Bringing a transaction to one of its two ends. Each step looks at the disk first, so any of them can be repeated.

import { lutimesSync, renameSync, type Stats, unlinkSync } from "node:fs";
import { tolerating } from "../errors.js";
import { parentOf } from "../os/paths.js";
import type { Retiming } from "../plan/types.js";
import { signatureOf } from "../record/stamp.js";
import { discard, discardAll, discardExisting, removeAllEmpty, removeIfEmpty, statIfAny } from "./files.js";
import { type Inventory, type Journal, namesOf, SHELTER_SUFFIX, type Swap } from "./journal.js";
import { mergeInto } from "./move.js";
import { secondsOf } from "./write/metadata.js";

/** Before the commit: puts the old state back. A file that someone changed in the meantime stays, with a warning. */
export function undo(journal: Journal): string[] {
  const warnings: string[] = [];
  for (let index = journal.swaps.length - 1; index >= 0; index--) {
    const swap = journal.swaps[index] as Swap;
    const inventory = journal.inventories?.[index] ?? [];
    const { temporary, linked, moved } = namesOf(journal, index);
    const isStillWaiting = statIfAny(temporary) !== undefined;
    if (isStillWaiting) discard(linked);
    else if (swap.action === "create") warnings.push(...withdraw(swap.location, inventory));
    const backup = [moved, linked].find((path) => statIfAny(path));
    if (backup) warnings.push(...putBack(backup, swap, inventory, `${journal.id}-${index}`));
    discard(temporary + SHELTER_SUFFIX);
    // Last, because while it exists it shows that the swap never moved in.
    discard(temporary);
  }
  return warnings;
}

/** After the commit: deletes the backups, and the directories that are no longer needed. */
export async function finish(journal: Journal): Promise<void> {
  const removed: string[] = [];
  journal.swaps.forEach(({ action }, index) => {
    const { linked, moved } = namesOf(journal, index);
    if (action === "remove" || (action === "replace" && !discardExisting(linked))) removed.push(moved);
  });
  await discardAll(removed);
  for (const time of journal.times ?? []) retime(time);
  await removeAllEmpty(journal.emptied);
}

/** The directories whose entries a transaction changes. */
export function changedDirectoriesOf({ swaps }: Journal): Set<string> {
  return new Set(swaps.flatMap(({ location, holder }) => (holder ? [holder, parentOf(location)] : parentOf(location))));
}

/** Deletes what the transaction put where nothing was. */
function withdraw(location: string, inventory: Inventory): string[] {
  const isTree = inventory[0]?.[1] === null;
  // The old file or symlink may be back already, and nothing must be looked up through it.
  if (isTree && !statIfAny(location)?.isDirectory()) return [];
  const warnings: string[] = [];
  for (const [relative, signature] of inventory.toReversed()) {
    const path = location + relative;
    const stats = statIfAny(path);
    if (!stats) continue;
    if (signature === null) removeIfEmpty(path);
    else if (isOurs(stats, signature)) unlinkSync(path);
    else warnings.push(`${path} changed after the interrupted command, so it stays`);
  }
  return warnings;
}

function retime({ location, signature, mtime }: Required<Retiming>): void {
  const stats = statIfAny(location);
  if (!stats?.isFile() || signatureOf(stats) !== signature) return;
  tolerating(["EPERM", "EACCES", "EROFS", "ENOTSUP"], () => lutimesSync(location, stats.atime, secondsOf(mtime)));
}

function putBack(backup: string, { location, renamedTo }: Swap, inventory: Inventory, tag: string): string[] {
  const [old, current] = [statIfAny(backup) as Stats, statIfAny(location)];
  if (current?.ino === old.ino && current.dev === old.dev) {
    unlinkSync(backup);
    return [];
  }
  // A directory that was going piece by piece.
  if (current?.isDirectory() && old.isDirectory() && mergeInto(backup, location)) return [];
  if (current && !isOurs(current, inventory[0]?.[1])) {
    const kept = `${location}.before-${tag}`;
    renameSync(backup, kept);
    return [`${location} changed after the interrupted command, so it stays; the earlier file is now ${kept}`];
  }
  if (current && (old.isDirectory() || renamedTo)) unlinkSync(location);
  renameSync(backup, location);
  return [];
}

function isOurs(stats: Stats, signature: string | null | undefined): boolean {
  return !stats.isDirectory() && signatureOf(stats) === signature;
}
