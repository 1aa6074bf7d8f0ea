// A zstd frame may state its decoded size, and its blocks can be stepped over without decoding them (RFC 8878).
import type { StoredFile } from "../../stored-file.js";

const FRAME_MAGIC = 0xfd2fb528;
/** Without its last four bits. */
const SKIPPABLE_MAGIC = 0x184d2a5;
const MAX_HEADER_BYTES = 18;
const BLOCK_HEADER_BYTES = 3;
const RUN_BLOCK = 1;
/** Enough for twice the limit on an archive, in whole blocks. */
const MAX_STEPS = 262_144;

/** Stops at a frame that states no size, as one made from a pipe, and at whatever is not in order. */
export async function statedSizeOfZstd(file: StoredFile): Promise<number> {
  let [position, total] = [0, 0];
  for (let steps = 0; steps < MAX_STEPS; steps++) {
    const header = await file.read(position, MAX_HEADER_BYTES);
    if (header.length < MAX_HEADER_BYTES) break;
    if (header.readUInt32LE() >>> 4 === SKIPPABLE_MAGIC) {
      position += 8 + header.readUInt32LE(4);
      continue;
    }
    const flags = header.readUInt8(4);
    const isOneSegment = (flags >> 5) & 1;
    const sizeAt = 6 - isOneSegment + ([0, 1, 2, 4][flags & 3] as number);
    const sizeBytes = [isOneSegment, 2, 4, 8][flags >> 6] as number;
    if (header.readUInt32LE() !== FRAME_MAGIC || sizeBytes === 0) break;
    total += header.subarray(sizeAt, sizeAt + sizeBytes).reduceRight((sum, byte) => sum * 256 + byte, 0);
    if (sizeBytes === 2) total += 256;
    position += sizeAt + sizeBytes;
    for (let isLast = false; !isLast && steps < MAX_STEPS; steps++) {
      const bytes = await file.read(position, BLOCK_HEADER_BYTES);
      if (bytes.length < BLOCK_HEADER_BYTES) return total;
      const block = bytes.readUIntLE(0, BLOCK_HEADER_BYTES);
      isLast = (block & 1) === 1;
      position += BLOCK_HEADER_BYTES + (((block >> 1) & 3) === RUN_BLOCK ? 1 : block >> 3);
    }
    if (flags & 4) position += 4; // A checksum.
  }
  return total;
}
