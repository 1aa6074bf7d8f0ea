import { RinstallError, systemError, toRinstallError } from "../errors.js";
import { parentOf } from "../os/paths.js";
import type { Plan } from "../plan/types.js";
import { allOf, twice } from "./files.js";
import type { Flush } from "./flush.js";
import { groupIntoSwaps } from "./group.js";
import type { Journal, JournalFile } from "./journal.js";
import { newTransactionId, sweepLeftovers } from "./leftovers.js";
import type { Lock } from "./lock/lock.js";
import type { ProvisionalDirectories } from "./lock/provisional.js";
import type { Pauses } from "./pauses.js";
import { changedDirectoriesOf, finish, undo } from "./settle.js";
import { linkBackups, swapAll } from "./swap.js";
import { CopyThreads } from "./write/copy-threads.js";
import { Temporaries } from "./write/temporaries.js";

export interface ApplyContext {
  provisional: ProvisionalDirectories;
  flush: Flush;
  pauses: Pauses;
  warn(message: string): void;
  /** Both absent when the plan has no state directory. */
  lock?: Lock;
  file?: JournalFile;
}

/** Applies a plan whole or not at all. */
export async function execute(plan: Plan, context: ApplyContext): Promise<void> {
  const threads = await CopyThreads.startFor(plan.operations);
  try {
    await runPhases(plan, context, threads);
  } finally {
    threads.dismiss();
  }
}

/** The order of the flushes is what makes the transaction hold across a power cut. */
async function runPhases(plan: Plan, context: ApplyContext, threads: CopyThreads): Promise<void> {
  const { provisional, flush, pauses, lock, file } = context;
  const planned = groupIntoSwaps(plan.operations);
  const installTime = Date.now();
  const journal: Journal = {
    id: newTransactionId(file !== undefined),
    swaps: planned.map(({ swap }) => swap),
    emptied: plan.operations.filter(({ action }) => action === "rmdir").map(({ location }) => location),
    times: plan.times.map((time) => ({ ...time, mtime: time.mtime ?? installTime })),
  };

  if (!file) sweepLeftovers(changedDirectoriesOf(journal));
  try {
    file?.begin(journal);
    if (file) await flush([file.path], [file.directory, ...provisional.parents()]);

    const temporaries = new Temporaries(planned, journal, installTime);
    const files = await temporaries.writeContent(pauses, threads);
    const linked = linkBackups(planned, journal);
    // The disk takes the content while this thread writes the records.
    const [records] = await allOf([
      pauses.take("flushing", 0).then(() => {
        const temporary = temporaries.writeRecords(plan.site.destdir === undefined);
        journal.inventories = temporaries.inventories();
        file?.addInventories(journal);
        return temporary;
      }),
      flush(files, temporaries.directories),
    ]);
    if (file) await flush([...records, file.path], [file.directory, ...records.map(parentOf)]);

    await pauses.take("placing", 0);
    lock?.assertHeld();
    await swapAll(planned, journal, linked, pauses);
    await flush([], changedDirectoriesOf(journal));
    await pauses.take("placing", 1);
    lock?.assertHeld();
    commit(file);
    journal.committed = true;
    for (const warning of temporaries.warnings()) context.warn(warning);
  } catch (error) {
    // Whoever took the lock away also took over the journal.
    if (lock?.isHeld !== false) await rollBack(journal, context, error);
    throw error;
  }
  await twice(() => settle(journal, context)).catch((error) => {
    context.warn(`done, but cleaning up failed: ${toRinstallError(error).message}; run "rinstall recover -y"`);
  });
}

/** Ends a transaction, this command's or a dead one's, the way its journal says. */
export async function settle(journal: Journal, { provisional, flush, file, warn }: ApplyContext): Promise<void> {
  if (journal.committed) {
    if (file) await flush([], [file.directory]); // The commit must be on disk before the backups go.
    await finish(journal);
  } else {
    for (const warning of undo(journal)) warn(warning);
  }
  if (!file) return;
  const emptied = new Set(journal.committed ? journal.emptied : []);
  // The state directory cannot go while it holds the journal and the lock.
  provisional.markUnneeded(emptied);
  const retimed = journal.committed ? (journal.times ?? []).map(({ location }) => location) : [];
  await flush(retimed, [...changedDirectoriesOf(journal), ...[...emptied, ...retimed].map(parentOf)]);
  file.remove();
}

function commit(file: JournalFile | undefined): void {
  try {
    file?.commit();
  } catch (error) {
    throw systemError(`commit ${file?.path}`, error);
  }
}

async function rollBack(journal: Journal, context: ApplyContext, reason: unknown): Promise<void> {
  try {
    await twice(() => settle(journal, context));
  } catch (cause) {
    const message = `${toRinstallError(reason).message}; undoing failed too: ${toRinstallError(cause).message}`;
    const hint = context.file ? 'mend that, then run "rinstall recover -y"' : "empty the destdir before you try again";
    throw new RinstallError("recovery-failed", message, { hint, cause });
  }
}
