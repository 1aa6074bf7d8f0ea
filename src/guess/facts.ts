// What `init` can say of a project for its packages.

import { RinstallError } from "../errors.js";
import { parseJson } from "../input/text.js";
import { childOf } from "../os/paths.js";
import { readDefaultFacts } from "../source/facts.js";
import { parseManifest, textAt, valueAt } from "../source/manifest.js";
import type { SourceTree } from "../source/types.js";
import { readVersion } from "../source/version-file.js";
import type { Facts } from "../spec/facts.js";
import type { Package } from "../spec/model.js";
import { LATEST_VERSION } from "../spec/version.js";
import { licenceOf } from "./licence.js";

const NEEDED = ["version", "description", "license", "maintainer"] as const;

export type VersionSetting = string | { from: string };

/**
 * The manifest at the project's top. A package.json without programs may be there only for the developers' tools, so
 * it counts only if it describes a package to publish.
 */
export async function manifestIn(tree: SourceTree): Promise<string | undefined> {
  const at = (name: string): string => childOf(tree.roots.project, name);
  if (tree.find(at("Cargo.toml"))) return "Cargo.toml";
  const json = parseJson((await textAt(tree, at("package.json")).catch(unlessBadInput)) ?? "{}");
  if (valueAt(json, "bin")) return "package.json";
  if (tree.find(at("pyproject.toml"))) return "pyproject.toml";
  const isPublished =
    ["name", "version", "description"].every((key) => valueAt(json, key)) && !valueAt(json, "private");
  return isPublished ? "package.json" : undefined;
}

/** The package's name in a manifest, less npm's scope. A broken manifest gives none. */
export async function nameFrom(tree: SourceTree, manifest: string | undefined): Promise<string | undefined> {
  if (manifest === undefined) return undefined;
  const path = childOf(tree.roots.project, manifest);
  const text = await textAt(tree, path).catch(unlessBadInput);
  const name = await (await parseManifest(tree, path, text ?? "").catch(() => undefined))?.get("name");
  return typeof name === "string" ? /^(?:@[^/]+\/)?(\w[\w.-]*)$/.exec(name)?.[1] : undefined;
}

/** Nothing if the file gives none. */
export function versionFrom(tree: SourceTree, path: string): Promise<string | undefined> {
  return readVersion(packageReading(path), tree).catch(unlessBadInput);
}

/** The keys to write, which leave out what `version` brings along, and a comment that names those still to add. */
export async function guessFacts(
  tree: SourceTree,
  manifest: string | undefined,
  version: VersionSetting | undefined,
): Promise<{ facts: Facts; comment: string }> {
  const declared = manifest === undefined ? {} : await readDefaultFacts(packageReading(manifest), tree);
  const isImplied = typeof version === "object" && version.from === manifest;
  const license = declared.license ? undefined : await licenceOf(tree);
  const facts = { ...(!isImplied && declared), ...(license && { license }) };
  const known = { version, ...declared, ...facts };
  const missing = NEEDED.filter((key) => known[key] === undefined);
  return { facts, comment: missing.length > 0 ? `# For "rinstall package", add: ${missing.join(", ")}\n` : "" };
}

function packageReading(path: string): Package {
  return { name: "project", format: LATEST_VERSION, rust: false, entries: [], versionFile: { path } };
}

function unlessBadInput(error: unknown): undefined {
  if (error instanceof RinstallError) return undefined;
  throw error;
}
