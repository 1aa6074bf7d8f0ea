// Programs and libraries that would go on loading code from the place where they were built.

import { realpathSync } from "node:fs";
import { posix } from "node:path";
import { tolerating } from "../../errors.js";
import type { Claim } from "../../layout/types.js";
import { ELF_MAGIC, elfLinksAt, elfLinksOf } from "../../os/elf.js";
import { childOf, isWithin } from "../../os/paths.js";
import { someOf } from "../../os/printable.js";
import type { SourceTree } from "../../source/types.js";
import type { Doubt } from "./rehearse.js";

const MAX_NAMED = 3;
const BUILD_DIRECTORY = /(^|\/)(\.libs|_?build[^/]*|cmake-build[^/]*|target|src)(\/|$)/;
const REMEDY =
  "link it for installing, as with CMake's -DCMAKE_BUILD_WITH_INSTALL_RPATH=ON, or remove the path with patchelf";

export async function runPathDoubtsOf(claims: readonly Claim[], sources: SourceTree): Promise<Doubt[]> {
  const files = claims.filter(({ content }) => content?.type === "file" || content?.type === "member");
  const binaries = files.filter(({ sourcePath }) => sources.headOf(sourcePath).toString("latin1", 0, 4) === ELF_MAGIC);
  const members = sources.isOnDisk ? [] : await sources.read(binaries.map(({ sourcePath }) => sourcePath));
  const leadsIntoProject = sources.isOnDisk ? isInDirectory : isInArchive;
  return binaries.flatMap(({ entry, source, sourcePath }, index) => {
    const bytes = members[index];
    const links = bytes ? elfLinksOf((at, length) => bytes.subarray(at, at + length)) : elfLinksAt(sourcePath);
    const paths = [...new Set(links?.runPaths)].filter(
      (path) => path.startsWith("/") && leadsIntoProject(path, sources),
    );
    if (paths.length === 0) return [];
    const message = `${source} will load libraries from the project, as its RUNPATH or RPATH has ${someOf(paths, MAX_NAMED)}: ${REMEDY}`;
    return { place: entry.placeOf("src"), topic: message, message };
  });
}

function isInDirectory(path: string, { roots }: SourceTree): boolean {
  const spellingsOf = (typed: string): string[] => [
    posix.resolve(typed),
    tolerating(["ENOENT", "ENOTDIR", "ELOOP", "EACCES", "ENAMETOOLONG"], () => realpathSync.native(typed)) ?? typed,
  ];
  const homes = [roots.project, roots.cargoOutput ?? roots.project].flatMap(spellingsOf);
  return spellingsOf(path).some((spelling) => homes.some((home) => home !== "/" && isWithin(home, spelling)));
}

/** An archive does not say where it was built. A path that ends in one of its build directories tells. */
function isInArchive(path: string, sources: SourceTree): boolean {
  const names = posix.resolve(path).split("/").slice(1);
  return names
    .map((_, start) => names.slice(start).join("/"))
    .some(
      (end) => BUILD_DIRECTORY.test(end) && sources.find(childOf(sources.roots.project, end))?.type === "directory",
    );
}
