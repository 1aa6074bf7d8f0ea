import { nameOf, parentOf } from "../../os/paths.js";
import { isReleaseBookkeeping, relativeTo } from "../lookup.js";
import type { Content, FileSource, Roots, Source, SourceTree } from "../types.js";

const MAX_SYMLINK_HOPS = 40;
const CODE = /^(#!|.ELF|!<arch>)/s;

export type Item = Source & { content?: Content };

/** An archive's members as a tree in memory, under a root "/" that no symlink can lead out of. */
export class ArchiveTree implements SourceTree {
  readonly isOnDisk = false;
  roots: Roots = { project: "/", isRelease: true };
  /** The file was no archive, and is the one item here. */
  isLoneFile = false;
  readonly items = new Map<string, Item>([["/", { type: "directory", path: "/", mode: 0o755 }]]);
  /** The start of each file, one character for each byte. */
  readonly heads = new Map<Content, string>();
  private readonly looked = new Set<Content>();
  /** The length of all paths together, with those of the directories that the members only imply. */
  pathLength = 0;
  /** The path of each name in each directory. A walk through these builds no path, which would cost its whole length. */
  private readonly children = new Map<string, Map<string, string>>([["/", new Map()]]);

  constructor(readonly read: (paths: string[]) => Promise<Buffer[]>) {}

  /** False if the item would lie inside a file or a symlink, or if only one of it and an earlier one is a directory. */
  add(item: Item): boolean {
    const earlier = this.items.get(item.path);
    if (earlier) {
      if ((earlier.type === "directory") !== (item.type === "directory")) return false;
    } else {
      const parent = parentOf(item.path);
      if (!this.children.has(parent) && !this.add({ type: "directory", path: parent, mode: 0o755 })) return false;
      this.children.get(parent)?.set(nameOf(item.path), item.path);
      this.pathLength += item.path.length;
      if (item.type === "directory") this.children.set(item.path, new Map());
    }
    this.items.set(item.path, item);
    return true;
  }

  find(path: string): Item | undefined {
    const outside: Item = { type: "unusable", path, mode: 0, reason: "it leads out of the archive" };
    const names = path.split("/").reverse();
    const trail = ["/"];
    for (let hops = 0; names.length > 0; ) {
      const name = names.pop() as string;
      if (name === "" || name === ".") continue;
      if (name === "..") {
        if (trail.length === 1) return outside;
        trail.pop();
        continue;
      }
      const nextPath = this.children.get(trail.at(-1) as string)?.get(name);
      if (nextPath === undefined) return undefined;
      const next = this.items.get(nextPath) as Item;
      if (next.type !== "link") trail.push(nextPath);
      else if (next.target.startsWith("/")) return outside;
      else if (++hops > MAX_SYMLINK_HOPS) return { ...outside, reason: "its symlinks form a loop" };
      else names.push(...next.target.split("/").reverse());
    }
    return this.items.get(trail.at(-1) as string);
  }

  list(directory: string): Item[] {
    return [...(this.children.get(directory)?.values() ?? [])]
      .filter((path) => !isReleaseBookkeeping(this.roots, directory, nameOf(path)))
      .sort()
      .map((path) => this.items.get(path) as Item);
  }

  headOf(path: string): Buffer {
    const content = this.contentOf({ path });
    this.looked.add(content);
    return Buffer.from(this.heads.get(content) ?? "", "latin1");
  }

  /** Frees memory after a guess. Only programs, and what that guess looked at, are asked for again. */
  dropIdleHeads(): void {
    for (const [content, head] of this.heads)
      if (!this.looked.has(content) && !CODE.test(head)) this.heads.delete(content);
  }

  describe(path: string): string {
    return relativeTo(this.roots.project, path);
  }

  contentOf({ path }: Pick<FileSource, "path">): Content {
    return this.items.get(path)?.content as Content;
  }
}
