// The bytes behind claims. They are asked for together, because each read of an archive is a pass over all of it.

import { MIB } from "../input/text.js";
import type { SourceTree } from "../source/types.js";
import type { Claim } from "./types.js";

const MAX_HELD_BYTES = 256 * MIB;

export async function bytesOf(claims: readonly Claim[], sources: SourceTree): Promise<Buffer[]> {
  const unread = claims.filter(({ content }) => content?.type !== "bytes");
  const read = unread.length > 0 ? await sources.read(unread.map(({ sourcePath }) => sourcePath)) : [];
  let next = 0;
  return claims.map(({ content }) =>
    content?.type === "bytes" ? Buffer.from(content.bytes) : (read[next++] as Buffer),
  );
}

/** For looking into any number of files. It leaves out what is no file, or too large to hold. */
export async function* withBytes(claims: Iterable<Claim>, sources: SourceTree): AsyncGenerator<[Claim, Buffer]> {
  for (const batch of batchesOf(claims)) {
    const bytes = await bytesOf(batch, sources);
    yield* batch.map((claim, index): [Claim, Buffer] => [claim, bytes[index] as Buffer]);
  }
}

function* batchesOf(claims: Iterable<Claim>): Generator<Claim[]> {
  let batch: Claim[] = [];
  let held = 0;
  for (const claim of claims) {
    const { content } = claim;
    if (!content || content.type === "link") continue;
    const size = content.type === "bytes" ? 0 : content.size;
    if (size > MAX_HELD_BYTES) continue;
    if (held + size > MAX_HELD_BYTES) {
      yield batch;
      [batch, held] = [[], 0];
    }
    batch.push(claim);
    held += size;
  }
  yield batch;
}
