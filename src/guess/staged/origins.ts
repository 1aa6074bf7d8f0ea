import { isUtf8 } from "node:buffer";
import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { MIB } from "../../input/text.js";
import { MAX_TEMPLATE_BYTES } from "../../layout/template.js";
import { Catalogue, isBuilt, isNamedAsTemplate } from "./catalogue.js";
import { fillingsOf, replacementsOf } from "./differences.js";
import { digestOfBytes, sizeOf, type Trees } from "./trees.js";
import type { Node, Origin, Origins } from "./types.js";
import type { Vocabulary } from "./vocabulary.js";

const MAX_TEXT_BYTES = 2 * MIB;
/** Looking for a source under any name reads many files, so only this many staged files get it. */
const MAX_SEARCHES = 200;
/** How much of a text must stay as it is for a file to count as its source: one with a related name, and any other. */
const KEPT = { named: 0.2, unnamed: 0.8 };

/** Finds the source of each staged file. */
export function originsOf(trees: Trees, vocabulary: Vocabulary): Origins {
  const catalogue = new Catalogue(trees);
  let searches = 0;

  function originOf(file: Node): Origin | undefined {
    const copy = catalogue.copyOf(file.path, sizeOf(file), () => trees.digestOf(file));
    if (copy) {
      // The build may have left its result in the project, and that would not follow a change of prefix.
      const templates = catalogue
        .namesakesOf(file.path)
        .filter(
          (other) =>
            isNamedAsTemplate(other) || (isBuilt(copy.file) && !isBuilt(other)) || isTemplateAbove(other, copy.file),
        );
      return (templates.length > 0 && editedFrom(templates, [], textOf(file), copy)) || copy;
    }
    if (!file.path.endsWith(".gz")) return changedFrom(file.path, sizeOf(file), () => textOf(file));
    const bytes = sizeOf(file) <= MAX_TEMPLATE_BYTES ? decompressed(readFileSync(file.source.path)) : undefined;
    if (!bytes) return undefined;
    const path = file.path.slice(0, -".gz".length);
    const plain =
      catalogue.copyOf(path, bytes.length, () => digestOfBytes(bytes)) ??
      changedFrom(path, bytes.length, () => decoded(bytes));
    return plain && { ...plain, gzip: true, copies: undefined };
  }

  /** A build's directory may have any name, so a file nearer the top counts too, if the copy is its filled form. */
  function isTemplateAbove(other: Node, copy: Node): boolean {
    if (other.path.split("/").length >= copy.path.split("/").length) return false;
    const [template, result] = [textOf(other), textOf(copy)];
    return !!template && !!result && fillingsOf(template, result, () => undefined) !== undefined;
  }

  function changedFrom(path: string, size: number, read: () => string | undefined): Origin | undefined {
    const named = [...new Set([...catalogue.namesakesOf(path), ...catalogue.relativesOf(path)])];
    const others = searches++ < MAX_SEARCHES ? catalogue.nearestTo(size) : [];
    return named.length + others.length > 0 ? editedFrom(named, others, read()) : undefined;
  }

  /** An exact `copy` wins unless a directory was put in: all else, such as what configure found, is the build's to say. */
  function editedFrom(named: Node[], others: Node[], result: string | undefined, copy?: Origin): Origin | undefined {
    if (result === undefined) return undefined;
    for (const file of new Set([...named, ...others])) {
      const kept = named.includes(file) ? KEPT.named : KEPT.unnamed;
      const source = kept === KEPT.named || sizeOf(file) >= kept * result.length ? textOf(file) : undefined;
      if (source === undefined) continue;
      const values = fillingsOf(source, result, (name) => vocabulary.likelyValueOf(name));
      const changes = values
        ? [...values].map(([name, value]) => [`@${name}@`, value] as const).filter(([old, text]) => old !== text)
        : replacementsOf(source, result, kept);
      if (!changes) continue;
      if (values) vocabulary.learnVersion(values);
      if (copy && ![...changes].some(([old, text]) => vocabulary.namesDirectory(text, old))) return copy;
      return values && vocabulary.declare(values) ? { file, tmpl: true } : { file, replace: new Map(changes) };
    }
    return undefined;
  }

  const origins: Origins = new Map();
  for (const file of trees.staged.values())
    if (file.source.type === "file") origins.set(file, (trees.projectFiles.length > 0 && originOf(file)) || { file });
  return origins;
}

/** Nothing if it is not gzip's format, or too large for `gzip: true`. */
export function decompressed(bytes: Uint8Array): Buffer | undefined {
  try {
    return gunzipSync(bytes, { maxOutputLength: MAX_TEMPLATE_BYTES });
  } catch {
    return undefined;
  }
}

function textOf(file: Node): string | undefined {
  return sizeOf(file) <= MAX_TEXT_BYTES ? decoded(readFileSync(file.source.path)) : undefined;
}

function decoded(bytes: Buffer): string | undefined {
  return bytes.length <= MAX_TEXT_BYTES && !bytes.includes(0) && isUtf8(bytes) ? bytes.toString() : undefined;
}
