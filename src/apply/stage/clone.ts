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
import { tolerating } from "../../errors.js";
import { childOf, parentOf } from "../../paths.js";
import type { Hasher } from "../../record/checksum.js";
import { discard } from "../files.js";
import { SHELTER_SUFFIX } from "../journal.js";
import { applyMetadata, type Metadata } from "./metadata.js";
import type { Written } from "./write.js";

/** Below this, making a clone safely costs more than writing the bytes. */
export const MIN_CLONE_BYTES = 1024 * 1024;
/** statfs types of XFS, btrfs, bcachefs and ZFS. */
const SHARING_TYPES = [0x58465342, 0x9123683e, 0xca451a4e, 0x2fc12fc1];
const PIECE_BYTES = 256 * 1024;

/** Nothing where the file system cannot do it. The clone is what gets hashed, so the record matches what is installed. */
export function* clone(
  source: string,
  location: string,
  metadata: Metadata,
  hasher: Hasher | undefined,
): Generator<number, Written | undefined> {
  if (process.platform !== "linux" || !SHARING_TYPES.includes(statfsSync(parentOf(location)).type)) return undefined;
  // Node gives a clone its source's mode, set-id bits included, and perhaps its owner. So it starts out of anyone's reach.
  const shelter = location + SHELTER_SUFFIX;
  const path = childOf(shelter, "clone");
  if (!tolerating(["ENAMETOOLONG", "EEXIST"], () => [mkdirSync(shelter, 0o700)])) return undefined;
  let fd: number | undefined;
  try {
    const flags = constants.COPYFILE_FICLONE_FORCE | constants.COPYFILE_EXCL;
    if (
      !tolerating(["EXDEV", "ENOTSUP", "EINVAL", "ENOTTY", "ENOSYS", "EPERM"], () => [
        copyFileSync(source, path, flags),
      ])
    )
      return undefined;
    chmodSync(path, 0o600);
    fd = openSync(path, "r");
    const { uid, gid } = lstatSync(shelter);
    fchownSync(fd, uid, gid);
    const checksum = hasher && (yield* checksumOf(fd, hasher));
    const { refused } = applyMetadata(fd, path, metadata);
    renameSync(path, location);
    return { stats: fstatSync(fd), refused, checksum, isRegular: true };
  } finally {
    if (fd !== undefined) closeSync(fd);
    discard(shelter);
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
