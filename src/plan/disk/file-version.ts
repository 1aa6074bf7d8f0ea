import { readlinkSync, type Stats } from "node:fs";
import { tolerating } from "../../errors.js";
import { checksumOfBytes, checksumOfFile, type Hasher } from "../../record/checksum.js";
import { isLink, type RecordEntry } from "../../record/model.js";
import { isWithheld } from "../../record/private.js";
import { stampOf } from "../../record/stamp.js";
import type { Content } from "../../source/types.js";

/** One version of a file: recorded, on disk, or about to be shipped. Reading it is put off until it is needed. */
export class FileVersion {
  private known?: string;

  private constructor(
    private readonly size: number | undefined,
    private readonly identify: () => string | undefined,
  ) {}

  static recorded(entry: RecordEntry): FileVersion {
    if (isLink(entry)) return FileVersion.link(entry.target);
    return new FileVersion(entry.size, () => (isWithheld(entry) ? undefined : entry.checksum));
  }

  /** `entry` is a record of the same path, whose checksum saves reading the file if the stamps agree. */
  static onDisk(location: string, stats: Stats, hasher: Hasher, entry?: RecordEntry): FileVersion {
    if (stats.isSymbolicLink()) return FileVersion.link(readlinkSync(location));
    return new FileVersion(stats.size, () => {
      if (!stats.isFile()) return undefined;
      if (entry && !isLink(entry) && entry.stamp === stampOf(stats)) return entry.checksum;
      return tolerating(["EACCES"], () => checksumOfFile(hasher, location));
    });
  }

  static shipped(content: Content, hasher: Hasher, entry?: RecordEntry): FileVersion {
    switch (content.type) {
      case "link":
        return FileVersion.link(content.target);
      case "bytes":
        return new FileVersion(content.bytes.length, () => checksumOfBytes(hasher, content.bytes));
      case "member":
        return new FileVersion(content.size, () => content.checksum);
      case "file":
        return new FileVersion(content.size, () => {
          const isUntouched =
            entry && !isLink(entry) && content.stamp !== undefined && entry.sourceStamp === content.stamp;
          return content.checksum ?? (isUntouched ? entry.checksum : checksumOfFile(hasher, content.path));
        });
    }
  }

  private static link(target: string): FileVersion {
    return new FileVersion(undefined, () => `-> ${target}`);
  }

  /** A regular file's checksum. What cannot be read has no identity, and so equals nothing. */
  get identity(): string | undefined {
    this.known ??= this.identify();
    return this.known;
  }

  equals(other: FileVersion | undefined): boolean {
    if (!other || (this.size !== undefined && other.size !== undefined && this.size !== other.size)) return false;
    return this.identity !== undefined && this.identity === other.identity;
  }
}

/** The three versions of a file that decide what happens to it. */
export interface Versions {
  local: FileVersion;
  shipped: FileVersion;
  /** What the package shipped last time, if the file is its own. */
  recorded?: FileVersion;
}

/**
 * The three-way rule. The file on disk is `current` if it is what the package ships now, and `unedited` if it is what
 * the package shipped before. Otherwise the user has `edited` it, and it has `diverged` if the package changed it too.
 */
export function threeWay({ local, shipped, recorded }: Versions): "current" | "unedited" | "edited" | "diverged" {
  if (local.equals(shipped)) return "current";
  if (local.equals(recorded)) return "unedited";
  return shipped.equals(recorded) ? "edited" : "diverged";
}
