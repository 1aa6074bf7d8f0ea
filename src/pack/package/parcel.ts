// Putting one package's files into a directory, and describing them for its format.

import { lstatSync, lutimesSync, readlinkSync } from "node:fs";
import { transact } from "../../apply/apply.js";
import type { Claim } from "../../layout/types.js";
import { elfLinksAt } from "../../os/elf.js";
import { lineageOf, parentOf } from "../../os/paths.js";
import { treePlanner } from "../../plan/tree.js";
import { isWrite } from "../../plan/types.js";
import { SHARED_LIBRARY } from "./contents.js";
import type { PackedFile, Workshop } from "./types.js";

const LOADER_DIRECTORY = /^(\/usr(\/local)?)?\/lib(32|64)?(\/[^/]+-linux-[^/]+)?$/;

interface Packing {
  time: Date;
  isStandard(path: string): boolean;
  /** The paths of the ELF files. */
  compiled: ReadonlySet<string>;
}

export async function packFiles(
  listed: readonly Claim[],
  root: string,
  { time, isStandard, compiled }: Packing,
  { scratch, signal }: Workshop,
): Promise<PackedFile[]> {
  // The system's directories keep the system's modes.
  const claims = listed.filter(({ path, content }) => content || !isStandard(path));
  const written = claims.map((claim) => forWriting(claim, time));
  const { operations } = await transact(treePlanner(written, root, ""), { signal });
  for (const operation of operations) if (isWrite(operation)) scratch.files.push(operation.location);

  const byPath = new Map<string, Claim | undefined>();
  for (const claim of claims) {
    const first = byPath.get(claim.path);
    // As in an install, what any entry says of a path counts.
    byPath.set(
      claim.path,
      first ? { ...(accountsOf(claim).some(Boolean) ? claim : first), config: first.config || claim.config } : claim,
    );
    if (byPath.has(parentOf(claim.path))) continue;
    for (const parent of lineageOf(parentOf(claim.path))) if (!byPath.has(parent)) byPath.set(parent, undefined);
  }
  const sortKey = (path: string): string => path.replaceAll("/", "\0");
  const paths = [...byPath.keys()]
    .map(sortKey)
    .sort()
    .map((key) => key.replaceAll("\0", "/"));
  const files = paths.map((path): PackedFile => {
    const [claim, location] = [byPath.get(path), root + path];
    const stats = lstatSync(location);
    const type = stats.isFile() ? "file" : stats.isDirectory() ? "directory" : "link";
    const [user, group] = claim && type !== "link" ? accountsOf(claim) : [];
    const elf = type === "file" && compiled.has(path) ? elfLinksAt(location) : undefined;
    if (type !== "file") lutimesSync(location, time, time);
    return {
      path,
      type,
      mode: (stats.mode & 0o7777) | (user || group ? (claim?.directoryMode ?? claim?.mode ?? 0) & 0o6000 : 0),
      size: type === "file" ? stats.size : 0,
      mtime: type === "file" ? stats.mtimeMs : time.getTime(),
      inode: type === "file" && stats.nlink > 1 ? stats.ino : undefined,
      target: type === "link" ? readlinkSync(location) : undefined,
      user,
      group,
      isConfig:
        type === "file" && (claim?.config === true || (path.startsWith("/etc/") && claim?.entry.config !== false)),
      isLicence: type === "file" && claim?.entry.kind.key === "licenses",
      isStandard: type === "directory" && isStandard(path),
      elf,
      isPublicLibrary: elf?.soname !== undefined && SHARED_LIBRARY.test(path) && LOADER_DIRECTORY.test(parentOf(path)),
    };
  });
  return files;
}

function accountsOf({ entry }: Claim): (string | undefined)[] {
  return [entry.owner, entry.group].map((name) => (name === "root" || name === "0" ? undefined : name));
}

/** The files are root's until a script gives them away, and must not be set-id for root meanwhile. */
function forWriting(claim: Claim, time: Date): Claim {
  const isGiven = accountsOf(claim).some(Boolean);
  const mask = isGiven ? ~0o6000 : -1;
  return {
    ...claim,
    mode: claim.mode & mask,
    directoryMode: claim.directoryMode === undefined ? undefined : claim.directoryMode & mask,
    mtime: Math.min(claim.mtime ?? Number.POSITIVE_INFINITY, time.getTime()),
    inode: isGiven || claim.path.startsWith("/etc/") ? undefined : claim.inode,
  };
}
