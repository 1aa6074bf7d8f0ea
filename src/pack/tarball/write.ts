import { pipeline, Readable } from "node:stream";
import { createGzip } from "node:zlib";
import type { Item } from "../../source/archive/tree.js";
import { PIECE_BYTES, type TarMember, tarOf } from "../tar.js";
import { hardLinksAmong } from "./hard-links.js";

/** The bytes of a .tar.gz. They depend only on the items, the top directory's name and the time given. */
export function packArchive(items: readonly Item[], top: string, mtime: Date): AsyncIterable<Buffer> {
  const originals = hardLinksAmong(items);
  const members = items.map((item): TarMember => {
    const common = { path: top + item.path, mode: item.type !== "file" || item.mode & 0o111 ? 0o755 : 0o644, mtime };
    if (item.type === "link") return { ...common, type: "link", target: item.target };
    if (item.type !== "file") return { ...common, type: "directory" };
    const content = item.content?.type === "bytes" ? item.content.bytes : (item.content as { path: string }).path;
    return { ...common, type: "file", size: item.size, content, inode: originals.get(item) ?? item };
  });
  const blocks = Readable.from(tarOf(members), { objectMode: false, highWaterMark: PIECE_BYTES });
  // A failure of either stream comes out of the iteration.
  return pipeline(blocks, createGzip({ chunkSize: PIECE_BYTES }), () => {});
}
