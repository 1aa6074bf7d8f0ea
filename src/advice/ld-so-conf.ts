import { posix } from "node:path";
import { linesOf, namesIn } from "./read-or-nothing.js";

/** The directories that an ld.so.conf names, with those of the files that it includes. */
export function loaderDirectories(file: string, seen = new Set<string>()): string[] {
  if (seen.has(file)) return [];
  seen.add(file);
  return linesOf(file).flatMap((line) => {
    const text = line.replace(/#.*/, "").trim();
    if (text.startsWith("/")) return posix.resolve(text);
    const [keyword, ...patterns] = text.split(/\s+/);
    if (keyword !== "include") return [];
    return patterns
      .flatMap((pattern) => filesMatching(posix.resolve(posix.dirname(file), pattern)))
      .flatMap((included) => loaderDirectories(included, seen));
  });
}

/** Knows one `*` in the last name, which is all that distributions use. */
function filesMatching(pattern: string): string[] {
  const { dir, base } = posix.parse(pattern);
  const [start = "", end] = base.split("*");
  if (end === undefined) return [pattern];
  return namesIn(dir)
    .filter((name) => name.startsWith(start) && name.endsWith(end))
    .map((name) => posix.join(dir, name));
}
