import { isUtf8 } from "node:buffer";
import {
  accessSync,
  constants,
  existsSync,
  lstatSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  type Stats,
  statSync,
} from "node:fs";
import { posix } from "node:path";
import { hasCode, systemError } from "../errors.js";
import { childOf, isWithin, withoutTrailingSlash } from "../paths.js";
import { settledStampOf } from "../record/stamp.js";
import type { Package } from "../spec/model.js";
import { type FileSource, type Source, type SourceTree, splitProjectPrefix } from "./sources.js";
import type { Content } from "./types.js";

/** cargo always creates these in its output, where they would hide the project's own. */
const CARGO_DIRECTORIES = [".", "build", "deps", "examples", "incremental"];

/** The sources of a project in a directory. */
export class DiskSources implements SourceTree {
  private readonly uid = process.geteuid?.();
  private readonly now = Date.now();

  constructor(
    private readonly root: string,
    private readonly cargoOutput?: string,
  ) {}

  candidatesFor(pkg: Package, src: string): string[] {
    const { path, projectOnly } = splitProjectPrefix(src);
    // Not normalised: after a symlink, only the kernel knows where `..` leads.
    const under = (directory: string): string =>
      path.split("/").includes("..") ? childOf(directory, path) : withoutTrailingSlash(posix.join(directory, path));
    const own = under(this.root);
    if (!pkg.rust || projectOnly || !this.cargoOutput) return [own];
    const isHidden = CARGO_DIRECTORIES.includes(withoutTrailingSlash(posix.normalize(path))) && existsSync(own);
    return isHidden ? [own] : [under(this.cargoOutput), own];
  }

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
      names = readdirSync(directory).sort();
    } catch (error) {
      return [unreadable(directory, error)];
    }
    return names.map((name) => {
      const path = childOf(withoutTrailingSlash(directory), name);
      try {
        return this.sourceAt(path, lstatSync(path));
      } catch (error) {
        return name.includes("\uFFFD") ? unusable(path, "its name is not valid UTF-8") : unreadable(path, error);
      }
    });
  }

  describe(path: string): string {
    const isPlain = path !== this.root && isWithin(this.root, path) && !path.includes("/..");
    return (isPlain && this.root !== "/" ? path.slice(this.root.length + 1) : posix.relative(this.root, path)) || ".";
  }

  read(paths: string[]): Buffer[] {
    return paths.map((path) => readFileSync(path));
  }

  contentOf({ path, size, stamp }: FileSource): Content {
    return { type: "file", path, size, stamp };
  }

  private sourceAt(path: string, stats: Stats): Source {
    const { mode, size } = stats;
    if (stats.isFile()) {
      if (stats.uid !== this.uid || !(mode & 0o400)) accessSync(path, constants.R_OK);
      return { type: "file", path, mode, size, stamp: settledStampOf(stats, this.now) };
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
