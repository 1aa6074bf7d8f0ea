// Files that no rename can move, which planning must find before the executor fails on them.

import { accessSync, constants, readFileSync, type Stats, statSync } from "node:fs";
import { ABSENT, hasCode, tolerating } from "../../errors.js";
import { isWithin, parentOf } from "../../os/paths.js";

export interface Obstacle {
  problem: string;
  hint: string;
}

export class UnmovableFiles {
  private mountPoints?: Set<string>;
  private readonly self = process.geteuid?.();

  obstacleAt(location: string, stats: Stats): Obstacle | undefined {
    this.mountPoints ??= readMountPoints();
    const isMounted = stats.isDirectory()
      ? [...this.mountPoints].some((point) => isWithin(location, point))
      : this.mountPoints.has(location);
    if (isMounted)
      return { problem: `${stats.isDirectory() ? "is or holds" : "is"} a mount point`, hint: "unmount it first" };
    if (!stats.isSymbolicLink() && isImmutable(location))
      return { problem: "is immutable", hint: "allow changes first, with chattr -i or chflags nouchg" };
    if (isGuardedBySticky(location, stats, this.self))
      return { problem: "is another user's, in a sticky directory", hint: "run as that user, or as root" };
    return undefined;
  }
}

/** A file that is bind-mounted from the same file system looks like any other, so only this list can tell. */
function readMountPoints(): Set<string> {
  const table = tolerating([...ABSENT, "EACCES"], () => readFileSync("/proc/self/mountinfo", "utf8")) ?? "";
  const unescaped = (path: string): string =>
    path.replace(/\\([0-7]{3})/g, (_, code) => String.fromCharCode(Number.parseInt(code, 8)));
  return new Set(
    table
      .split("\n")
      .flatMap((line) => line.split(" ")[4] ?? [])
      .map(unescaped),
  );
}

/** Missing permission would be EACCES. */
function isImmutable(location: string): boolean {
  try {
    accessSync(location, constants.W_OK);
    return false;
  } catch (error) {
    return hasCode(error, "EPERM");
  }
}

function isGuardedBySticky(location: string, { uid }: Stats, self: number | undefined): boolean {
  if (self === 0 || self === uid) return false;
  const parent = statSync(parentOf(location));
  return (parent.mode & 0o1000) !== 0 && parent.uid !== self;
}
