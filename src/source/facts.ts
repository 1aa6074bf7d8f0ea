// A package's facts: what install.yml says, and else what its Cargo.toml, package.json or pyproject.toml does.

import { childOf } from "../os/paths.js";
import { type Facts, TEXT_FACT_KEYS, type TextFactKey } from "../spec/facts.js";
import type { Package } from "../spec/model.js";
import { packedFactsPathOf } from "./lookup.js";
import { type Manifest, parseManifest, textAt, valueAt } from "./manifest.js";
import type { SourceTree } from "./types.js";

type Reader = (manifest: Manifest) => Promise<string | undefined>;

export async function readFacts(pkg: Package, tree: SourceTree): Promise<Facts> {
  return { ...(await readDefaultFacts(pkg, tree)), ...pkg.facts };
}

/** A manifest that is missing or broken gives none: reading the version says why, unless that is overridden. */
export async function readDefaultFacts(pkg: Package, tree: SourceTree): Promise<Facts> {
  if (!pkg.versionFile) return {};
  const open = async (path: string): Promise<Manifest | undefined> => {
    const location = childOf(tree.roots.project, path);
    const text = await textAt(tree, location);
    return text === undefined ? undefined : parseManifest(tree, location, text);
  };
  const facts: Facts = {};
  try {
    const packed = tree.roots.isRelease ? await open(packedFactsPathOf(pkg)) : undefined;
    const manifest = packed ?? (await open(pkg.versionFile.path));
    if (!manifest) return {};
    for (const key of TEXT_FACT_KEYS) {
      const text = packed ? textIn(await packed.get(key)) : await READERS[key](manifest);
      if (text) facts[key] = text;
    }
  } catch {
    return {};
  }
  return facts;
}

const READERS: Record<TextFactKey, Reader> = {
  async description({ get }) {
    const text = textIn(await get("description"));
    // A manifest's lines are wrapped prose, so the summary is the first sentence and not the first line.
    return text?.includes("\n") ? text.replace(/\s+/g, " ").replace(/(?<=\w\w[.!?]) (?=\S)/, "\n") : text;
  },

  async license({ get }) {
    const value = await get("license");
    const name = lineIn(valueAt(value, "type") ?? valueAt(value, "text") ?? value);
    if (!name || /^SEE LICEN[CS]E IN /i.test(name)) return undefined;
    const choices = name.split("/").map((choice) => choice.trim());
    return choices.every((choice) => /^[\w.+-]+$/.test(choice)) ? choices.join(" OR ") : name;
  },

  async homepage({ get }) {
    const urls = Object.entries((await get("urls")) ?? {});
    const labelled = (label: RegExp): unknown => urls.find(([key]) => label.test(key.replace(/[-_ ]/g, "")))?.[1];
    const homepage = lineIn((await get("homepage")) ?? labelled(/^homepage$/i));
    if (homepage) return homepage;
    const repository = (await get("repository")) ?? labelled(/^(repository|source(code)?)$/i);
    const url = lineIn(valueAt(repository, "url") ?? repository);
    // An address with an account in it is not for publishing.
    return url && /^https:\/\/[^\s/@]+(\/\S*)?$/.test(url) ? url : undefined;
  },

  async maintainer({ get }) {
    const people = [valueAt(await get("maintainers"), 0), await get("author"), valueAt(await get("authors"), 0)];
    return people.map(contactOf).find(Boolean);
  },
};

/** From `Name <address>`, which npm lets a `(url)` follow, or from a table with both. */
function contactOf(person: unknown): string | undefined {
  const [name, email] = ["name", "email"].map((key) => lineIn(valueAt(person, key)));
  const text = name && email ? `${name} <${email}>` : lineIn(person);
  const [, who, address] = /^([^<>]+)<([^\s<>@]+@[^\s<>@]+)>\s*(?:\(.*\))?$/.exec(text ?? "") ?? [];
  return who && `${who.trim()} <${address}>`;
}

/** U+FFFD stands where the file's bytes were not text. */
function textIn(value: unknown): string | undefined {
  return typeof value === "string" && !value.includes("\uFFFD") ? value.trim() : undefined;
}

function lineIn(value: unknown): string | undefined {
  const text = textIn(value);
  return text && !/\p{Cc}/u.test(text) ? text : undefined;
}
