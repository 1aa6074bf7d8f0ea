import picomatch from "picomatch";
import { withoutTrailingSlash } from "../paths.js";

/** Matches relative paths. As in .gitignore, a glob without a slash matches a name at any depth. */
export function excluder(globs: readonly string[]): (path: string) => boolean {
  const patterns = globs.map(withoutTrailingSlash).flatMap((glob) => {
    const anywhere = glob.includes("/") ? glob : `**/${glob}`;
    return [anywhere, `${anywhere}/**`];
  });
  const matches = picomatch(patterns, { dot: true, nonegate: true });
  // `**` does not reach through `..`, so a source above the project is also tried without it.
  return (path) => matches(path) || (path.startsWith("../") && matches(path.replace(/^(\.\.\/)+/, "")));
}
