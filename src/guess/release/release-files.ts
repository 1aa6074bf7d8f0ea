import { posix } from "node:path";
import { childOf, nameOf } from "../../os/paths.js";
import type { Source, SourceTree } from "../../source/types.js";
import type { Found } from "../found.js";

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

/** A name in the release, or on the way down to it, where it has no source. */
interface Node {
  source?: Source;
  children?: Map<string, Node>;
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
  const rootNode: Node = { source: { type: "directory", path: root, mode: 0 } };
  const nodes = new Map<string, Node>([["", rootNode]]);
  const closed = new Set<string>();
  for (const [directory, node] of nodes) {
    if (node.source?.type !== "directory") continue;
    node.children = new Map();
    for (const source of tree.list(node.source.path)) {
      // Cut, not joined: a text that is joined from thousands of names is slow to hash.
      const path = source.path.slice(childOf(root, "").length);
      const child = { source };
      nodes.set(path, child);
      node.children.set(nameOf(path), child);
      if (closed.has(directory) || (source.mode & 0o044) === 0) closed.add(path);
    }
  }
  const outermost = wrappers.reduceRight((inner, name): Node => ({ children: new Map([[name, inner]]) }), rootNode);

  const files = [...nodes].flatMap(([path, { source }]): Shipped[] => {
    if (!source || source.type === "directory") return [];
    const end = source.type === "link" ? follow(outermost, wrappers, path) : undefined;
    const file = end ? nodes.get(end.path)?.source : source;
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

/** Where a symlink ends, taking the release for an image of "/" in which the root stands inside its wrappers. */
function follow(
  outermost: Node,
  wrappers: readonly string[],
  link: string,
): { path: string; leavesRoot: boolean } | undefined {
  const names = [...wrappers, ...link.split("/")].reverse();
  const trail: { name: string; node?: Node }[] = [];
  const here = (): Node | undefined => (trail.length > 0 ? trail.at(-1)?.node : outermost);
  let leavesRoot = false;
  for (let hops = 0; names.length > 0; ) {
    const name = names.pop() as string;
    if (name === "..") trail.pop();
    else if (name !== "" && name !== ".") trail.push({ name, node: here()?.children?.get(name) });
    const source = here()?.source;
    leavesRoot ||= hops > 0 && !source;
    if (source?.type !== "link") continue;
    if (++hops > MAX_SYMLINK_HOPS) return undefined;
    trail.pop();
    names.push(...source.target.split("/").reverse());
    if (source.target.startsWith("/")) [trail.length, leavesRoot] = [0, true];
  }
  const end = `/${trail.map(({ name }) => name).join("/")}`;
  return { path: posix.relative(`/${wrappers.join("/")}`, end), leavesRoot };
}
