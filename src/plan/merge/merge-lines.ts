// The three-way merge of a text.
import { type LineChange, lineChangesOf, linesOf } from "./line-changes.js";

interface Side {
  lines: string[];
  /** By how many lines the edits so far have lengthened it. */
  growth: number;
}

/** One side's change, somewhere in the original's lines from `start` up to `end`. */
interface Edit {
  side: Side;
  start: number;
  end: number;
  growth: number;
}

/** Both sides' changes to `original`, or why they cannot be joined. Changes that touch must be the same. */
export function mergeLines(ours: Buffer, original: Buffer, theirs: Buffer): Buffer | "clash" | "too different" {
  const base = linesOf(original);
  const sides = [ours, theirs].map((bytes): Side => ({ lines: linesOf(bytes), growth: 0 }));
  let edits: Edit[] = [];
  for (const side of sides) {
    const changes = lineChangesOf(base, side.lines);
    if (!changes) return "too different";
    edits = edits.concat(editsOf(side, base, changes));
  }

  let [merged, done] = ["", 0];
  for (const { start, end, members } of regionsOf(edits)) {
    const versions = new Set<string>();
    for (const side of sides) {
      const own = members.filter((edit) => edit.side === side);
      const from = start + side.growth;
      for (const { growth } of own) side.growth += growth;
      if (own.length > 0) versions.add(side.lines.slice(from, end + side.growth).join(""));
    }
    if (versions.size > 1) return "clash";
    merged += base.slice(done, start).join("") + [...versions].join("");
    done = end;
  }
  return Buffer.from(merged + base.slice(done).join(""), "latin1");
}

/**
 * Lines added or removed among their like could as well stand further up or down. Such an edit covers every place where
 * it could stand, so that the result never depends on which of them was picked.
 */
function editsOf(side: Side, base: readonly string[], changes: readonly LineChange[]): Edit[] {
  return changes.map(({ start, end, newStart, newEnd }, index) => {
    const edit = { side, start, end, growth: newEnd - newStart - (end - start) };
    if (start < end && newStart < newEnd) return edit;
    const [lines, from, to] = start < end ? [base, start, end] : [side.lines, newStart, newEnd];
    const [top, bottom] = [changes[index - 1]?.end ?? 0, changes[index + 1]?.start ?? base.length];
    for (let up = 1; edit.start > top && lines[from - up] === lines[to - up]; up++) edit.start--;
    for (let down = 0; edit.end < bottom && lines[from + down] === lines[to + down]; down++) edit.end++;
    return edit;
  });
}

/** Groups the edits that overlap or touch. */
function regionsOf(edits: readonly Edit[]): { start: number; end: number; members: Edit[] }[] {
  const regions: ReturnType<typeof regionsOf> = [];
  for (const edit of edits.toSorted((a, b) => a.start - b.start)) {
    const last = regions.at(-1);
    if (last && edit.start <= last.end) {
      last.end = Math.max(last.end, edit.end);
      last.members.push(edit);
    } else regions.push({ start: edit.start, end: edit.end, members: [edit] });
  }
  return regions;
}
