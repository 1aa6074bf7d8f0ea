// Writing a tar. Its bytes depend only on the members given: all belong to user 0.

import { closeSync, openSync, readSync } from "node:fs";
import { Header, type HeaderData } from "tar/header";
import { RinstallError, systemError } from "../errors.js";
import { paddingAfter, TAR_BLOCK } from "../source/archive/tar/header.js";

export const PIECE_BYTES = 256 * 1024;

export type TarMember = { path: string; mode: number; mtime: Date } & (
  | {
      type: "file";
      size: number;
      /** The bytes, or the location of a file with them. */
      content: Uint8Array | string;
      /** Files with the same one are stored once, as hard links. */
      inode?: unknown;
    }
  | { type: "link"; target: string }
  | { type: "directory" }
);

export function* tarOf(members: readonly TarMember[]): Generator<Buffer> {
  const originals = new Map<unknown, string>();
  for (const member of members) {
    const { path, mode, mtime } = member;
    if (member.type === "link") {
      yield* headersOf({ type: "SymbolicLink", path, linkpath: member.target, mode: 0o777, mtime });
    } else if (member.type === "directory") {
      yield* headersOf({ type: "Directory", path: `${path}/`, mode, mtime });
    } else if (originals.has(member.inode)) {
      yield* headersOf({ type: "Link", path, linkpath: originals.get(member.inode), mode, mtime });
    } else {
      const { size, content, inode } = member;
      if (inode !== undefined) originals.set(inode, path);
      yield* headersOf({ type: "File", path, size, mode, mtime });
      yield* typeof content === "string" ? piecesOf(content, size) : [Buffer.from(content)];
      yield Buffer.alloc(paddingAfter(size));
    }
  }
  yield Buffer.alloc(2 * TAR_BLOCK);
}

function* headersOf(data: HeaderData): Generator<Buffer> {
  const block = Buffer.alloc(TAR_BLOCK);
  const isCutShort = new Header({ uid: 0, gid: 0, size: 0, ...data }).encode(block);
  // GNU long names rather than pax records, in which rinstall 0.3.0 cannot read a name that holds a newline.
  const longNames = [
    ["NextFileHasLongLinkpath", data.linkpath],
    ["NextFileHasLongPath", data.path],
  ] as const;
  for (const [type, name] of isCutShort ? longNames : []) {
    if (name === undefined) continue;
    const body = Buffer.from(`${name}\0`);
    yield* headersOf({ type, path: "././@LongLink", size: body.length, mode: 0o644, mtime: data.mtime });
    yield Buffer.concat([body, Buffer.alloc(paddingAfter(body.length))]);
  }
  yield block;
}

function* piecesOf(path: string, size: number): Generator<Buffer> {
  let fd: number | undefined;
  try {
    fd = openSync(path, "r");
    for (let left = size; ; ) {
      // One byte more than is due, to notice a file that grew.
      const piece = Buffer.allocUnsafe(Math.min(left + 1, PIECE_BYTES));
      const length = readSync(fd, piece);
      if (length === 0 && left === 0) return;
      left -= length;
      if (length === 0 || left < 0) {
        throw new RinstallError("changed-meanwhile", `${path} changed while it was being packed`, {
          hint: "run the command again",
        });
      }
      yield piece.subarray(0, length);
    }
  } catch (error) {
    throw systemError(`read ${path}`, error);
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}
