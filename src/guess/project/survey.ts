import { closeSync, openSync, readSync, realpathSync } from "node:fs";
import { relative } from "node:path";
import { tolerating } from "../../errors.js";
import { isWithin, nameOf } from "../../os/paths.js";
import { DirectoryTree } from "../../source/directory.js";
import { SKIPPED, type Surveyed } from "../found.js";
import { LIBTOOL_DIRECTORY, withBuildNotes } from "./builds.js";

const MAX_DEPTH = 7;
/** Enough for all of a script or a page: a completion says "complete" on its last line. */
const HEAD_BYTES = 1024 * 1024;

/** The files that might be meant for installing, shallowest first. */
export function survey(root: string): Surveyed[] {
  const sources = new DirectoryTree({ project: root, isRelease: false });
  const found: Surveyed[] = [];
  let level = [root];
  for (let depth = 0; depth < MAX_DEPTH; depth++) {
    const children = level.flatMap((directory) => sources.list(directory));
    level = children
      .filter(
        ({ type, path }) => type === "directory" && (nameOf(path) === LIBTOOL_DIRECTORY || !SKIPPED.test(nameOf(path))),
      )
      .map(({ path }) => path);
    for (const child of children) {
      if ((child.type !== "file" && child.type !== "link") || nameOf(child.path).startsWith(".")) continue;
      const [path, name] = [sources.describe(child.path), nameOf(child.path)];
      const end =
        child.type === "link"
          ? tolerating(["ENOENT", "ENOTDIR", "ELOOP", "EACCES", "ENAMETOOLONG"], () => realpathSync.native(child.path))
          : child.path;
      const source = end === child.path ? child : end && isWithin(root, end) ? sources.find(end) : undefined;
      const file = source?.type === "file" ? source : undefined;
      let head: string | undefined;
      found.push({
        path,
        name,
        directory: path.slice(0, -name.length).replace(/\/$/, ""),
        isExecutable: file !== undefined && (file.mode & 0o111) !== 0,
        endsAt: file && relative(root, file.path),
        link: child.type === "link" ? child.target : undefined,
        head: () => {
          head ??= file ? headOf(file.path, file.size) : "";
          return head;
        },
      });
    }
  }
  return withBuildNotes(found, root);
}

function headOf(path: string, size: number): string {
  const fd = openSync(path, "r");
  try {
    const bytes = Buffer.alloc(Math.min(size, HEAD_BYTES));
    return bytes.toString("latin1", 0, readSync(fd, bytes));
  } finally {
    closeSync(fd);
  }
}
