import { systemError } from "../errors.js";
import { parentOf } from "../paths.js";
import type { MakeDirectory } from "../plan/types.js";
import { createHasher, type Hasher } from "../record/checksum.js";
import { serializeRecord } from "../record/format.js";
import { isLink, type PackageRecord, type RecordEntry } from "../record/model.js";
import { settledStampOf, signatureOf } from "../record/stamp.js";
import { makeDirectory } from "./files.js";
import { failureOf, type Job, runCopy } from "./job.js";
import { type Inventory, type Journal, namesOf } from "./journal.js";
import type { Pace } from "./pace.js";
import type { Work } from "./units.js";
import { copyInPieces, preserve, writeBytes, writeLink } from "./write.js";

/** For progress: making a file takes about as long as copying this many bytes. */
const FILE_WEIGHT = 32 * 1024;

export interface Staged {
  inventories: Inventory[];
  /** What must be flushed before the first rename. */
  files: string[];
  directories: string[];
}

/** Builds every unit under its temporary name, beside its destination. */
export async function stage(work: readonly Work[], journal: Journal, pace: Pace, withStamps: boolean): Promise<Staged> {
  const jobs = new Map<string, Job>();
  const directories: string[] = [];
  work.forEach(({ unit, members }, index) => {
    const root = namesOf(journal, index).staged;
    directories.push(parentOf(root));
    for (const operation of members) {
      const staged = root + operation.location.slice(unit.location.length);
      if (operation.action === "mkdir") directories.push(stageDirectory(operation, staged));
      else jobs.set(operation.location, { operation, staged, nested: staged !== root });
    }
  });

  const all = [...jobs.values()];
  const records = all.filter(({ operation }) => operation.content.type === "record");
  await stageContent(all, records.length > 0 ? await createHasher() : undefined, pace);
  const members = all.filter(({ operation }) => operation.content.type === "member");
  if (members.length > 0) await (await import("./unpack.js")).stageMembers(members, pace);
  for (const job of records) stageRecord(job, jobs, withStamps);

  const inventories = work.map(({ unit, members }) =>
    members.map(({ location }): Inventory[number] => {
      const written = jobs.get(location)?.written;
      return [location.slice(unit.location.length), written ? signatureOf(written.stats) : null];
    }),
  );
  return {
    inventories,
    directories,
    files: all.filter(({ written }) => written?.isRegular).map(({ staged }) => staged),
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

async function stageContent(jobs: readonly Job[], hasher: Hasher | undefined, pace: Pace): Promise<void> {
  const total = jobs.reduce(
    (sum, { operation: { content } }) => sum + FILE_WEIGHT + ("size" in content ? content.size : 0),
    0,
  );
  let done = 0;
  const advance = (bytes: number): number => {
    done += bytes;
    return Math.min(1, done / total);
  };
  for (const job of jobs) {
    const { operation, staged } = job;
    const { content } = operation;
    const before = done;
    try {
      if (content.type === "link") job.written = writeLink(staged, content.target);
      else if (content.type === "bytes") job.written = writeBytes(staged, content.bytes, operation, hasher);
      else if (content.type === "file")
        await runCopy(job, copyInPieces(content.path, staged, operation, hasher), pace, advance);
      else if (content.type === "original") await runCopy(job, preserve(content.path, staged), pace, advance);
      else continue;
    } catch (error) {
      throw failureOf(operation, error);
    }
    done = before + FILE_WEIGHT + ("size" in content ? content.size : 0);
    if (pace.isDue) await pace.pause("staging", done / total);
  }
}

function stageRecord(job: Job, jobs: Map<string, Job>, withStamps: boolean): void {
  const { record } = job.operation.content as { record: PackageRecord };
  const now = Date.now();
  const complete = (entry: RecordEntry): RecordEntry => {
    if (isLink(entry) || entry.awaits === undefined) return entry;
    const { written, nested } = jobs.get(entry.awaits) as Required<Job>;
    const stamp = withStamps && nested ? settledStampOf(written.stats, now) : undefined;
    return { ...entry, checksum: written.checksum as string, size: written.stats.size, stamp, awaits: undefined };
  };
  try {
    const text = serializeRecord({ ...record, entries: record.entries.map(complete) });
    job.written = writeBytes(job.staged, Buffer.from(text), job.operation);
  } catch (error) {
    throw failureOf(job.operation, error);
  }
}
