// The lines of a file that a program acts on, as against those that only people read.

import type { Claim } from "./types.js";

export const MAX_WORKING_TEXT_BYTES = 1024 * 1024;
const PROSE = /\/(doc|man|info|help|licenses)\/|\.(md|rst|txt|html)$/;
const COMMENT = /^\s*(#(?![!a-z])|\/[/*]|\* |; |<!--)/;

/** The first thing that `find` sees in such a line, with the line's number. */
export function firstInWorkingLines(
  { path, entry }: Pick<Claim, "path" | "entry">,
  text: string,
  find: (line: string) => string | undefined,
): { found: string; line: number } | undefined {
  if (PROSE.test(path) || ["docs", "man"].includes(entry.kind.key) || text.includes("\0")) return undefined;
  for (const [index, line] of text.split("\n").entries()) {
    const found = line.includes("/") && !COMMENT.test(line) ? find(line) : undefined;
    if (found) return { found, line: index + 1 };
  }
  return undefined;
}
