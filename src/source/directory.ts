import { isUtf8 } from "node:buffer";
import {
  accessSync,
  closeSync,
  constants,
  lstatSync,
  openSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  readSync,
  type Stats,
  statSync,
} from "node:fs";
import { hasCode, systemError } from "../errors.js";
import { childOf } from "../os/paths.js";
import { settledStampOf } from "../record/stamp.js";
import { isReleaseBookkeeping, relativeTo } from "./lookup.js";
import {
  type Content,
  type FileSource,
  HEAD_BYTES,
  headLengthFor,
  type Roots,
  type Source,
  type SourceTree,
} from "./types.js";

/** The sources of a project in a directory. */
export class DirectoryTree implements SourceTree {
  readonly isOnDisk = true;
  private readonly uid = process.geteuid?.();
  private readonly now = Date.now();

  constructor(public roots: Roots) {}

  find(path: string): Source | undefined {
    try {
      return this.sourceAt(path, statSync(path));
    } catch (error) {
      return hasCode(error, "ENOENT", "ENOTDIR") ? undefined : unreadable(path, error);
    }
  }

  list(directory: string): Source[] {
    let names: string[];
    try {
      names = readdirSync(directory)
        .filter((name) => !isReleaseBookkeeping(this.roots, directory, name))
        .sort();
    } catch (error) {
      return [unreadable(directory, error)];
    }
    return names.map((name) => {
      const path = childOf(directory, name);
      try {
        return this.sourceAt(path, lstatSync(path));
      } catch (error) {
        return name.includes("\uFFFD") ? unusable(path, "its name is not valid UTF-8") : unreadable(path, error);
      }
    });
  }

  describe(path: string): string {
    return relativeTo(this.roots.project, path);
  }

  async read(paths: string[]): Promise<Buffer[]> {
    return paths.map((path) => readFileSync(path));
  }

  headOf(path: string): Buffer {
    const fd = openSync(path, "r");
    try {
      const read = (length: number): Buffer => {
        const bytes = Buffer.allocUnsafe(length);
        return bytes.subarray(0, readSync(fd, bytes, 0, length, 0));
      };
      const start = read(HEAD_BYTES);
      const length = headLengthFor(start.toString("latin1"));
      return start.length === HEAD_BYTES && length > HEAD_BYTES ? read(length) : start;
    } finally {
      closeSync(fd);
    }
  }

  contentOf({ path, size, stamp }: FileSource): Content {
    return { type: "file", path, size, stamp };
  }

  private sourceAt(path: string, stats: Stats): Source {
    const { mode, size } = stats;
    if (stats.isFile()) {
      if (stats.uid !== this.uid || !(mode & 0o400)) accessSync(path, constants.R_OK);
      const inode = stats.nlink > 1 ? `${stats.dev}:${stats.ino}` : undefined;
      return { type: "file", path, mode, size, stamp: settledStampOf(stats, this.now), mtime: stats.mtimeMs, inode };
    }
    if (stats.isDirectory()) return { type: "directory", path, mode };
    if (!stats.isSymbolicLink()) return unusable(path, "it is a socket, device or FIFO");
    const target = readlinkSync(path, "buffer");
    return isUtf8(target)
      ? { type: "link", path, mode, target: target.toString() }
      : unusable(path, "it links to a name that is not valid UTF-8");
  }
}

function unusable(path: string, reason: string): Source {
  return { type: "unusable", path, mode: 0, reason };
}

function unreadable(path: string, error: unknown): Source {
  return unusable(path, systemError("read it", error).message);
}
