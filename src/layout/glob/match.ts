// Globs are matched directly. Libraries turn them into regular expressions, which take exponential time on *a*a*a*b.
import { RinstallError } from "../../errors.js";
import { withoutTrailingSlash } from "../../os/paths.js";
import { ANY_DEPTH, type Part, partsOf, STAR, type Token } from "./syntax.js";

const MAX_GLOB_LENGTH = 4096;

export type Matcher = (path: string) => boolean;

export interface Glob {
  matches: Matcher;
  /** How many directory levels a match can span. */
  depth: number;
}

/** As in a shell, a wildcard does not match a leading dot. */
export function globOf(pattern: string): Glob {
  const depth = pattern.includes("**") ? Number.POSITIVE_INFINITY : pattern.split("/").length;
  const alternatives = alternativesOf(pattern.replace(/^(\.\/)+/, ""));
  return { matches: matcherOf([pattern], alternatives, false), depth };
}

/** Matches relative paths. As in .gitignore, a glob without a slash matches a name at any depth. */
export function excluder(globs: readonly string[]): Matcher {
  const patterns = globs
    .map(withoutTrailingSlash)
    .map((glob) => (glob.includes("/") ? glob.replace(/^\.?\//, "") : `**/${glob}`));
  const alternatives = patterns.flatMap(alternativesOf).flatMap((parts): Part[][] => [parts, [...parts, ANY_DEPTH]]);
  const matches = matcherOf(patterns, alternatives, true);
  // `**` does not reach through `..`, so a source above the project is also tried without it.
  return (path) => matches(path) || (path.startsWith("../") && matches(path.replace(/^(\.\.\/)+/, "")));
}

function alternativesOf(pattern: string): Part[][] {
  if (pattern.length <= MAX_GLOB_LENGTH) return partsOf(pattern);
  throw new RinstallError("limit-exceeded", `a glob is longer than the limit of ${MAX_GLOB_LENGTH} characters`, {
    hint: "split it",
  });
}

function matcherOf(patterns: string[], alternatives: Part[][], dot: boolean): Matcher {
  const verbatim = new Set(patterns.filter((pattern) => !pattern.includes("\\")));
  const isHidden = (name: string): boolean => (dot ? name === "." || name === ".." : name.startsWith("."));
  return (path) => {
    const names = withoutTrailingSlash(path).split("/");
    return verbatim.has(path) || alternatives.some((parts) => matchesPath(parts, names, isHidden));
  };
}

/** Tries each part on each name at most once. */
function matchesPath(parts: Part[], names: string[], isHidden: (name: string) => boolean): boolean {
  // The numbers of names that the parts so far can have used up, ascending.
  let reached = [0];
  for (const part of parts) {
    const next: number[] = [];
    for (let count of reached) {
      if (part !== ANY_DEPTH) {
        const name = names[count];
        if (name === undefined || (part.startsWild && isHidden(name))) continue;
        if (matchesName(part.tokens, name)) next.push(count + 1);
      } else if (count > (next.at(-1) ?? -1)) {
        next.push(count);
        while (count < names.length && !isHidden(names[count] as string)) next.push(++count);
      }
    }
    if (next.length === 0) return false;
    reached = next;
  }
  return reached.at(-1) === names.length;
}

/** After a mismatch only the latest star takes more: it can take whatever an earlier one could. */
function matchesName(tokens: Token[], name: string): boolean {
  let [next, at, afterStar, starEnd] = [0, 0, -1, 0];
  const after = (index: number): number => index + ((name.codePointAt(index) as number) > 0xffff ? 2 : 1);
  while (at < name.length) {
    const token = tokens[next];
    const code = name.codePointAt(at) as number;
    if (token === STAR) {
      afterStar = ++next;
      starEnd = at;
    } else if (typeof token === "function" ? token(code) : token === code) {
      next++;
      at = after(at);
    } else if (afterStar < 0) {
      return false;
    } else {
      next = afterStar;
      starEnd = after(starEnd);
      at = starEnd;
    }
  }
  while (tokens[next] === STAR) next++;
  return next === tokens.length;
}
