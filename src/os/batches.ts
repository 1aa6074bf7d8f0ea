const CHARACTERS_PER_BATCH = 32 * 1024;

/** Joins short texts, so that writing them takes few calls and no one string holds them all. */
export function* inBatches(texts: Iterable<string>, ending: string = ""): Generator<string> {
  let pending = "";
  for (const text of texts) {
    pending += text + ending;
    if (pending.length < CHARACTERS_PER_BATCH) continue;
    yield pending;
    pending = "";
  }
  if (pending) yield pending;
}
