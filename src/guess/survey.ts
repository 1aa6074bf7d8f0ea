import { closeSync, openSync, readSync } from "node:fs";
import { nameOf } from "../paths.js";
import { DirectoryTree } from "../source/directory.js";

/** Directories that hold other people's files, or files only for developers. */
export const SKIPPED =
  /^(\..*|node_modules|target|vendor|third[-_]party|subprojects|tests?|testdata|fixtures|examples?|bench(es|marks?)?|debian|CMakeFiles|venv|__pycache__)$/;
const MAX_DEPTH = 7;
const HEAD_BYTES = 8192;

/** A file or symlink of the project. */
export interface Found {
  /** From the project's root. */
  path: string;
  name: string;
  /** "" at the root. */
  directory: string;
  isExecutable: boolean;
  link?: string;
  /** The start of its content, one character for each byte. */
  head(): string;
}

/** The files that might be meant for installing, shallowest first. */
export function survey(root: string): Found[] {
  const sources = new DirectoryTree({ project: root, isRelease: false });
  const found: Found[] = [];
  let level = [root];
  for (let depth = 0; depth < MAX_DEPTH; depth++) {
    const children = level.flatMap((directory) => sources.list(directory));
    level = children
      .filter(({ type, path }) => type === "directory" && !SKIPPED.test(nameOf(path)))
      .map(({ path }) => path);
    for (const child of children) {
      if ((child.type !== "file" && child.type !== "link") || nameOf(child.path).startsWith(".")) continue;
      const [path, name] = [sources.describe(child.path), nameOf(child.path)];
      let head: string | undefined;
      found.push({
        path,
        name,
        directory: path.slice(0, -name.length).replace(/\/$/, ""),
        isExecutable: child.type === "file" && (child.mode & 0o111) !== 0,
        link: child.type === "link" ? child.target : undefined,
        head: () => {
          head ??= child.type === "file" ? headOf(child.path) : "";
          return head;
        },
      });
    }
  }
  return found;
}

function headOf(path: string): string {
  const fd = openSync(path, "r");
  try {
    const bytes = Buffer.alloc(HEAD_BYTES);
    return bytes.toString("latin1", 0, readSync(fd, bytes));
  } finally {
    closeSync(fd);
  }
}
