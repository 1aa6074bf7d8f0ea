import picomatch from "picomatch";
import { RinstallError } from "../errors.js";
import { withoutTrailingSlash } from "../paths.js";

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
  return { matches: matcherOf([pattern], false), depth };
}

/** Matches relative paths. As in .gitignore, a glob without a slash matches a name at any depth. */
export function excluder(globs: readonly string[]): Matcher {
  const patterns = globs.map(withoutTrailingSlash).flatMap((glob) => {
    const anywhere = glob.includes("/") ? glob.replace(/^\.?\//, "") : `**/${glob}`;
    return [anywhere, `${anywhere}/**`];
  });
  const matches = matcherOf(patterns.filter(Boolean), true);
  // `**` does not reach through `..`, so a source above the project is also tried without it.
  return (path) => matches(path) || (path.startsWith("../") && matches(path.replace(/^(\.\.\/)+/, "")));
}

function matcherOf(patterns: string[], dot: boolean): Matcher {
  if (patterns.some((pattern) => pattern.length > MAX_GLOB_LENGTH)) {
    throw new RinstallError("limit-exceeded", `a glob is longer than the limit of ${MAX_GLOB_LENGTH} characters`, {
      hint: "split it",
    });
  }
  // The flag lets a wildcard match a newline in a name.
  return picomatch(patterns.map(spellLiterals), { dot, nonegate: true, noextglob: true, flags: "s" });
}

/** picomatch reads `\d` and `(a|b)+` as a regular expression would, and never returns from a final run of backslashes. */
function spellLiterals(pattern: string): string {
  return pattern.replace(/\\.?|[()|+"]/gs, (match) => {
    const literal = match.at(-1) as string;
    return /[./\u0080-\uffff]/.test(literal) ? literal : `\\x${literal.charCodeAt(0).toString(16).padStart(2, "0")}`;
  });
}
