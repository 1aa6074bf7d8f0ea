import { buffer } from "node:stream/consumers";
import { createCRC32, type IHasher } from "hash-wasm";
import { type Entry, fromRandomAccessReaderPromise, RandomAccessReader, type ZipFile } from "yauzl";
import { RinstallError } from "../../../errors.js";
import { inflated, inflatedAtOnce } from "../compression/deflate.js";
import { assertWithinLimits, beyondLimit, damaged, MAX_MEMBERS, unsupported } from "../failures.js";
import type { ArchiveMember } from "../member.js";
import { PIECE_BYTES, type StoredFile } from "../stored-file.js";
import { attributesOf, isFinderData, pathOf } from "./entry.js";
import { ENTRY_MAGIC, type Extent, extentOfZip } from "./extent.js";

const [STORED, DEFLATE] = [0, 8];
const OTHER_METHODS: Record<number, string> = {
  9: "Deflate64",
  12: "bzip2",
  14: "LZMA",
  93: "zstd",
  95: "xz",
  98: "PPMd",
};
const MAX_LINK_BYTES = 4095;

/** yauzl reads only headers through this, and so never owns the descriptor. */
class HeaderReader extends RandomAccessReader {
  constructor(
    private readonly file: StoredFile,
    private readonly start: number,
  ) {
    super();
  }

  override read(
    into: Buffer,
    offset: number,
    length: number,
    position: number,
    done: (error: Error | null) => void,
  ): void {
    this.file
      .read(this.start + position, length)
      .then((bytes) => done(bytes.copy(into, offset) < length ? damaged("it ends too early") : null))
      .catch(done);
  }
}

/** Of a file that starts as a zip. One that lies further in is a member, which shows only if this one is cut short. */
export async function* membersOfZip(file: StoredFile): AsyncGenerator<ArchiveMember> {
  const extent = await extentOfZip(file);
  if (extent && extent.start > 0) throw damaged("it ends too early, or its zip headers are invalid");
  yield* membersOfZipAt(file, extent ?? { start: 0, end: await file.size() });
}

export async function* membersOfZipAt(file: StoredFile, extent: Extent): AsyncGenerator<ArchiveMember> {
  const crc = await createCRC32();
  let room = extent.end - extent.start;
  try {
    const options = { autoClose: false, decodeStrings: false, validateEntrySizes: false };
    const open = (): Promise<ZipFile> =>
      fromRandomAccessReaderPromise(new HeaderReader(file, extent.start), room, options);
    const zip = await open();
    if (zip.entryCount > MAX_MEMBERS) throw beyondLimit(`more than the limit of ${MAX_MEMBERS} members`);
    let stated = 0;
    for await (const entry of (await open()).eachEntry()) {
      if (!isFinderData(entry.fileNameRaw)) stated += entry.uncompressedSize;
      assertWithinLimits(file.name, stated, 0);
    }
    for await (const entry of zip.eachEntry()) {
      room -= entry.compressedSize;
      if (room < 0) throw damaged("its members are larger than itself");
      const path = pathOf(entry);
      const start = extent.start + (await startOf(zip, entry));
      if (isFinderData(path)) continue;
      yield await memberOf(entry, path, checked(contentOf(file, start, entry), entry, crc));
    }
    // No checksum covers the count of members.
    const next = await file.read(extent.start + Number(zip.readEntryCursor), ENTRY_MAGIC.length);
    if (next.toString() === ENTRY_MAGIC) throw damaged("it has more members than it says");
  } catch (error) {
    throw error instanceof RinstallError ? error : refusalFor((error as Error).message);
  }
}

function refusalFor(complaint: string): RinstallError {
  if (complaint.includes("encryption")) return unsupported("encryption");
  if (complaint.includes("multi-disk")) return unsupported("several volumes");
  return damaged(complaint.includes("truncated") ? "it ends too early" : "its zip headers are invalid");
}

/** Where the member's data is, if we can read it. */
async function startOf(zip: ZipFile, entry: Entry): Promise<number> {
  const { compressionMethod: method } = entry;
  const local = await zip.readLocalFileHeaderPromise(entry);
  // Nor does one cover a name, but each is stored twice.
  if (!local.fileName.equals(entry.fileNameRaw) || local.compressionMethod !== method) {
    throw damaged(`the two headers of ${pathOf(entry)} differ`);
  }
  if (entry.isEncrypted()) throw unsupported("encryption");
  if (method !== STORED && method !== DEFLATE) throw unsupported(`the zip method ${OTHER_METHODS[method] ?? method}`);
  return local.fileDataStart;
}

async function memberOf(entry: Entry, path: Buffer, content: AsyncGenerator<Buffer>): Promise<ArchiveMember> {
  const { uncompressedSize: size } = entry;
  const attributes = attributesOf(entry, path);
  const isLink = attributes.type === "symlink";
  if (isLink && size > MAX_LINK_BYTES) throw damaged(`the link ${path} has too long a target`);
  if (attributes.type === "directory" && size > 0) throw damaged(`the directory ${path} has content`);
  const linkTarget = isLink ? await buffer(content) : Buffer.alloc(0);
  const mtime = entry.lastModFileDate === 0 ? 0 : entry.getLastModDate().getTime();
  return { ...attributes, path, size, mtime, linkTarget, content };
}

async function* contentOf(file: StoredFile, start: number, entry: Entry): AsyncGenerator<Buffer> {
  const { compressionMethod, compressedSize, uncompressedSize } = entry;
  const stored = file.pieces(start, start + compressedSize);
  if (compressionMethod === STORED || compressedSize === 0) return yield* stored;
  if (Math.max(compressedSize, uncompressedSize) > PIECE_BYTES) return yield* inflated(stored);
  const whole = inflatedAtOnce(await file.read(start, compressedSize), uncompressedSize);
  if (!whole) throw wrongSize(entry);
  yield whole;
}

async function* checked(content: AsyncGenerator<Buffer>, entry: Entry, crc: IHasher): AsyncGenerator<Buffer> {
  let left = entry.uncompressedSize;
  crc.init();
  for await (const piece of content) {
    left -= piece.length;
    if (left < 0) break;
    crc.update(piece);
    yield piece;
  }
  if (left !== 0) throw wrongSize(entry);
  if (Number.parseInt(crc.digest(), 16) !== entry.crc32) throw damaged(`${pathOf(entry)} has a wrong checksum`);
}

function wrongSize(entry: Entry): RinstallError {
  return damaged(`${pathOf(entry)} has a wrong size`);
}
