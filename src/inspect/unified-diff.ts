import { type LineChange, lineChangesOf, linesOf } from "../plan/merge/line-changes.js";

const CONTEXT = 3;

/** The hunks of a unified diff, with the files' own bytes. Nothing if finding them is too much work. */
export function hunksOf(before: Buffer, after: Buffer): Buffer | undefined {
  const [lines, newLines] = [linesOf(before), linesOf(after)];
  const changes = lineChangesOf(lines, newLines);
  if (!changes) return undefined;
  const hunks: LineChange[][] = [];
  for (const change of changes) {
    const hunk = hunks.at(-1);
    if (hunk && change.start - (hunk.at(-1) as LineChange).end <= 2 * CONTEXT) hunk.push(change);
    else hunks.push([change]);
  }
  return Buffer.from(hunks.map((hunk) => textOf(hunk, lines, newLines)).join(""), "latin1");
}

function textOf(hunk: readonly LineChange[], lines: readonly string[], newLines: readonly string[]): string {
  const [first, last] = [hunk[0], hunk.at(-1)] as [LineChange, LineChange];
  const [above, below] = [Math.min(CONTEXT, first.start), Math.min(CONTEXT, lines.length - last.end)];
  let done = first.start - above;
  let text = `@@ -${rangeOf(done, last.end + below)} +${rangeOf(first.newStart - above, last.newEnd + below)} @@\n`;
  for (const { start, end, newStart, newEnd } of hunk) {
    text += marked(" ", lines.slice(done, start));
    text += marked("-", lines.slice(start, end)) + marked("+", newLines.slice(newStart, newEnd));
    done = end;
  }
  return text + marked(" ", lines.slice(done, done + below));
}

/** An empty range is named by the line before it. */
function rangeOf(start: number, end: number): string {
  return `${start < end ? start + 1 : start},${end - start}`;
}

function marked(mark: string, lines: readonly string[]): string {
  const text = lines.length > 0 ? mark + lines.join(mark) : "";
  return text === "" || text.endsWith("\n") ? text : `${text}\n\\ No newline at end of file\n`;
}
