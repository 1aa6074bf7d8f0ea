import { readdirSync, renameSync } from "node:fs";
import { hasCode, RinstallError, systemError } from "../errors.js";
import { childOf } from "../os/paths.js";
import { EMPTIED_DIRECTORY } from "../plan/types.js";
import { signatureOf } from "../record/stamp.js";
import { statIfAny } from "./files.js";
import type { PlannedSwap } from "./group.js";
import { type Journal, namesOf } from "./journal.js";
import { move } from "./move.js";
import type { Pauses } from "./pauses.js";
import { linkTo } from "./write/new-file.js";

/** Hard-links each file that will be replaced, so that its name never has to vanish. Returns the swaps that allow it. */
export function linkBackups(planned: readonly PlannedSwap[], journal: Journal): Set<PlannedSwap> {
  const linked = new Set<PlannedSwap>();
  planned.forEach((item, index) => {
    if (item.swap.action !== "replace" || item.swap.renamedTo || expectationOf(item) === EMPTIED_DIRECTORY) return;
    try {
      if (linkTo(item.swap.location, namesOf(journal, index).linked)) linked.add(item);
    } catch (error) {
      if (hasCode(error, "ENOENT")) throw changedMeanwhile(item);
      throw systemError(`back up ${item.root.path}`, error);
    }
  });
  return linked;
}

/** Renames every swap into place, each after a last look that its destination is as the planner found it. */
export async function swapAll(
  planned: readonly PlannedSwap[],
  journal: Journal,
  linked: Set<PlannedSwap>,
  pauses: Pauses,
): Promise<void> {
  for (const [index, item] of planned.entries()) {
    const { action, location, renamedTo = location } = item.swap;
    const { temporary, moved } = namesOf(journal, index);
    try {
      if (!isAsPlanned(location, expectationOf(item))) throw changedMeanwhile(item);
      if (action !== "create" && !linked.has(item)) move(location, moved);
      if (action !== "remove") renameSync(temporary, renamedTo);
    } catch (error) {
      throw hasCode(error, "ENOTEMPTY", "EEXIST")
        ? changedMeanwhile(item)
        : systemError(`${action} ${item.root.path}`, error);
    }
    if (pauses.isDue) await pauses.take("placing", index / planned.length);
  }
}

function expectationOf({ root }: PlannedSwap): string | undefined {
  return root.action === "mkdir" ? undefined : root.action === "remove" ? root.signature : root.replaces;
}

function isAsPlanned(location: string, expected: string | undefined): boolean {
  const stats = statIfAny(location);
  if (expected === EMPTIED_DIRECTORY) return stats?.isDirectory() === true && holdsNoFile(location);
  return (stats && signatureOf(stats)) === expected;
}

function holdsNoFile(directory: string): boolean {
  return readdirSync(directory, { withFileTypes: true }).every(
    (child) => child.isDirectory() && holdsNoFile(childOf(directory, child.name)),
  );
}

function changedMeanwhile({ root }: PlannedSwap): RinstallError {
  return new RinstallError("changed-meanwhile", `${root.path} changed after the plan was made`, {
    hint: "run the command again",
  });
}
