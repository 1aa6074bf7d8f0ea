// On XFS and btrfs a copy can share its source's blocks.
import {
  chmodSync,
  closeSync,
  constants,
  copyFileSync,
  fchownSync,
  fstatSync,
  lstatSync,
  mkdirSync,
  openSync,
  readSync,
  renameSync,
  statfsSync,
} from "node:fs";
import { childOf, parentOf } from "../../os/paths.js";
import type { Hasher } from "../../record/checksum.js";
import { discard } from "../files.js";
import { SHELTER_SUFFIX } from "../journal.js";
import { applyMetadata, type Metadata } from "./metadata.js";
import type { Written } from "./new-file.js";

/** Below this, making a clone safely costs more than writing the bytes. */
export const MIN_CLONE_BYTES = 1024 * 1024;
/** statfs types of XFS, btrfs, bcachefs and ZFS. */
const SHARING_TYPES = [0x58465342, 0x9123683e, 0xca451a4e, 0x2fc12fc1];
const PIECE_BYTES = 256 * 1024;

/** Nothing where it cannot be made. The clone is what gets hashed, so the record matches what is installed. */
export function* clone(
  source: string,
  location: string,
  metadata: Metadata,
  hasher: Hasher | undefined,
): Generator<number, Written | undefined> {
  const canShare = (): boolean => SHARING_TYPES.includes(statfsSync(parentOf(location)).type);
  if (process.platform !== "linux" || !attempt(canShare)) return undefined;
  // Node gives a clone its source's mode, set-id bits included, and perhaps its owner. So it starts out of anyone's reach.
  const shelter = location + SHELTER_SUFFIX;
  const path = childOf(shelter, "clone");
  if (!attempt(() => [mkdirSync(shelter, 0o700)])) return undefined;
  let fd: number | undefined;
  try {
    const flags = constants.COPYFILE_FICLONE_FORCE | constants.COPYFILE_EXCL;
    fd = attempt(() => {
      copyFileSync(source, path, flags);
      chmodSync(path, 0o600);
      return openSync(path, "r");
    });
    if (fd === undefined) return undefined;
    const { uid, gid } = lstatSync(shelter);
    if (!attempt(() => [fchownSync(fd as number, uid, gid)])) return undefined;
    const checksum = hasher && (yield* checksumOf(fd, hasher));
    const { refused } = applyMetadata(fd, path, metadata);
    renameSync(path, location);
    return { stats: fstatSync(fd), refused, checksum, isRegular: true };
  } finally {
    if (fd !== undefined) closeSync(fd);
    discard(shelter);
  }
}

/** File systems refuse in many ways, ZFS with EAGAIN for a fresh file. A real fault shows again in the plain copy. */
function attempt<T>(step: () => T): T | undefined {
  try {
    return step();
  } catch {
    return undefined;
  }
}

function* checksumOf(fd: number, hasher: Hasher): Generator<number, string> {
  const buffer = Buffer.allocUnsafeSlow(PIECE_BYTES);
  hasher.reset();
  for (let length = readSync(fd, buffer); length > 0; length = readSync(fd, buffer)) {
    hasher.update(buffer.subarray(0, length));
    yield length;
  }
  return hasher.finish();
}
