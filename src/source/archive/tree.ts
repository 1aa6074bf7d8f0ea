import { childOf, nameOf, parentOf } from "../../paths.js";
import type { Entry, Package } from "../../spec/model.js";
import { candidatesIn, isReleaseBookkeeping, relativeTo } from "../lookup.js";
import type { Content, FileSource, Roots, Source, SourceTree } from "../types.js";

const MAX_SYMLINK_HOPS = 40;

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
  private readonly children = new Map<string, string[]>([["/", []]]);

  constructor(readonly read: (paths: string[]) => Promise<Buffer[]>) {}

  /** False if the item would lie inside a file or a symlink, or if only one of it and an earlier one is a directory. */
  add(item: Item): boolean {
    const earlier = this.items.get(item.path);
    if (earlier) {
      if ((earlier.type === "directory") !== (item.type === "directory")) return false;
    } else {
      const parent = parentOf(item.path);
      if (!this.children.has(parent) && !this.add({ type: "directory", path: parent, mode: 0o755 })) return false;
      this.children.get(parent)?.push(item.path);
      if (item.type === "directory") this.children.set(item.path, []);
    }
    this.items.set(item.path, item);
    return true;
  }

  candidatesFor(pkg: Package, entry: Entry, path: string): string[] {
    return candidatesIn(this.roots, this, pkg, entry, path);
  }

  find(path: string): Item | undefined {
    const outside: Item = { type: "unusable", path, mode: 0, reason: "it leads out of the archive" };
    const names = path.split("/");
    let current = this.items.get("/");
    for (let hops = 0; current && names.length > 0; ) {
      const name = names.shift() as string;
      if (name === "" || name === ".") continue;
      if (name === ".." && current.path === "/") return outside;
      const next = this.items.get(name === ".." ? parentOf(current.path) : childOf(current.path, name));
      if (next?.type !== "link") current = next;
      else if (next.target.startsWith("/")) return outside;
      else if (++hops > MAX_SYMLINK_HOPS) return { ...outside, reason: "its symlinks form a loop" };
      else names.unshift(...next.target.split("/"));
    }
    return current;
  }

  list(directory: string): Item[] {
    return (this.children.get(directory) ?? [])
      .filter((path) => !isReleaseBookkeeping(this.roots, directory, nameOf(path)))
      .sort()
      .map((path) => this.items.get(path) as Item);
  }

  headOf(path: string): Buffer {
    return Buffer.from(this.heads.get(this.contentOf({ path })) ?? "", "latin1");
  }

  describe(path: string): string {
    return relativeTo(this.roots.project, path);
  }

  contentOf({ path }: Pick<FileSource, "path">): Content {
    return this.items.get(path)?.content as Content;
  }
}
