// Giving a new file its owner, attributes, mode and time, in the order that never opens it to anyone else.

import { fchmodSync, fchownSync, fstatSync, futimesSync, type Stats } from "node:fs";
import { tolerating } from "../../errors.js";
import { AccessReader } from "../../plan/access/on-disk.js";
import type { Access } from "../../plan/access/rule.js";
import { ACCESS_ACL, type Attributes, isAcl, loadXattrs, type Xattrs } from "../../plan/access/xattrs.js";
import { withoutModes } from "../files.js";

export type Metadata = Access & { mtime?: number };

let xattrs: Xattrs | undefined;

/** Call it before writing a file that has `attributes`. Gives a function that reads all of a file's access, for a copy. */
export async function prepareAttributes(): Promise<(location: string, stats: Stats) => Access> {
  xattrs ??= await loadXattrs();
  const reader = await AccessReader.load();
  return (location, stats) => reader.forCopy(location, stats);
}

export function applyMetadata(fd: number, location: string, metadata: Metadata): { stats: Stats; refused?: string[] } {
  const { owner, attributes, mtime } = metadata;
  let { mode } = metadata;
  if (mtime !== undefined) withoutModes(() => futimesSync(fd, Date.now() / 1000, secondsOf(mtime)));
  const given = owner && giveTo(fd, owner, mode);
  mode = given?.mode ?? mode;
  const refused = (given || attributes) && [
    ...(given?.refused ?? []),
    ...(attributes ? setAttributes(location, attributes) : []),
  ];
  // Without its ACL, the mask would become the group's own access.
  if (refused?.some(isAcl)) mode &= 0o700;
  const stats = fstatSync(fd);
  if ((stats.mode & 0o7777) === mode) return { stats, refused };
  withoutModes(() => fchmodSync(fd, mode));
  return { stats: fstatSync(fd), refused };
}

/**
 * Node takes a negative number to mean "now". An older one cuts a fraction down to microseconds, rounding errors
 * included, and a newer one keeps all of it. So the time is raised only if it falls just short of a microsecond.
 */
export function secondsOf(milliseconds: number): number | Date {
  if (milliseconds < 0) return new Date(milliseconds);
  const microsecondsOf = (seconds: number): number => Math.floor(((seconds % 1) * 1e9) / 1000);
  const [exact, raised] = [milliseconds / 1000, milliseconds / 1000 + 4e-7];
  return microsecondsOf(raised) === microsecondsOf(exact) ? exact : raised;
}

/** Gives the mode that is safe for the owner and group which the file ends up with. */
function giveTo(
  fd: number,
  { uid, gid }: NonNullable<Access["owner"]>,
  mode: number,
): { mode: number; refused: string[] } {
  // Apart, because a user may choose among their groups but not give a file away. EINVAL: unmapped in a container.
  const refusals = ["EPERM", "ENOTSUP", "EINVAL"];
  const isRefused = (user: number, group: number): boolean =>
    !tolerating(refusals, () => [fchownSync(fd, user, group)]);
  // Only after a refusal does stat decide: under fakeroot, Node's shows the real ids.
  const lacksGroup = gid >= 0 && isRefused(-1, gid) && fstatSync(fd).gid !== gid;
  const lacksUser = uid >= 0 && isRefused(uid, -1) && fstatSync(fd).uid !== uid;
  const refused = [lacksUser ? `its owner (user ${uid})` : [], lacksGroup ? `its group (${gid})` : []].flat();
  if (lacksGroup) return { mode: mode & (0o707 | ((mode & 0o007) << 3)), refused };
  return { mode: lacksUser ? mode & 0o777 : mode, refused };
}

function setAttributes(location: string, attributes: Attributes): string[] {
  const loaded = xattrs as Xattrs;
  if (!attributes[ACCESS_ACL] && loaded.getAttributeSync(location, ACCESS_ACL))
    loaded.removeAttributeSync(location, ACCESS_ACL);
  // The ACL last: it may take away the write access that the others need.
  const names = Object.keys(attributes).sort((a, b) => Number(isAcl(a)) - Number(isAcl(b)));
  return names.filter((name) => {
    try {
      loaded.setAttributeSync(location, name, attributes[name] as Uint8Array);
      return false;
    } catch {
      return true;
    }
  });
}
