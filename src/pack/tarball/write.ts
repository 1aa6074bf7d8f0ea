import { closeSync, openSync, readSync } from "node:fs";
import { pipeline, Readable } from "node:stream";
import { createGzip } from "node:zlib";
import { Header, type HeaderData } from "tar/header";
import { RinstallError, systemError } from "../../errors.js";
import { paddingAfter, TAR_BLOCK } from "../../source/archive/tar/header.js";
import type { Item } from "../../source/archive/tree.js";
import { hardLinksAmong } from "./hard-links.js";

const PIECE_BYTES = 256 * 1024;

/** The bytes of a .tar.gz. They depend only on the items, the top directory's name and the time given. */
export function packArchive(items: readonly Item[], top: string, mtime: Date): AsyncIterable<Buffer> {
  const blocks = Readable.from(tarOf(items, top, mtime), { objectMode: false, highWaterMark: PIECE_BYTES });
  // A failure of either stream comes out of the iteration.
  return pipeline(blocks, createGzip({ chunkSize: PIECE_BYTES }), () => {});
}

function* tarOf(items: readonly Item[], top: string, mtime: Date): Generator<Buffer> {
  const originals = hardLinksAmong(items);
  for (const item of items) {
    const path = top + item.path;
    const original = originals.get(item);
    const mode = item.mode & 0o111 ? 0o755 : 0o644;
    if (item.type === "link") {
      yield* headersOf({ type: "SymbolicLink", path, linkpath: item.target, mode: 0o777, mtime });
    } else if (original) {
      yield* headersOf({ type: "Link", path, linkpath: top + original.path, mode, mtime });
    } else if (item.type === "file") {
      yield* headersOf({ type: "File", path, size: item.size, mode, mtime });
      if (item.content?.type === "bytes") yield Buffer.from(item.content.bytes);
      else if (item.content?.type === "file") yield* piecesOf(item.content.path, item.size);
      yield Buffer.alloc(paddingAfter(item.size));
    } else {
      yield* headersOf({ type: "Directory", path: `${path}/`, mode: 0o755, mtime });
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
