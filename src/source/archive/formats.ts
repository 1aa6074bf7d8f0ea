import { decompressed, isCompressed, statedSizeOf } from "./decompress.js";
import { assertWithinLimits, MAX_MEMBERS, unsupported } from "./failures.js";
import type { ArchiveMember } from "./member.js";
import { magicOf, type StoredFile } from "./stored-file.js";
import { resemblesTar, TAR_BLOCK } from "./tar/header.js";
import { membersOfTar } from "./tar/read.js";

interface Format {
  name: string;
  magic: RegExp;
  reader(): Promise<(file: StoredFile) => AsyncGenerator<ArchiveMember>>;
}

/** Tar has no row: it has no sure magic, and so is what remains. It alone may have compression around it. */
const FORMATS: Format[] = [
  { name: "zip", magic: /^504b(0304|0506)/, reader: async () => (await import("./zip/read.js")).membersOfZip },
];
const UNSUPPORTED: Record<string, RegExp> = {
  "lzip compression": /^4c5a495001/,
  "lzma compression": /^5d0000(?!0{14})/,
  "lz4 compression": /^04224d18/,
  "lzop compression": /^894c5a4f/,
  "compress (.Z) compression": /^1f9d/,
  "several volumes": /^504b0708/,
  "the 7z format": /^377abcaf271c/,
};
/** A script, or ELF, Mach-O or Windows code. */
const PROGRAM = /^(2321|7f454c46|cffaedfe|cafebabe|4d5a)/;
/** Room for headers and padding, on top of the limit on content. */
const MAX_TAR_OVERHEAD_BYTES = MAX_MEMBERS * 2 * TAR_BLOCK;

/** The members of any format. With `loneName`, what is no archive is its own one member. */
export async function* membersOf(file: StoredFile, loneName?: string): AsyncGenerator<ArchiveMember> {
  const magic = await file.magic();
  for (const [feature, pattern] of Object.entries(UNSUPPORTED)) {
    if (pattern.test(magic)) throw unsupported(feature);
  }
  const read = await formatOf(magic)?.reader();
  yield* read ? read(file) : ((await membersAfterStub(file, loneName)) ?? membersOfStream(file, loneName));
}

/**
 * Of a zip that follows something else, if this is one. A program that carries a zip, as an executable jar does, is
 * never opened, since a later pass could not tell whether the first had taken it whole.
 */
async function membersAfterStub(
  file: StoredFile,
  loneName?: string,
): Promise<AsyncGenerator<ArchiveMember> | undefined> {
  const start = await file.read(0, TAR_BLOCK);
  const isProgram = PROGRAM.test(magicOf(start));
  if ((isProgram && loneName !== undefined) || resemblesTar(start) || (await isCompressed(file))) return undefined;
  const extent = await (await import("./zip/extent.js")).extentOfZip(file);
  if (extent && isProgram) throw unsupported("a program before a zip");
  return extent && (await import("./zip/read.js")).membersOfZipAt(file, extent);
}

function formatOf(start: string): Format | undefined {
  return FORMATS.find(({ magic }) => magic.test(start));
}

/** A tar or a lone file, which show only once they are decompressed. */
async function* membersOfStream(file: StoredFile, loneName?: string): AsyncGenerator<ArchiveMember> {
  const pieces = decompressed(file);
  try {
    let start = Buffer.alloc(0);
    while (start.length < TAR_BLOCK) {
      const { done, value } = await pieces.next();
      if (done) break;
      start = Buffer.concat([start, value]);
    }
    const inner = formatOf(magicOf(start));
    if (inner) throw unsupported(`compression around a ${inner.name}`);
    async function* whole(overhead: number): AsyncGenerator<Buffer> {
      assertWithinLimits(file.name, (await statedSizeOf(file)) - overhead, 0);
      let read = start.length;
      if (read > 0) yield start;
      for await (const piece of pieces) {
        read += piece.length;
        assertWithinLimits(file.name, read - overhead, 0);
        yield piece;
      }
    }
    if (loneName === undefined || resemblesTar(start))
      yield* membersOfTar(whole(MAX_TAR_OVERHEAD_BYTES), await isCompressed(file));
    else {
      const [path, linkTarget] = [Buffer.from(loneName), Buffer.alloc(0)];
      yield { path, type: "file", mode: 0o755, size: 0, mtime: 0, linkTarget, content: whole(0), isLone: true };
    }
  } finally {
    await pieces.return(undefined);
  }
}
