import type { ArchiveFile } from "../types.js";
import { assertWithinLimits, naming } from "./failures.js";
import { membersOf } from "./formats.js";
import { lookingAhead } from "./look-ahead.js";
import type { ArchiveMember } from "./member.js";
import { StoredFile } from "./stored-file.js";

/** The `loneName` of a later pass, which knows members by their position. */
export const ANY_NAME = "lone";

export interface Sink {
  write(bytes: Buffer): void;
  end(): void;
}

interface Scan {
  /** Makes a file that is no archive a member of this name, rather than an error. */
  loneName?: string;
  /** Gives the place for the member's content, if it is wanted. Members are counted from 0. */
  onMember(member: ArchiveMember, index: number): Sink | undefined;
  /** For the first pass: see that the archive is within its limit before filling large holes. */
  looksAhead?: boolean;
  /** Runs between pieces of the archive. True ends the scan early. */
  between?(): boolean | Promise<boolean>;
}

/** Streams an archive. Nothing is unpacked here, and no name in it is ever used as a path. */
export async function scanArchive(
  archive: ArchiveFile,
  { loneName, onMember, looksAhead, between }: Scan,
): Promise<void> {
  const { name } = archive;
  let [count, declared] = [0, 0];
  let file: StoredFile | undefined;
  try {
    file = await StoredFile.open(archive);
    const members = (archive.isOpaque ? asOneMember : membersOf).bind(undefined, file, loneName);
    for await (const member of looksAhead ? lookingAhead(name, members) : members()) {
      declared += member.size;
      assertWithinLimits(name, declared, count + 1);
      const sink = onMember(member, count++);
      for await (const piece of member.content) {
        sink?.write(piece);
        if (between && (await between())) return;
      }
      sink?.end();
      if (between && (await between())) return;
    }
  } catch (error) {
    throw naming(name, error);
  } finally {
    await file?.close();
  }
}

async function* asOneMember(file: StoredFile, loneName: string = ANY_NAME): AsyncGenerator<ArchiveMember> {
  const [path, linkTarget] = [Buffer.from(loneName), Buffer.alloc(0)];
  yield { path, type: "file", mode: 0o644, size: 0, mtime: 0, linkTarget, content: file.pieces(), isLone: true };
}
