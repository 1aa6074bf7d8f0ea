// Advice does without what it cannot read: it may be worked out after the commit, when nothing may fail any more.
import { readdirSync, readFileSync } from "node:fs";

export function linesOf(file: string): string[] {
  return orNothing(() => readFileSync(file, "utf8").split("\n"));
}

export function namesIn(directory: string): string[] {
  return orNothing(() => readdirSync(directory));
}

function orNothing(read: () => string[]): string[] {
  try {
    return read();
  } catch {
    return [];
  }
}
