import { systemError } from "../../errors.js";
import { decompressed } from "./decompress.js";
import { type ArchiveMember, assertWithinLimits, MAX_MEMBERS, naming } from "./member.js";
import { membersOfTar } from "./tar/read.js";

/** Room for headers and padding, on top of the limit on content. */
const MAX_OVERHEAD_BYTES = MAX_MEMBERS * 2048;

export interface Sink {
  write(bytes: Buffer): void;
  end(): void;
}

export interface Scan {
  /** Gives the place for the member's content, if it is wanted. Members are counted from 0. */
  onMember(member: ArchiveMember, index: number): Sink | undefined;
  /** Runs between pieces of the archive. True ends the scan early. */
  between?(): boolean | Promise<boolean>;
}

/** Streams an archive. Nothing is unpacked here, and no name in it is ever used as a path. */
export async function scanArchive(path: string, name: string, { onMember, between }: Scan): Promise<void> {
  let [count, declared] = [0, 0];
  try {
    for await (const member of membersOfTar(piecesOf(path, name))) {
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
  }
}

async function* piecesOf(path: string, name: string): AsyncGenerator<Buffer> {
  let read = 0;
  try {
    for await (const piece of decompressed(path)) {
      read += piece.length;
      assertWithinLimits(name, read - MAX_OVERHEAD_BYTES, 0);
      yield piece;
    }
  } catch (error) {
    throw systemError(`read ${name}`, error);
  }
}
