// A package's version, from the file that its build reads it from too.

import { RinstallError } from "../errors.js";
import { childOf } from "../os/paths.js";
import type { Package } from "../spec/model.js";
import { packedVersionPathOf } from "./lookup.js";
import { parseManifest, textAt } from "./manifest.js";
import type { SourceTree } from "./types.js";

/** Fills in each `version: { from: FILE }`. */
export async function readVersions(packages: readonly Package[], tree: SourceTree): Promise<void> {
  for (const pkg of packages) pkg.version = await readVersion(pkg, tree);
}

export async function readVersion(pkg: Package, tree: SourceTree): Promise<string | undefined> {
  if (!pkg.versionFile) return pkg.version;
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
  return version.trim();
}

async function versionIn(tree: SourceTree, path: string, text: string): Promise<unknown> {
  const manifest = await parseManifest(tree, path, text);
  return manifest ? ((await manifest.get("version")) ?? manifest.workspaceVersion) : text;
}
