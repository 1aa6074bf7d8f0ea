// Symlinks that will lead nowhere once everything is installed.

import type { Directories } from "../../dirs/resolve.js";
import type { Claim } from "../../layout/types.js";
import { childOf, isWithin, lineagesOf, parentOf } from "../../os/paths.js";
import type { Doubt } from "./rehearse.js";

/** As many as Linux follows. */
const MAX_LINKS = 40;

/** Unless `isComplete`, a package that was left out may bring what a link lacks. */
export function linkDoubtsOf(claims: readonly Claim[], { values }: Directories, isComplete: boolean): Doubt[] {
  const contents = new Map(claims.map(({ path, content }) => [path, content]));
  const directories = lineagesOf(claims.map(({ path, content }) => (content ? parentOf(path) : path)));
  const isIn = (roots: (string | undefined)[], path: string): boolean =>
    roots.some((root) => root !== undefined && isWithin(root, path));
  // What lies elsewhere is the machine's, and state appears when the program runs.
  const canJudge = (path: string): boolean =>
    isComplete && isIn(Object.values(values), path) && !isIn([values.localstatedir, values.runstatedir], path);

  function faultOf(link: string): string | undefined {
    const names = link.split("/");
    let [at, followed] = ["/", 0];
    for (let name = names.shift(); name !== undefined; name = names.shift()) {
      const above = contents.get(at);
      if (above) return `will dangle, as ${at} is not a directory`;
      if (name === "" || name === ".") continue;
      at = name === ".." ? parentOf(at) : childOf(at, name);
      const content = contents.get(at);
      if (content?.type !== "link") continue;
      if (++followed > MAX_LINKS) return "will loop";
      names.unshift(...content.target.split("/"));
      at = content.target.startsWith("/") ? "/" : parentOf(at);
    }
    const exists = contents.has(at) || directories.has(at) || Object.values(values).includes(at);
    return !exists && canJudge(at) ? `will dangle, as nothing is installed at ${at}` : undefined;
  }

  return claims.flatMap(({ path, content, entry, sourcePath }) => {
    const fault = content?.type === "link" && faultOf(path);
    if (!fault) return [];
    const message = `the symlink ${path} -> ${content.target} ${fault}`;
    return { place: entry.placeOf(), topic: `link ${sourcePath}`, message };
  });
}
