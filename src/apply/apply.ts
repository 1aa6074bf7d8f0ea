import { existsSync } from "node:fs";
import { hasCode, RinstallError, systemError, toRinstallError } from "../errors.js";
import { changesDisk, type Ground, type Plan, type State } from "../plan/types.js";
import { provisionalDirectories } from "../record/state.js";
import { twice } from "./files.js";
import { flushToDisk, skipFlush } from "./flush.js";
import { JournalFile } from "./journal.js";
import { Lock, type LockOptions } from "./lock/lock.js";
import { Foundation } from "./lock/provisional.js";
import { Pace, type Progress } from "./pauses.js";
import { execute, type Session, settle } from "./transaction.js";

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
  ground: Ground,
  makePlan: () => Promise<P>,
  options: ApplyOptions,
): Promise<P> {
  let early: P | undefined;
  if (!isInUse(ground.state)) {
    // Taking the lock would create directories, and a command that cannot succeed must leave the disk untouched.
    early = await makePlan().catch((error) => (isInUse(ground.state) ? undefined : Promise.reject(error)));
    if (early) assertWritable(early);
  }
  return inSession(ground, options, async (session) => {
    const recovery = await recoverIn(session);
    if (recovery) session.warn(`an earlier command was interrupted; its changes were ${recovery} first`);
    // The early plan met no state directory. Anything in there now was left by a command that came in between.
    let plan = (!recovery && session.lock?.isAlone() !== false && early) || (await makePlan());
    for (let attempt = 1; ; attempt++) {
      assertWritable(plan);
      try {
        if (changesDisk(plan)) await execute(plan, session);
        return plan;
      } catch (error) {
        // No lock keeps the jobs of a parallel build from making the same directory in one destdir.
        if (ground.state || attempt === MAX_ATTEMPTS || !hasCode(error, "changed-meanwhile")) throw error;
      }
      plan = await makePlan();
    }
  });
}

/** What `recover` would do. */
export function pendingRecovery({ state }: Ground): Recovery | undefined {
  const journal = state && new JournalFile(state.directory).read();
  return journal && (journal.committed ? "finished" : "undone");
}

export async function recover(ground: Ground, options: ApplyOptions): Promise<Recovery | undefined> {
  return isInUse(ground.state) ? inSession(ground, options, recoverIn) : undefined;
}

function isInUse(state: State | undefined): boolean {
  return state !== undefined && (existsSync(state.directory) || provisionalDirectories(state.directory).length > 0);
}

async function recoverIn(session: Session): Promise<Recovery | undefined> {
  const journal = session.file?.read();
  if (!journal) return undefined;
  await settle(journal, session).catch((cause) => {
    const message = `cannot recover from an interrupted command: ${toRinstallError(cause).message}`;
    throw new RinstallError("recovery-failed", message, { hint: 'mend that, then run "rinstall recover -y"', cause });
  });
  return journal.committed ? "finished" : "undone";
}

async function inSession<T>(ground: Ground, options: ApplyOptions, work: (session: Session) => Promise<T>): Promise<T> {
  const { state, destdir } = ground;
  const foundation = new Foundation(ground);
  const lock = state && new Lock(state.directory);
  const session: Session = {
    foundation,
    lock,
    file: state && new JournalFile(state.directory),
    flush: (options.sync ?? destdir === undefined) ? flushToDisk : skipFlush,
    pace: new Pace(options.signal, options.onProgress),
    warn: (message) => options.onWarning?.(message),
  };
  let succeeded = false;
  try {
    if (lock) await lock.acquire(() => foundation.lay(), options);
    else layDestdir(foundation, destdir);
    const result = await work(session);
    succeeded = true;
    return result;
  } catch (error) {
    throw toRinstallError(error);
  } finally {
    await twice(() => {
      lock?.release();
      foundation.clear(() => lock?.isContended() ?? false);
      if (!succeeded) foundation.takeUp();
    }).catch((error) => session.warn(`${toRinstallError(error).message}; run "rinstall recover -y"`));
  }
}

function layDestdir(foundation: Foundation, destdir: string | undefined): void {
  try {
    foundation.lay();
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
  const more = directories.length > 5 ? ` and ${directories.length - 5} more` : "";
  return `cannot write to ${directories.slice(0, 5).join(", ")}${more}: permission denied, or a read-only file system`;
}
