import { closeSync, constants, openSync } from "node:fs";
import { systemError } from "../../errors.js";
import { parentOf } from "../../os/paths.js";
import { isAcl } from "../../plan/access/xattrs.js";
import type { MakeDirectory, Original, RecordContent, Write, WriteContent } from "../../plan/types.js";
import { createHasher, type Hasher } from "../../record/checksum.js";
import { serializeRecord } from "../../record/format.js";
import type { FileEntry } from "../../record/model.js";
import { redacted, redactedRecord } from "../../record/private.js";
import { settledStampOf, signatureOf } from "../../record/stamp.js";
import { makeDirectory } from "../files.js";
import type { PlannedSwap } from "../group.js";
import { type Inventory, type Journal, namesOf } from "../journal.js";
import type { Pauses } from "../pauses.js";
import { isPlainCopy, writeCopies } from "./copy.js";
import { copyInPieces, preserve } from "./copy-file.js";
import type { CopyThreads } from "./copy-threads.js";
import { splitLinks, writeHardLinks } from "./hard-links.js";
import { applyMetadata, prepareAttributes } from "./metadata.js";
import { type Written, writeBytes, writeLink, writeTexts } from "./new-file.js";
import { failureOf, runCopy, type TemporaryFile } from "./temporary-file.js";

/** Builds every swap under its temporary name, beside its destination. */
export class Temporaries {
  /** Those that were made, and those that hold temporary names. */
  readonly directories: string[] = [];
  private readonly files: TemporaryFile[] = [];

  constructor(
    private readonly planned: readonly PlannedSwap[],
    private readonly journal: Journal,
    /** For the files that have no time of their own. */
    private readonly installTime: number,
  ) {}

  /** Everything but the records. Gives the regular files, for flushing. */
  async writeContent(pauses: Pauses, threads: CopyThreads): Promise<string[]> {
    const { files, directories } = this;
    const owned: [MakeDirectory, string][] = [];
    this.planned.forEach(({ swap, members }, index) => {
      const root = namesOf(this.journal, index).temporary;
      directories.push(parentOf(root));
      for (const operation of members) {
        const temporary = root + operation.location.slice(swap.location.length);
        if (operation.action === "mkdir") {
          directories.push(writeDirectory(operation, temporary));
          if (operation.owner) owned.push([operation, temporary]);
        } else
          files.push({
            operation: this.timed(operation),
            temporary,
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
    const ofType = (type: WriteContent["type"]): TemporaryFile[] =>
      firsts.filter(({ operation }) => operation.content.type === type);

    const plainCopies = firsts.filter(({ operation }) => isPlainCopy(operation));
    await writeCopies(plainCopies, hasher, pauses, threads);
    const members = ofType("member");
    if (members.length > 0) await (await import("./unpack.js")).writeMembers(members, pauses);
    for (const file of ofType("original")) {
      const original = file.operation.content as Original;
      await runCopy(file, preserve(original, file.temporary, accessOf as NonNullable<typeof accessOf>), pauses);
    }
    for (const file of firsts)
      if (!file.written && file.operation.content.type !== "record") await writeOther(file, hasher, pauses);
    await writeHardLinks(links, hasher, pauses);
    // Last, so that its owner cannot swap paths in a directory while it is being filled.
    for (const [operation, temporary] of owned.reverse()) giveDirectory(operation, temporary);
    return files.filter(({ written }) => written?.isRegular).map(({ temporary }) => temporary);
  }

  /** They come last, because they hold the checksums of the rest. Gives their files. */
  writeRecords(withStamps: boolean): string[] {
    const { records } = this;
    const byLocation = new Map<string, TemporaryFile>();
    for (const file of records.length > 0 ? this.files : []) byLocation.set(file.operation.location, file);
    for (const file of records) writeRecord(file, byLocation, withStamps);
    return records.map(({ temporary }) => temporary);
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
    const nextSignature = (): string => signatureOf(((this.files[next++] as TemporaryFile).written as Written).stats);
    return this.planned.map(({ swap, members }) =>
      members.map(({ action, location }) => [
        location.slice(swap.location.length),
        action === "mkdir" ? null : nextSignature(),
      ]),
    );
  }

  private get records(): TemporaryFile[] {
    return this.files.filter(({ operation }) => operation.content.type === "record");
  }

  private timed(write: Write): Write {
    return write.mtime === undefined ? { ...write, mtime: this.installTime } : write;
  }
}

function giveDirectory({ path, mode, owner, attributes }: MakeDirectory, temporary: string): void {
  try {
    const fd = openSync(temporary, constants.O_RDONLY | constants.O_DIRECTORY | constants.O_NOFOLLOW);
    try {
      applyMetadata(fd, temporary, { mode, owner, attributes });
    } finally {
      closeSync(fd);
    }
  } catch (error) {
    throw systemError(`create ${path}`, error);
  }
}

function writeDirectory({ path, mode, owner }: MakeDirectory, temporary: string): string {
  try {
    makeDirectory(temporary, owner ? 0o700 : mode);
    return temporary;
  } catch (error) {
    throw systemError(`create ${path}`, error);
  }
}

async function writeOther(file: TemporaryFile, hasher: Hasher | undefined, pauses: Pauses): Promise<void> {
  const { operation, temporary } = file;
  const { content } = operation;
  try {
    if (content.type === "link") file.written = writeLink(temporary, content.target);
    if (content.type === "bytes") file.written = writeBytes(temporary, content.bytes, operation, hasher);
  } catch (error) {
    throw failureOf(operation, error);
  }
  if (content.type === "file") await runCopy(file, copyInPieces(content.path, temporary, operation, hasher), pauses);
  if (pauses.isDue) await pauses.take("staging", 1);
}

function writeRecord(file: TemporaryFile, files: Map<string, TemporaryFile>, withStamps: boolean): void {
  const { record, isPublic } = file.operation.content as RecordContent;
  const now = Date.now();
  const complete = (entry: FileEntry): FileEntry => {
    if (entry.awaits === undefined) return entry;
    const { written, nested } = files.get(entry.awaits) as TemporaryFile & { written: Written };
    const stamp = withStamps && nested ? settledStampOf(written.stats, now) : undefined;
    return Object.assign(entry, {
      checksum: written.checksum as string,
      size: written.stats.size,
      stamp,
      awaits: undefined,
    });
  };
  try {
    const texts = isPublic
      ? serializeRecord(redactedRecord(record), (entry) => redacted(complete(entry)))
      : serializeRecord(record, complete);
    file.written = writeTexts(file.temporary, texts, file.operation);
  } catch (error) {
    throw failureOf(file.operation, error);
  }
}
