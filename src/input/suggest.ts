import { distance } from "fastest-levenshtein";

/** "did you mean X?" for the nearest candidate, or nothing when none is close. */
export function didYouMean(word: string, candidates: readonly string[]): string | undefined {
  const typed = word.toLowerCase();
  let nearest: string | undefined;
  let least = Math.max(2, Math.floor(typed.length / 3)) + 1;
  for (const candidate of candidates) {
    const edits = distance(typed.slice(0, 100), candidate.toLowerCase());
    if (edits < least) [nearest, least] = [candidate, edits];
  }
  nearest ??= candidates.find((candidate) => typed.startsWith(candidate) || candidate.startsWith(typed));
  return nearest === undefined ? undefined : `did you mean "${nearest}"?`;
}

/** The nearest candidate, or else all of them. */
export function suggest(word: string, candidates: readonly string[]): string {
  return didYouMean(word, candidates) ?? `choose from: ${candidates.join(", ")}`;
}
