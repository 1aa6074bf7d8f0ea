import { systemError } from "../errors.js";
import { parentOf } from "../paths.js";
import type { MakeDirectory } from "../plan/types.js";
import { createHasher, type Hasher } from "../record/checksum.js";
import { serializeRecord } from "../record/format.js";
import { isLink, type PackageRecord, type RecordEntry } from "../record/model.js";
import { settledStampOf, signatureOf } from "../record/stamp.js";
import { stageCopies } from "./copy.js";
import { makeDirectory } from "./files.js";
import type { Helpers } from "./helpers.js";
import { failureOf, type Job, runCopy } from "./job.js";
import { type Inventory, type Journal, namesOf } from "./journal.js";
import type { Pace } from "./pace.js";
import type { Work } from "./units.js";
import { copyInPieces, preserve, type Written, writeBytes, writeLink } from "./write.js";

export interface Staged {
  inventories: Inventory[];
  /** What must be flushed before the first rename. */
  files: string[];
  directories: string[];
}

/** Builds every unit under its temporary name, beside its destination. */
export async function stage(
  work: readonly Work[],
  journal: Journal,
  pace: Pace,
  helpers: Helpers,
  withStamps: boolean,
): Promise<Staged> {
  const jobs: Job[] = [];
  const directories: string[] = [];
  work.forEach(({ unit, members }, index) => {
    const root = namesOf(journal, index).staged;
    directories.push(parentOf(root));
    for (const operation of members) {
      const staged = root + operation.location.slice(unit.location.length);
      if (operation.action === "mkdir") directories.push(stageDirectory(operation, staged));
      else jobs.push({ operation, staged, nested: operation.location !== unit.location, written: undefined });
    }
  });

  const ofType = (type: string): Job[] => jobs.filter(({ operation }) => operation.content.type === type);
  const [records, members] = [ofType("record"), ofType("member")];
  const hasher = records.length > 0 ? await createHasher() : undefined;
  await stageCopies(
    ofType("file").filter(({ operation }) => !operation.owner),
    hasher,
    pace,
    helpers,
  );
  if (members.length > 0) await (await import("./unpack.js")).stageMembers(members, pace);
  for (const job of jobs)
    if (!job.written && job.operation.content.type !== "record") await stageOther(job, hasher, pace);
  const byLocation = new Map<string, Job>();
  for (const job of records.length > 0 ? jobs : []) byLocation.set(job.operation.location, job);
  for (const job of records) stageRecord(job, byLocation, withStamps);

  let next = 0;
  const inventories = work.map(({ unit, members }) =>
    members.map(({ action, location }): Inventory[number] => [
      location.slice(unit.location.length),
      action === "mkdir" ? null : signatureOf(((jobs[next++] as Job).written as Written).stats),
    ]),
  );
  return {
    inventories,
    directories,
    files: jobs.filter(({ written }) => written?.isRegular).map(({ staged }) => staged),
  };
}

function stageDirectory({ path, mode }: MakeDirectory, staged: string): string {
  try {
    makeDirectory(staged, mode);
    return staged;
  } catch (error) {
    throw systemError(`create ${path}`, error);
  }
}

async function stageOther(job: Job, hasher: Hasher | undefined, pace: Pace): Promise<void> {
  const { operation, staged } = job;
  const { content } = operation;
  try {
    if (content.type === "link") job.written = writeLink(staged, content.target);
    if (content.type === "bytes") job.written = writeBytes(staged, content.bytes, operation, hasher);
  } catch (error) {
    throw failureOf(operation, error);
  }
  if (content.type === "file") await runCopy(job, copyInPieces(content.path, staged, operation, hasher), pace);
  if (content.type === "original") await runCopy(job, preserve(content.path, staged), pace);
  if (pace.isDue) await pace.pause("staging", 1);
}

function stageRecord(job: Job, jobs: Map<string, Job>, withStamps: boolean): void {
  const { record } = job.operation.content as { record: PackageRecord };
  const now = Date.now();
  const complete = (entry: RecordEntry): RecordEntry => {
    if (isLink(entry) || entry.awaits === undefined) return entry;
    const { written, nested } = jobs.get(entry.awaits) as Job & { written: Written };
    const { path, replace, mode, offered, sourceStamp } = entry;
    const stamp = withStamps && nested ? settledStampOf(written.stats, now) : undefined;
    return {
      path,
      checksum: written.checksum as string,
      replace,
      mode,
      size: written.stats.size,
      offered,
      sourceStamp,
      stamp,
    };
  };
  try {
    const text = serializeRecord({ ...record, entries: record.entries.map(complete) });
    job.written = writeBytes(job.staged, Buffer.from(text), job.operation);
  } catch (error) {
    throw failureOf(job.operation, error);
  }
}
