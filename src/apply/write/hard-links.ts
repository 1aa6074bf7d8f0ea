import type { Hasher } from "../../record/checksum.js";
import type { Pauses } from "../pauses.js";
import { copyInPieces } from "./copy-file.js";
import { linkTo, type Written } from "./new-file.js";
import { runCopy, type TemporaryFile } from "./temporary-file.js";
/** Of each group of hard links, only the first is written. */
export function splitLinks(files: readonly TemporaryFile[]): { firsts: TemporaryFile[]; links: TemporaryFile[][] } {
  const groups = new Map<string, TemporaryFile[]>();
  const firsts = files.filter((file) => {
    const { linkGroup } = file.operation;
    if (linkGroup === undefined) return true;
    if (!groups.has(linkGroup)) groups.set(linkGroup, []);
    return groups.get(linkGroup)?.push(file) === 1;
  });
  return { firsts, links: [...groups.values()] };
}

/** A name that cannot be a link, as on another file system, gets a copy, and the next ones link to that. */
export async function writeHardLinks(
  groups: readonly TemporaryFile[][],
  hasher: Hasher | undefined,
  pauses: Pauses,
): Promise<void> {
  for (const group of groups) {
    for (let index = 1; index < group.length; index++) {
      const [earlier, file] = [group[index - 1], group[index]] as [TemporaryFile, TemporaryFile];
      await runCopy(file, linkOrCopy(earlier, file, hasher), pauses);
    }
  }
}

function* linkOrCopy(
  earlier: TemporaryFile,
  { temporary, operation }: TemporaryFile,
  hasher: Hasher | undefined,
): Generator<number, Written> {
  if (linkTo(earlier.temporary, temporary)) return earlier.written as Written;
  return yield* copyInPieces(earlier.temporary, temporary, operation, hasher);
}
