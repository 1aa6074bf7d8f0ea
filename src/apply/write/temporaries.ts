import { closeSync, constants, openSync } from "node:fs";
import { systemError } from "../../errors.js";
import { parentOf } from "../../os/paths.js";
import { isAcl } from "../../plan/access/xattrs.js";
import type { MakeDirectory, Original, RecordContent, Write, WriteContent } from "../../plan/types.js";
import { createHasher, type Hasher } from "../../record/checksum.js";
import { serializeRecord } from "../../record/format.js";
import type { FileEntry } from "../../record/model.js";
import { redacted } from "../../record/private.js";
import { settledStampOf, signatureOf } from "../../record/stamp.js";
import { makeDirectory } from "../files.js";
import type { PlannedSwap } from "../group.js";
import { type Inventory, type Journal, namesOf } from "../journal.js";
import type { Pauses } from "../pauses.js";
import { isPlainCopy, stageCopies } from "./copy.js";
import { copyInPieces, preserve } from "./copy-file.js";
import type { CopyThreads } from "./copy-threads.js";
import { splitLinks, stageLinks } from "./hard-links.js";
import { applyMetadata, prepareAttributes } from "./metadata.js";
import { type Written, writeBytes, writeLink, writeTexts } from "./new-file.js";
import { failureOf, runCopy, type StagedFile } from "./temporary-file.js";

/** Builds every swap under its temporary name, beside its destination. */
export class Staging {
  /** Those that were made, and those that hold temporary names. */
  readonly directories: string[] = [];
  private readonly files: StagedFile[] = [];

  constructor(
    private readonly planned: readonly PlannedSwap[],
    private readonly journal: Journal,
    /** For the files that have no time of their own. */
    private readonly installTime: number,
  ) {}

  /** Everything but the records. Gives the regular files, for flushing. */
  async stageContent(pauses: Pauses, threads: CopyThreads): Promise<string[]> {
    const { files, directories } = this;
    const owned: [MakeDirectory, string][] = [];
    this.planned.forEach(({ swap, members }, index) => {
      const root = namesOf(this.journal, index).staged;
      directories.push(parentOf(root));
      for (const operation of members) {
        const staged = root + operation.location.slice(swap.location.length);
        if (operation.action === "mkdir") {
          directories.push(stageDirectory(operation, staged));
          if (operation.owner) owned.push([operation, staged]);
        } else
          files.push({
            operation: this.timed(operation),
            staged,
            nested: operation.location !== swap.location,
            written: undefined,
          });
      }
    });

    const hasher = this.records.length > 0 ? await createHasher() : undefined;
    const needsAttributes =
      owned.length > 0 || files.some(({ operation }) => operation.attributes || operation.content.type === "original");
    const accessOf = needsAttributes ? await prepareAttributes() : undefined;
    const { firsts, links } = splitLinks(files);
    const ofType = (type: WriteContent["type"]): StagedFile[] =>
      firsts.filter(({ operation }) => operation.content.type === type);

    const plainCopies = firsts.filter(({ operation }) => isPlainCopy(operation));
    await stageCopies(plainCopies, hasher, pauses, threads);
    const members = ofType("member");
    if (members.length > 0) await (await import("./unpack.js")).stageMembers(members, pauses);
    for (const file of ofType("original")) {
      const original = file.operation.content as Original;
      await runCopy(file, preserve(original, file.staged, accessOf as NonNullable<typeof accessOf>), pauses);
    }
    for (const file of firsts)
      if (!file.written && file.operation.content.type !== "record") await stageOther(file, hasher, pauses);
    await stageLinks(links, hasher, pauses);
    // Last, so that its owner cannot swap paths in a directory while it is being filled.
    for (const [operation, staged] of owned.reverse()) giveDirectory(operation, staged);
    return files.filter(({ written }) => written?.isRegular).map(({ staged }) => staged);
  }

  /** They come last, because they hold the checksums of the rest. Gives their files. */
  stageRecords(withStamps: boolean): string[] {
    const { records } = this;
    const byLocation = new Map<string, StagedFile>();
    for (const file of records.length > 0 ? this.files : []) byLocation.set(file.operation.location, file);
    for (const file of records) stageRecord(file, byLocation, withStamps);
    return records.map(({ staged }) => staged);
  }

  warnings(): string[] {
    return this.files.flatMap(({ operation, written }) => {
      if (!written?.refused?.length || (operation.isHidden && operation.content.type === "original")) return [];
      const outcome = written.refused.some(isAcl) ? ", so only its owner has access" : "";
      return `${operation.path} could not be given ${written.refused.join(", ")}${outcome}`;
    });
  }

  inventories(): Inventory[] {
    let next = 0;
    const nextSignature = (): string => signatureOf(((this.files[next++] as StagedFile).written as Written).stats);
    return this.planned.map(({ swap, members }) =>
      members.map(({ action, location }) => [
        location.slice(swap.location.length),
        action === "mkdir" ? null : nextSignature(),
      ]),
    );
  }

  private get records(): StagedFile[] {
    return this.files.filter(({ operation }) => operation.content.type === "record");
  }

  private timed(write: Write): Write {
    return write.mtime === undefined ? { ...write, mtime: this.installTime } : write;
  }
}

function giveDirectory({ path, mode, owner, attributes }: MakeDirectory, staged: string): void {
  try {
    const fd = openSync(staged, constants.O_RDONLY | constants.O_DIRECTORY | constants.O_NOFOLLOW);
    try {
      applyMetadata(fd, staged, { mode, owner, attributes });
    } finally {
      closeSync(fd);
    }
  } catch (error) {
    throw systemError(`create ${path}`, error);
  }
}

function stageDirectory({ path, mode, owner }: MakeDirectory, staged: string): string {
  try {
    makeDirectory(staged, owner ? 0o700 : mode);
    return staged;
  } catch (error) {
    throw systemError(`create ${path}`, error);
  }
}

async function stageOther(file: StagedFile, hasher: Hasher | undefined, pauses: Pauses): Promise<void> {
  const { operation, staged } = file;
  const { content } = operation;
  try {
    if (content.type === "link") file.written = writeLink(staged, content.target);
    if (content.type === "bytes") file.written = writeBytes(staged, content.bytes, operation, hasher);
  } catch (error) {
    throw failureOf(operation, error);
  }
  if (content.type === "file") await runCopy(file, copyInPieces(content.path, staged, operation, hasher), pauses);
  if (pauses.isDue) await pauses.take("staging", 1);
}

function stageRecord(file: StagedFile, files: Map<string, StagedFile>, withStamps: boolean): void {
  const { record, isPublic } = file.operation.content as RecordContent;
  const now = Date.now();
  const complete = (entry: FileEntry): FileEntry => {
    if (entry.awaits === undefined) return entry;
    const { written, nested } = files.get(entry.awaits) as StagedFile & { written: Written };
    const stamp = withStamps && nested ? settledStampOf(written.stats, now) : undefined;
    return Object.assign(entry, {
      checksum: written.checksum as string,
      size: written.stats.size,
      stamp,
      awaits: undefined,
    });
  };
  try {
    const displaced = record.displaced.map((layer) => ({ ...layer, entry: redacted(layer.entry) }));
    const texts = isPublic
      ? serializeRecord({ ...record, displaced }, (entry) => redacted(complete(entry)))
      : serializeRecord(record, complete);
    file.written = writeTexts(file.staged, texts, file.operation);
  } catch (error) {
    throw failureOf(file.operation, error);
  }
}
