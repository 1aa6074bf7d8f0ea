import { systemError } from "../../errors.js";
import { parentOf } from "../../paths.js";
import type { MakeDirectory, WriteContent } from "../../plan/types.js";
import { createHasher, type Hasher } from "../../record/checksum.js";
import { serializeRecord } from "../../record/format.js";
import type { FileEntry, PackageRecord } from "../../record/model.js";
import { settledStampOf, signatureOf } from "../../record/stamp.js";
import { makeDirectory } from "../files.js";
import type { Work } from "../group.js";
import { type Inventory, type Journal, namesOf } from "../journal.js";
import type { Pace } from "../pauses.js";
import { stageCopies } from "./copy.js";
import type { Helpers } from "./copy-threads.js";
import { failureOf, type Job, runCopy } from "./staged-file.js";
import { copyInPieces, preserve, type Written, writeBytes, writeLink, writeTexts } from "./write.js";

/** Builds every unit under its temporary name, beside its destination. */
export class Staging {
  /** Those that were made, and those that hold temporary names. */
  readonly directories: string[] = [];
  private readonly jobs: Job[] = [];

  constructor(
    private readonly work: readonly Work[],
    private readonly journal: Journal,
  ) {}

  /** Everything but the records. Gives the regular files, for flushing. */
  async stageContent(pace: Pace, helpers: Helpers): Promise<string[]> {
    const { jobs, directories } = this;
    this.work.forEach(({ unit, members }, index) => {
      const root = namesOf(this.journal, index).staged;
      directories.push(parentOf(root));
      for (const operation of members) {
        const staged = root + operation.location.slice(unit.location.length);
        if (operation.action === "mkdir") directories.push(stageDirectory(operation, staged));
        else jobs.push({ operation, staged, nested: operation.location !== unit.location, written: undefined });
      }
    });

    const hasher = this.jobsOf("record").length > 0 ? await createHasher() : undefined;
    await stageCopies(
      this.jobsOf("file").filter(({ operation }) => !operation.owner),
      hasher,
      pace,
      helpers,
    );
    const members = this.jobsOf("member");
    if (members.length > 0) await (await import("./unpack.js")).stageMembers(members, pace);
    for (const job of jobs)
      if (!job.written && job.operation.content.type !== "record") await stageOther(job, hasher, pace);
    return jobs.filter(({ written }) => written?.isRegular).map(({ staged }) => staged);
  }

  /** They come last, because they hold the checksums of the rest. Gives their files. */
  stageRecords(withStamps: boolean): string[] {
    const records = this.jobsOf("record");
    const byLocation = new Map<string, Job>();
    for (const job of records.length > 0 ? this.jobs : []) byLocation.set(job.operation.location, job);
    for (const job of records) stageRecord(job, byLocation, withStamps);
    return records.map(({ staged }) => staged);
  }

  inventories(): Inventory[] {
    let next = 0;
    const nextSignature = (): string => signatureOf(((this.jobs[next++] as Job).written as Written).stats);
    return this.work.map(({ unit, members }) =>
      members.map(({ action, location }) => [
        location.slice(unit.location.length),
        action === "mkdir" ? null : nextSignature(),
      ]),
    );
  }

  private jobsOf(type: WriteContent["type"]): Job[] {
    return this.jobs.filter(({ operation }) => operation.content.type === type);
  }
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
  const complete = (entry: FileEntry): FileEntry => {
    if (entry.awaits === undefined) return entry;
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
    job.written = writeTexts(job.staged, serializeRecord(record, complete), job.operation);
  } catch (error) {
    throw failureOf(job.operation, error);
  }
}
