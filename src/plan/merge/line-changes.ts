// Which lines differ between two versions of a text. Ordinary edits take about linear time, and the rest is bounded.
import { diffArrays } from "diff";

/** Work, not time, so that a dry run and the real one agree. It allows some 4,000 edits that nothing tells apart. */
const MAX_COMPARISONS = 10_000_000;
const EXHAUSTED = Symbol("too many comparisons");
const REPEATED = -1;

/** The old lines from `start` up to `end` became the new ones from `newStart` up to `newEnd`. */
export interface LineChange {
  start: number;
  end: number;
  newStart: number;
  newEnd: number;
}

type Match = [line: number, newLine: number];

/** Each with its line end, and one character for each byte. */
export function linesOf(bytes: Buffer): string[] {
  return bytes.toString("latin1").match(/[^\n]*\n|[^\n]+/g) ?? [];
}

/** In order, with unchanged lines between them. Nothing if finding them is too much work. */
export function lineChangesOf(before: readonly string[], after: readonly string[]): LineChange[] | undefined {
  const changes: LineChange[] = [];
  let [start, newStart] = [0, 0];
  let comparisons = 0;

  function matchUp(end: number, newEnd: number): void {
    if (start < end || newStart < newEnd) changes.push({ start, end, newStart, newEnd });
    [start, newStart] = [end + 1, newEnd + 1];
  }

  function comparator(line: number, newLine: number): boolean {
    if (++comparisons > MAX_COMPARISONS) throw EXHAUSTED;
    return before[line] === after[newLine];
  }

  /** Myers's search takes time with the square of the edits, so it gets only what is left in doubt. */
  function matchBefore(end: number, newEnd: number): void {
    while (start < end && newStart < newEnd && before[start] === after[newStart]) matchUp(start, newStart);
    let tail = 0;
    while (start < end - tail && newStart < newEnd - tail && before[end - tail - 1] === after[newEnd - tail - 1])
      tail++;
    if (start < end - tail && newStart < newEnd - tail) {
      const lines = linesAlsoIn(after.slice(newStart, newEnd - tail), before, start, end - tail);
      const newLines = linesAlsoIn(before.slice(start, end - tail), after, newStart, newEnd - tail);
      let at = 0;
      for (const { added, removed, count, value } of diffArrays(lines, newLines, { comparator })) {
        if (removed) at += count;
        else if (!added) for (const newLine of value) matchUp(lines[at++] as number, newLine);
      }
    }
    for (; tail >= 0; tail--) matchUp(end - tail, newEnd - tail);
  }

  try {
    for (const [line, newLine] of landmarksOf(before, after)) matchBefore(line, newLine);
    matchBefore(before.length, after.length);
    return changes;
  } catch (error) {
    if (error === EXHAUSTED) return undefined;
    throw error;
  }
}

function linesAlsoIn(others: readonly string[], lines: readonly string[], start: number, end: number): number[] {
  const known = new Set(others);
  const found: number[] = [];
  for (let line = start; line < end; line++) if (known.has(lines[line] as string)) found.push(line);
  return found;
}

/**
 * The most lines that occur once in each version and keep their order, as in a patience diff. They name the sections,
 * so a shortest diff that ignored them could take one section's settings for the next one's.
 */
function landmarksOf(before: readonly string[], after: readonly string[]): Match[] {
  type Chain = { match: Match; previous?: Chain };
  const newPlaces = placesOf(after);
  /** For each length, the chain that ends earliest. */
  const chains: Chain[] = [];
  for (const [text, line] of placesOf(before)) {
    const newLine = newPlaces.get(text) ?? REPEATED;
    if (line === REPEATED || newLine === REPEATED) continue;
    let [low, high] = [0, chains.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((chains[middle] as Chain).match[1] < newLine) low = middle + 1;
      else high = middle;
    }
    chains[low] = { match: [line, newLine], previous: chains[low - 1] };
  }
  const landmarks: Match[] = [];
  for (let chain = chains.at(-1); chain; chain = chain.previous) landmarks.push(chain.match);
  return landmarks.reverse();
}

function placesOf(lines: readonly string[]): Map<string, number> {
  const places = new Map<string, number>();
  for (const [line, text] of lines.entries()) places.set(text, places.has(text) ? REPEATED : line);
  return places;
}
