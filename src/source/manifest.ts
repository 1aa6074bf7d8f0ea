// Reading the file that `version: { from: FILE }` names.

import { posix } from "node:path";
import { assertDecoded, assertSize, decodeText } from "../input/text.js";
import { childOf, lineageOf, parentOf } from "../os/paths.js";
import type { SourceTree } from "./types.js";

export interface Manifest {
  /** The value of one of the package's keys, its own or inherited. */
  get(key: string): Promise<unknown>;
  /** The version of the workspace that this very file declares. */
  workspaceVersion?: unknown;
}

/** Nothing for a file that is neither JSON nor TOML. Throws the parser's own error. */
export async function parseManifest(tree: SourceTree, path: string, text: string): Promise<Manifest | undefined> {
  if (path.endsWith(".json")) {
    const data: unknown = JSON.parse(text);
    return { get: async (key) => valueAt(data, key) };
  }
  if (!path.endsWith(".toml")) return undefined;
  const { parse } = await import("smol-toml");
  const data = parse(text);
  const shared = valueAt(data.workspace, "package");
  const nearestWorkspace = async (): Promise<unknown> => {
    if (data.workspace) return data.workspace;
    for (const directory of [...lineageOf(parentOf(posix.normalize(path))).slice(1), "/"]) {
      const { workspace } = parse((await textAt(tree, childOf(directory, "Cargo.toml"))) ?? "");
      if (workspace) return workspace;
    }
    return undefined;
  };
  return {
    async get(key) {
      const own = valueAt(data.package ?? data.project ?? shared, key);
      return valueAt(own, "workspace") ? valueAt(valueAt(await nearestWorkspace(), "package"), key) : own;
    },
    workspaceVersion: valueAt(shared, "version"),
  };
}

/** A manifest is the user's, so anything may stand where a table should. */
export function valueAt(table: unknown, key: string | number): unknown {
  return typeof table === "object" && table !== null ? (table as Record<string, unknown>)[key] : undefined;
}

export async function textAt(tree: SourceTree, path: string): Promise<string | undefined> {
  const source = tree.find(path);
  if (source?.type !== "file") return undefined;
  const name = tree.describe(path);
  assertSize(name, source.size);
  const [bytes] = await tree.read([source.path]);
  const file = decodeText(bytes as Buffer, name);
  // Only a file that is all version must be sound throughout.
  if (!/\.(json|toml)$/.test(path)) assertDecoded(file, file.text, 0);
  return file.text;
}
