// A reader of our own, because node-tar gives wrong names and bytes for sparse members without an error, cuts a pax
// name at a newline, and refuses bsdtar's long link targets. What this one cannot read right, it refuses.
import { MIB } from "../../../input/text.js";
import { beyondLimit, damaged, unrecognised, unsupported } from "../failures.js";
import type { ArchiveMember } from "../member.js";
import { Input } from "../stream-input.js";
import { contentOf, gnuStretches, paxStretches, type Stretches } from "./content.js";
import { type Header, headerOf, paddingAfter, resemblesTar, TAR_BLOCK, untilNul } from "./header.js";
import { type Overrides, overridesOf } from "./pax.js";

const MAX_EXTENSION_BYTES = 16 * MIB;
const SLASH = 0x2f;
const SPECIAL_FILE = { unsupported: "it is a device or FIFO" };

const TYPES: Record<string, ArchiveMember["type"]> = {
  "\0": "file",
  0: "file",
  1: "hard link",
  2: "symlink",
  3: SPECIAL_FILE,
  4: SPECIAL_FILE,
  5: "directory",
  6: SPECIAL_FILE,
  7: "file", // Contiguous.
  D: "directory", // Of an incremental archive, with a listing as its content.
  S: "file", // Sparse.
};
/** No content follows these, whatever their size says. */
const WITHOUT_CONTENT = "123456";
/** A volume's label, and a Solaris ACL. */
const PASSED_OVER = "VA";

/** Headers that describe the next member. */
const EXTENSIONS: Record<string, (body: Buffer) => Overrides> = {
  x: overridesOf,
  X: overridesOf,
  L: (body) => ({ path: untilNul(body) }),
  K: (body) => ({ linkTarget: untilNul(body) }),
};

/**
 * Reads the v7, ustar, pax and GNU formats. With `isEndChecked`, `pieces` fails if it is cut short, as a decompressor
 * does, so the closing blocks are not needed to show that no member is lost.
 */
export async function* membersOfTar(
  pieces: AsyncGenerator<Buffer>,
  isEndChecked: boolean,
): AsyncGenerator<ArchiveMember> {
  const input = new Input(pieces);
  let global: Overrides = {};
  let own: Overrides | undefined;
  try {
    for (
      let header = await nextHeader(input, { isFirst: true });
      header;
      header = await nextHeader(input, { isEndChecked })
    ) {
      const extension = EXTENSIONS[header.flag];
      if (header.flag === "M") throw unsupported("several volumes");
      if (extension) {
        own = { ...own, ...extension(await bodyOf(input, header)) };
      } else if (header.flag === "g") {
        global = { ...global, ...overridesOf(await bodyOf(input, header)) };
        if (global.sparse) throw unsupported("a sparse map in a global header");
      } else {
        if (PASSED_OVER.includes(header.flag)) await bodyOf(input, header);
        else yield await memberOf(input, header, { ...global, ...own });
        own = undefined;
      }
    }
    if (own) throw damaged("it ends too early");
    await input.skipRest(); // Only padding, but the checksum of a compressed stream comes after it.
  } finally {
    await pieces.return(undefined);
  }
}

/** Nothing at the end of the archive. */
async function nextHeader(input: Input, { isFirst = false, isEndChecked = false }): Promise<Header | undefined> {
  const block = await input.upTo(TAR_BLOCK);
  const header = headerOf(block);
  if (header) return header;
  const isWhole = block.length === TAR_BLOCK;
  // One empty block with data after it is a header that was wiped out, not the end.
  if ((isWhole || isEndChecked) && isEmpty(block) && isEmpty(await input.upTo(TAR_BLOCK))) return undefined;
  if (isFirst && !resemblesTar(block)) throw unrecognised();
  throw damaged(isWhole ? "a header has a wrong checksum" : "it ends too early");
}

function isEmpty(block: Buffer): boolean {
  return block.every((byte) => byte === 0);
}

async function bodyOf(input: Input, { size }: Header): Promise<Buffer> {
  if (size > MAX_EXTENSION_BYTES) {
    throw beyondLimit(`a header larger than the limit of ${MAX_EXTENSION_BYTES / MIB} MiB`);
  }
  return (await input.exactly(size + paddingAfter(size))).subarray(0, size);
}

async function memberOf(input: Input, header: Header, overrides: Overrides): Promise<ArchiveMember> {
  const { flag, mode } = header;
  const { sparse, linkTarget = header.linkTarget, mtime = header.mtime } = overrides;
  const path = sparse?.path ?? overrides.path ?? header.path;
  const stored = WITHOUT_CONTENT.includes(flag) ? 0 : (overrides.size ?? header.size);
  let type = TYPES[flag] ?? { unsupported: `the tar member type ${JSON.stringify(flag)} is not supported` };
  if (type === "file" && path.at(-1) === SLASH) type = "directory"; // v7 has no type for one.

  let stretches: Stretches = { map: [0, stored], size: stored, stored };
  if (flag === "S") stretches = await gnuStretches(input, header, stored);
  else if (sparse && type === "file") stretches = await paxStretches(input, sparse, stored);
  return {
    path,
    type,
    mode,
    size: stretches.size,
    isSparse: stretches.stored < stretches.size,
    mtime,
    linkTarget,
    content: contentOf(input, stretches),
    skip: () => input.skip(stretches.stored + paddingAfter(stretches.stored)),
  };
}
