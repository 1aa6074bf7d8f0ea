import { RinstallError, systemError, toRinstallError } from "../errors.js";
import { parentOf } from "../paths.js";
import type { Plan } from "../plan/types.js";
import { allOf, twice } from "./files.js";
import type { Flush } from "./flush.js";
import { workOf } from "./group.js";
import type { Journal, JournalFile } from "./journal.js";
import { newTransactionId, sweepLeftovers } from "./leftovers.js";
import type { Lock } from "./lock/lock.js";
import type { Foundation } from "./lock/provisional.js";
import type { Pace } from "./pauses.js";
import { directoriesOf, finish, undo } from "./settle.js";
import { Helpers } from "./stage/copy-threads.js";
import { Staging } from "./stage/stage.js";
import { linkBackups, swap } from "./swap.js";

export interface Session {
  foundation: Foundation;
  flush: Flush;
  pace: Pace;
  warn(message: string): void;
  /** Both absent when the plan has no state directory. */
  lock?: Lock;
  file?: JournalFile;
}

/** Applies a plan whole or not at all. */
export async function execute(plan: Plan, session: Session): Promise<void> {
  const helpers = await Helpers.startFor(plan.operations);
  try {
    await runPhases(plan, session, helpers);
  } finally {
    helpers.dismiss();
  }
}

/** The order of the flushes is what makes the transaction hold across a power cut. */
async function runPhases(plan: Plan, session: Session, helpers: Helpers): Promise<void> {
  const { foundation, flush, pace, lock, file } = session;
  const work = workOf(plan.operations);
  const journal: Journal = {
    id: newTransactionId(file !== undefined),
    units: work.map(({ unit }) => unit),
    emptied: plan.operations.filter(({ action }) => action === "rmdir").map(({ location }) => location),
  };

  if (!file) sweepLeftovers(directoriesOf(journal));
  try {
    file?.begin(journal);
    if (file) await flush([file.path], [file.directory, ...foundation.parents()]);

    const staging = new Staging(work, journal);
    const files = await staging.stageContent(pace, helpers);
    const linked = linkBackups(work, journal);
    // The disk takes the content while this thread writes the records.
    const [records] = await allOf([
      pace.pause("flushing", 0).then(() => {
        const staged = staging.stageRecords(plan.destdir === undefined);
        journal.inventories = staging.inventories();
        file?.addInventories(journal);
        return staged;
      }),
      flush(files, staging.directories),
    ]);
    if (file) await flush([...records, file.path], [file.directory]);

    await pace.pause("placing", 0);
    lock?.assertHeld();
    await swap(work, journal, linked, pace);
    await flush([], directoriesOf(journal));
    await pace.pause("placing", 1);
    lock?.assertHeld();
    commit(file);
    journal.committed = true;
  } catch (error) {
    // Whoever took the lock away also took over the journal.
    if (lock?.isHeld !== false) await rollBack(journal, session, error);
    throw error;
  }
  await twice(() => settle(journal, session)).catch((error) => {
    session.warn(`done, but cleaning up failed: ${toRinstallError(error).message}; run "rinstall recover -y"`);
  });
}

/** Ends a transaction, this command's or a dead one's, the way its journal says. */
export async function settle(journal: Journal, { foundation, flush, file, warn }: Session): Promise<void> {
  if (journal.committed) {
    if (file) await flush([], [file.directory]); // The commit must be on disk before the backups go.
    finish(journal);
  } else {
    for (const warning of undo(journal)) warn(warning);
  }
  if (!file) return;
  const emptied = new Set(journal.committed ? journal.emptied : []);
  // The state directory cannot go while it holds the journal and the lock.
  foundation.markUnneeded(emptied);
  await flush([], [...directoriesOf(journal), ...[...emptied].map(parentOf)]);
  file.remove();
}

function commit(file: JournalFile | undefined): void {
  try {
    file?.commit();
  } catch (error) {
    throw systemError(`commit ${file?.path}`, error);
  }
}

async function rollBack(journal: Journal, session: Session, reason: unknown): Promise<void> {
  try {
    await twice(() => settle(journal, session));
  } catch (cause) {
    const message = `${toRinstallError(reason).message}; undoing failed too: ${toRinstallError(cause).message}`;
    const hint = session.file ? 'mend that, then run "rinstall recover -y"' : "empty the destdir before you try again";
    throw new RinstallError("recovery-failed", message, { hint, cause });
  }
}
