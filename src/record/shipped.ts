// shipped/PKG/CHECKSUM is a copy of configuration as the package shipped it: the base for a diff or a merge.
import { readFileSync, statSync } from "node:fs";
import { ABSENT, tolerating } from "../errors.js";
import { MIB } from "../input/text.js";
import { childOf } from "../os/paths.js";
import { checksumOfBytes, type Hasher } from "./checksum.js";
import { privateDirectoryOf, shippedDirectoryOf } from "./state.js";

/** Larger files are neither copied, compared nor merged. */
export const MAX_CONFIG_BYTES = 4 * MIB;

/** Nothing if there is no such copy, or if it has changed. Throws if this user may not read it. */
export function readShipped(stateLocation: string, pkg: string, checksum: string, hasher: Hasher): Buffer | undefined {
  const bytes =
    readSmallFile(childOf(shippedDirectoryOf(stateLocation, pkg), checksum)) ??
    readSmallFile(childOf(privateDirectoryOf(stateLocation, pkg), checksum));
  return bytes && checksumOfBytes(hasher, bytes) === checksum ? bytes : undefined;
}

/** Follows a symlink. Nothing unless it leads to a regular file within the limit. */
export function readSmallFile(location: string): Buffer | undefined {
  const stats = tolerating([...ABSENT, "ELOOP"], () => statSync(location));
  return stats?.isFile() && stats.size <= MAX_CONFIG_BYTES ? readFileSync(location) : undefined;
}

export function isBinary(bytes: Buffer): boolean {
  return bytes.includes(0);
}
