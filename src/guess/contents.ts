import { posix } from "node:path";
import { nameOf } from "../paths.js";
import type { Source, SourceTree } from "../source/types.js";
import type { Found } from "./survey.js";

/** What the Finder and macOS's tar add to an archive. */
const FINDER_FILES = /^(__MACOSX|\.DS_Store|\._.*)$/;
/** A directory of this name is part of the layout, even when it stands alone. */
const NO_WRAPPER = /^s?bin$/;
const MAX_SYMLINK_HOPS = 40;

/** Anything in a release but a directory. A symlink has the content and mode of the file that it leads to. */
export interface Shipped extends Found {
  /** The path to reach it by once the tree has moved, which an absolute symlink does not survive. */
  reachedBy: string;
  /** The path of the file that has its content. */
  endsAt: string;
  /** A file that only its owner may read, by its own mode or a directory's. */
  isPrivate: boolean;
}

export interface Contents {
  /** The tree's own path of the directory inside all wrappers. */
  root: string;
  wrappers: string[];
  /** Shallowest first. */
  files: Shipped[];
  /** What lies beside the wrappers. */
  leftOut: string[];
}

export function contentsOf(tree: SourceTree, top: string): Contents {
  const wrappers: string[] = [];
  const leftOut: string[] = [];
  let root = top;
  for (;;) {
    const children = tree.list(root);
    const [only, ...others] = children.filter(({ path }) => !FINDER_FILES.test(nameOf(path)));
    if (only?.type !== "directory" || others.length > 0 || NO_WRAPPER.test(nameOf(only.path))) break;
    leftOut.push(...children.filter((child) => child !== only).map(({ path }) => posix.relative(top, path)));
    wrappers.push(nameOf(only.path));
    root = only.path;
  }

  // A map visits what is added during the loop, so this walks level by level.
  const sources = new Map<string, Source>([["", { type: "directory", path: root, mode: 0 }]]);
  const closed = new Set<string>();
  for (const [directory, source] of sources) {
    for (const child of source.type === "directory" ? tree.list(source.path) : []) {
      const path = (directory && `${directory}/`) + nameOf(child.path);
      sources.set(path, child);
      if (closed.has(directory) || (child.mode & 0o044) === 0) closed.add(path);
    }
  }

  const files = [...sources].flatMap(([path, source]): Shipped[] => {
    if (source.type === "directory") return [];
    const end = source.type === "link" ? follow(sources, posix.join("/", ...wrappers), path) : undefined;
    const file = end ? sources.get(end.path) : source;
    let head: string | undefined;
    return [
      {
        path,
        name: nameOf(path),
        directory: path.slice(0, Math.max(0, path.lastIndexOf("/"))),
        isExecutable: file?.type === "file" && (file.mode & 0o111) !== 0,
        isPrivate: source.type === "file" && closed.has(path),
        link: source.type === "link" ? source.target : undefined,
        reachedBy: end?.leavesRoot ? end.path : path,
        endsAt: end?.path ?? path,
        head: () => {
          head ??= file?.type === "file" ? tree.headOf(file.path).toString("latin1") : "";
          return head;
        },
      },
    ];
  });
  return { root, wrappers, files, leftOut };
}

/** Where a symlink ends, taking the release for an image of "/" in which the root stands at `base`. */
function follow(
  sources: ReadonlyMap<string, Source>,
  base: string,
  link: string,
): { path: string; leavesRoot: boolean } | undefined {
  const names = link.split("/");
  let [current, leavesRoot] = [base, false];
  for (let hops = 0; names.length > 0; ) {
    const next = posix.join(current, names.shift() as string);
    const path = posix.relative(base, next);
    const source = sources.get(path);
    leavesRoot ||= !source;
    if (source?.type !== "link") current = next;
    else if (++hops > MAX_SYMLINK_HOPS) return undefined;
    else {
      names.unshift(...source.target.split("/"));
      if (source.target.startsWith("/")) [current, leavesRoot] = ["/", true];
    }
  }
  return { path: posix.relative(base, current), leavesRoot };
}
