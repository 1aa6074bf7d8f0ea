// A tar has no table of contents, and a few bytes of it can stand for gigabytes of holes.
import { MIB } from "../../input/text.js";
import { assertWithinLimits } from "./failures.js";
import type { ArchiveMember } from "./member.js";

/** Less than this is read sooner than the archive is gone through twice. */
const MIN_BYTES = 256 * MIB;

/** The members that `open` gives. Before large holes, it adds up the sizes in all later headers, and starts anew. */
export async function* lookingAhead(
  name: string,
  open: () => AsyncGenerator<ArchiveMember>,
): AsyncGenerator<ArchiveMember> {
  /** A hard link counts as much as its file. */
  const sparseSizes = new Map<string, number>();
  let [bytes, sparseBytes, count, given] = [0, 0, 0, 0];
  for await (const member of open()) {
    const { type, path, linkTarget, size, isSparse } = member;
    if (isSparse) {
      sparseSizes.set(path.toString("latin1"), size);
      sparseBytes += size;
    }
    bytes += type === "hard link" ? (sparseSizes.get(linkTarget.toString("latin1")) ?? 0) : size;
    assertWithinLimits(name, bytes, ++count);
    if (sparseBytes < MIN_BYTES) {
      given++;
      yield member;
    } else await member.skip?.();
  }
  if (given === count) return;
  for await (const member of open()) {
    if (given-- > 0) await member.skip?.();
    else yield member;
  }
}
