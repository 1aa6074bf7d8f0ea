// A package's version, from the file that its build reads it from too.

import { posix } from "node:path";
import { RinstallError } from "../errors.js";
import { assertDecoded, assertSize, decodeText } from "../input/text.js";
import { childOf, lineageOf, parentOf } from "../os/paths.js";
import type { Package } from "../spec/model.js";
import { packedVersionPathOf } from "./lookup.js";
import type { SourceTree } from "./types.js";

/** Fills in each `version: { from: FILE }`. */
export async function readVersions(packages: readonly Package[], tree: SourceTree): Promise<void> {
  for (const pkg of packages) {
    if (!pkg.versionFile) continue;
    const { path, place } = pkg.versionFile;
    const { project, isRelease } = tree.roots;
    const packed = isRelease ? await textAt(tree, childOf(project, packedVersionPathOf(pkg))) : undefined;
    const refuse = (problem: string): RinstallError =>
      new RinstallError("invalid-input", `${path} ${problem}`, {
        place,
        hint: "name a Cargo.toml, a package.json or a file of one line, or pass --pkg-version",
      });
    const text = packed ?? (await textAt(tree, childOf(project, path)));
    if (text === undefined) throw refuse("does not exist, or is not a file");
    const version =
      packed ??
      (await versionIn(tree, childOf(project, path), text).catch((error) => {
        if (error instanceof RinstallError) throw error;
        const { message, line } = error as Error & { line?: number };
        throw refuse(`cannot be read: ${message.split("\n")[0]}${line ? ` on line ${line}` : ""}`);
      }));
    if (typeof version !== "string" || !/^[^\p{Cc}]+$/u.test(version.trim())) throw refuse("does not give a version");
    pkg.version = version.trim();
  }
}

async function versionIn(tree: SourceTree, path: string, text: string): Promise<unknown> {
  if (path.endsWith(".json")) return JSON.parse(text)?.version;
  if (!path.endsWith(".toml")) return text;
  const { parse } = await import("smol-toml");
  type Table = { version?: string | { workspace?: boolean } };
  type Manifest = { package?: Table; project?: Table; workspace?: { package?: Table } };
  const manifest = parse(text) as Manifest;
  const own = (manifest.package ?? manifest.project)?.version;
  if (typeof own === "string") return own;
  if (manifest.workspace || !own?.workspace) return manifest.workspace?.package?.version;
  // `version.workspace = true` means the nearest workspace above.
  for (const directory of [...lineageOf(parentOf(posix.normalize(path))).slice(1), "/"]) {
    const { workspace } = parse((await textAt(tree, childOf(directory, "Cargo.toml"))) ?? "") as Manifest;
    if (workspace) return workspace.package?.version;
  }
  return undefined;
}

async function textAt(tree: SourceTree, path: string): Promise<string | undefined> {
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
