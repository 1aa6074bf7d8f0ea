// Text files that are copied as they are, although they say where the package is.

import { type Directories, directoryOf } from "../../dirs/resolve.js";
import { withBytes } from "../../layout/claim-bytes.js";
import { ownPathsOf } from "../../layout/own-paths.js";
import { needsRendering } from "../../layout/template.js";
import type { Claim } from "../../layout/types.js";
import { firstInWorkingLines, MAX_WORKING_TEXT_BYTES } from "../../layout/working-lines.js";
import { isWithin } from "../../os/paths.js";
import type { SourceTree } from "../../source/types.js";
import type { Doubt } from "./rehearse.js";

/** Not the rest of a URL, nor of a path that starts at a variable. */
const ABSOLUTE_PATH = /(?:(?<=^|[\s"'=(,])|(?<=-[IL]))(?:\/[\w.+-]+)+/g;
/** As pkg-config, libtool and scripts write it. A script's default, `${PREFIX:-/usr}`, is no match. */
const ASSIGNMENT = /^(?:prefix|exec_prefix|libdir|includedir)=["']?((?:\/[\w.+-]+)+)/;

/** The prefix of the build is not known, so a path counts if it ends as one of the package's own does. */
export async function bakedPathDoubtsOf(
  claims: readonly Claim[],
  directories: Directories,
  sources: SourceTree,
): Promise<Doubt[]> {
  // A user's directories are no prefix's, and the files are the same.
  if (directories.scope === "user") return [];
  const endings = ownEndingsOf(claims, directories);
  const isOwn = (path: string): boolean =>
    [...path.matchAll(/(?<=.)\//g)].some(({ index }) => endings.has(path.slice(index)));
  const texts = claims.filter(
    ({ content, entry, sourcePath }) =>
      content &&
      "size" in content &&
      content.size <= MAX_WORKING_TEXT_BYTES &&
      !needsRendering(entry) &&
      !sources.headOf(sourcePath).includes(0),
  );
  const doubts: Doubt[] = [];
  for await (const [claim, bytes] of withBytes(texts, sources)) {
    const baked = firstInWorkingLines(
      claim,
      String(bytes),
      (line) => ASSIGNMENT.exec(line)?.[1] ?? line.match(ABSOLUTE_PATH)?.find(isOwn),
    );
    if (!baked) continue;
    const message = `${claim.source} is copied as it is, but its line ${baked.line} names ${baked.found}, which will not follow the directories: use "tmpl" or "replace"`;
    doubts.push({ place: claim.entry.placeOf(), topic: "baked path", message });
  }
  return doubts;
}

/** From the prefix on: the paths of the files, and of the directories that bear the package's name. */
function ownEndingsOf(claims: readonly Claim[], directories: Directories): Set<string> {
  const prefix = directoryOf(directories, "prefix", "");
  const paths = claims.filter(({ path }) => isWithin(prefix, path)).flatMap(ownPathsOf);
  return new Set(paths.map((path) => path.slice(prefix.length)));
}
