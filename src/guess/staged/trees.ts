import { createHash } from "node:crypto";
import { closeSync, openSync, readSync } from "node:fs";
import { RinstallError, throwIfAny } from "../../errors.js";
import { MIB } from "../../input/text.js";
import { nameOf, parentOf } from "../../os/paths.js";
import type { Source, SourceTree } from "../../source/types.js";
import { sharedIndexAt } from "../../spec/shared-indexes.js";
import type { Node } from "./types.js";

const VERSION_CONTROL = /\/\.(git|hg|svn)$/;
const STAGE_NAME = /\/(stage|destdir)([-_.\d][^/]*)?$/i;

/** The project and the stage, each listed once. */
export class Trees {
  /** By location: the nodes of both trees, with the stage as it is on disk. */
  readonly nodes = new Map<string, Node>();
  readonly projectFiles: Node[];
  /** The stage without its shared indexes. */
  readonly stage: Node;
  /** By final path, without the root. */
  readonly staged = new Map<string, Node>();
  readonly indexes: string[] = [];
  private readonly digests = new Map<string, string>();
  private readonly buffer = Buffer.allocUnsafe(MIB);

  constructor(
    readonly sources: SourceTree,
    readonly stageLocation: string,
  ) {
    const project = this.read(
      sources.roots.project,
      (path) => path === stageLocation || VERSION_CONTROL.test(path) || this.isOtherStage(path),
    );
    this.projectFiles = leavesOf(project).filter(({ source }) => source.type === "file");
    const stage = this.read(stageLocation, () => false);
    throwIfAny(
      leavesOf(stage).flatMap(({ source }) =>
        source.type === "unusable"
          ? new RinstallError("invalid-source", `cannot list ${sources.describe(source.path)}: ${source.reason}`, {
              hint: "mend it, or remove it from the stage",
            })
          : [],
      ),
    );
    this.stage = { ...stage, children: stage.children.flatMap((child) => this.withoutIndexes(child) ?? []) };
  }

  digestOf({ source: { path } }: Pick<Node, "source">): string {
    const known = this.digests.get(path);
    if (known) return known;
    const hash = createHash("sha256");
    const fd = openSync(path, "r");
    try {
      for (let count = readSync(fd, this.buffer); count > 0; count = readSync(fd, this.buffer))
        hash.update(this.buffer.subarray(0, count));
    } finally {
      closeSync(fd);
    }
    const digest = hash.digest("base64");
    this.digests.set(path, digest);
    return digest;
  }

  /** One for another prefix has the very same files, and is no source either. The top of a stage holds no file. */
  private isOtherStage(location: string): boolean {
    if (!STAGE_NAME.test(location) || parentOf(location) !== this.sources.roots.project) return false;
    return this.sources.list(location).every(({ type }) => type === "directory");
  }

  private read(root: string, isClosed: (location: string) => boolean): Node {
    const visit = (found: Source, path: string): Node => {
      const source: Source = isClosed(found.path) ? { ...found, type: "unusable", reason: "it is no source" } : found;
      const listed = source.type === "directory" ? this.sources.list(source.path) : [];
      const node = { path, source, children: listed.map((child) => visit(child, `${path}/${nameOf(child.path)}`)) };
      this.nodes.set(source.path, node);
      return node;
    };
    return visit({ type: "directory", path: root, mode: 0o755 }, "");
  }

  /** A directory that held only indexes goes with them. */
  private withoutIndexes(node: Node): Node | undefined {
    if (node.source.type !== "directory" && sharedIndexAt(node.path)) {
      this.indexes.push(node.path);
      return undefined;
    }
    const children = node.children.flatMap((child) => this.withoutIndexes(child) ?? []);
    if (children.length === 0 && node.children.length > 0) return undefined;
    const kept = children.length > 0 ? { ...node, children } : node;
    this.staged.set(node.path, kept);
    return kept;
  }
}

/** Files, symlinks and empty directories. */
export function leavesOf(node: Node, found: Node[] = []): Node[] {
  if (node.children.length === 0) found.push(node);
  for (const child of node.children) leavesOf(child, found);
  return found;
}

export function modeOf({ source }: Node): number {
  return source.mode & 0o7777;
}

export function sizeOf({ source }: Node): number {
  return source.type === "file" ? source.size : 0;
}

export function digestOfBytes(bytes: Uint8Array): string {
  return createHash("sha256").update(bytes).digest("base64");
}

export function grouped<T, K>(items: Iterable<T>, keyOf: (item: T) => K): Map<K, T[]> {
  const groups = new Map<K, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}
