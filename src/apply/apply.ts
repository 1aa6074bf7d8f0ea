import { existsSync } from "node:fs";
import { hasCode, RinstallError, systemError, toRinstallError } from "../errors.js";
import { someOf } from "../os/printable.js";
import type { Site } from "../plan/site.js";
import { changesDisk, type Plan, type Planner } from "../plan/types.js";
import { provisionalDirectories } from "../record/state.js";
import { twice } from "./files.js";
import { flushToDisk, skipFlush } from "./flush.js";
import { JournalFile } from "./journal.js";
import { Lock, type LockOptions } from "./lock/lock.js";
import { ProvisionalDirectories } from "./lock/provisional.js";
import { Pauses, type Progress } from "./pauses.js";
import { type ApplyContext, execute, settle } from "./transaction.js";

export interface ApplyOptions extends LockOptions {
  /** Whether to flush to disk. By default yes, except under a destdir. */
  sync?: boolean;
  onProgress?: (progress: Progress) => void;
  onWarning?: (message: string) => void;
}

const MAX_ATTEMPTS = 10;

export type Recovery = "undone" | "finished";

/** Recovers, plans under the lock, and applies. Returns the plan that it applied. */
export async function transact<P extends Plan>(
  { site, plan: makePlan }: Planner<P>,
  options: ApplyOptions,
): Promise<P> {
  let early: P | undefined;
  if (!isInUse(site.state)) {
    // Taking the lock would create directories, and a command that cannot succeed must leave the disk untouched.
    early = await makePlan().catch((error) => (isInUse(site.state) ? undefined : Promise.reject(error)));
    if (early) assertWritable(early);
  }
  return underLock(site, options, async (context) => {
    const recovery = await recoverIn(context);
    if (recovery) context.warn(`an earlier command was interrupted; its changes were ${recovery} first`);
    // The early plan met no state directory. Anything in there now was left by a command that came in between.
    let plan = (!recovery && context.lock?.isAlone() !== false && early) || (await makePlan());
    for (let attempt = 1; ; attempt++) {
      assertWritable(plan);
      try {
        if (changesDisk(plan)) await execute(plan, context);
        return plan;
      } catch (error) {
        // No lock keeps the jobs of a parallel build from making the same directory in one destdir.
        if (site.state || attempt === MAX_ATTEMPTS || !hasCode(error, "changed-meanwhile")) throw error;
      }
      plan = await makePlan();
    }
  });
}

/** What `recover` would do. */
export function pendingRecovery({ state }: Site): Recovery | undefined {
  const journal = state && new JournalFile(state.location).read();
  return journal && (journal.committed ? "finished" : "undone");
}

export async function recover(site: Site, options: ApplyOptions): Promise<Recovery | undefined> {
  return isInUse(site.state) ? underLock(site, options, recoverIn) : undefined;
}

function isInUse(state: Site["state"]): boolean {
  return state !== undefined && (existsSync(state.location) || provisionalDirectories(state.location).length > 0);
}

async function recoverIn(context: ApplyContext): Promise<Recovery | undefined> {
  const journal = context.file?.read();
  if (!journal) return undefined;
  await settle(journal, context).catch((cause) => {
    const message = `cannot recover from an interrupted command: ${toRinstallError(cause).message}`;
    throw new RinstallError("recovery-failed", message, { hint: 'mend that, then run "rinstall recover -y"', cause });
  });
  return journal.committed ? "finished" : "undone";
}

async function underLock<T>(
  site: Site,
  options: ApplyOptions,
  work: (context: ApplyContext) => Promise<T>,
): Promise<T> {
  const { state, destdir } = site;
  const provisional = new ProvisionalDirectories(site);
  const lock = state && new Lock(state.location);
  const context: ApplyContext = {
    provisional,
    lock,
    file: state && new JournalFile(state.location),
    flush: (options.sync ?? destdir === undefined) ? flushToDisk : skipFlush,
    pauses: new Pauses(options.signal, options.onProgress),
    warn: (message) => options.onWarning?.(message),
  };
  let succeeded = false;
  try {
    if (lock) await lock.acquire(() => provisional.create(), options);
    else createDestdir(provisional, destdir?.location);
    const result = await work(context);
    succeeded = true;
    return result;
  } catch (error) {
    throw toRinstallError(error);
  } finally {
    await twice(() => {
      lock?.release();
      provisional.clear(() => lock?.isContended() ?? false);
      if (!succeeded) provisional.undoCreate();
    }).catch((error) => context.warn(`${toRinstallError(error).message}; run "rinstall recover -y"`));
  }
}

function createDestdir(provisional: ProvisionalDirectories, destdir: string | undefined): void {
  try {
    provisional.create();
  } catch (error) {
    throw systemError(`create ${destdir}`, error);
  }
}

function assertWritable({ unwritable }: Plan): void {
  if (unwritable.length === 0) return;
  throw new RinstallError("system", describeUnwritable(unwritable), {
    hint: "run as a user who may, or choose other directories",
  });
}

export function describeUnwritable(directories: readonly string[]): string {
  return `cannot write to ${someOf(directories)}: permission denied, or a read-only file system`;
}
