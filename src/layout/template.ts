// Content that is made from a source: templates, replaced text and compression.

import { posix } from "node:path";
import { collect, RinstallError } from "../errors.js";
import { alternativesFor, asBytes } from "../input/literals.js";
import { MIB } from "../input/text.js";
import { type Locate, parentOf } from "../os/paths.js";
import type { SourceTree } from "../source/types.js";
import { isAtLeast, type Version } from "../spec/kinds.js";
import type { Entry } from "../spec/model.js";
import { assertPathFits } from "./path-limits.js";
import { grownTooMuch, MAX_GROWTH, type Placeholders } from "./placeholders.js";
import type { Claim } from "./types.js";

export const MAX_TEMPLATE_BYTES = 64 * MIB;
const GZIP_MAGIC = Buffer.of(0x1f, 0x8b, 0x08);

export function needsRendering({ template, replace, gzip }: Entry): boolean {
  return template || replace !== undefined || gzip === true;
}

/** Gives each claim its content. The claims are files whose entries need rendering. */
export async function renderClaims(
  tree: SourceTree,
  claims: readonly Claim[],
  problems: RinstallError[],
): Promise<void> {
  const sources = await tree.read(claims.map(({ sourcePath }) => sourcePath));
  const gzip = claims.some(({ entry }) => entry.gzip) ? await import("./gzip.js") : undefined;
  const found = new Map<Entry, Set<string>>();
  let room = MAX_GROWTH;
  for (const [index, claim] of claims.entries()) {
    const { entry, placeholders } = claim;
    const source = sources[index] as Buffer;
    if (entry.template) claim.template = source;
    if (!found.has(entry)) found.set(entry, new Set());
    collect(problems, () => {
      let bytes = renderTemplate(source, placeholders as Placeholders, entry, found.get(entry), (growth) => {
        room -= Math.max(0, growth);
        if (room < 0) throw grownTooMuch(`the templates up to ${claim.source}`, entry.placeOf());
      });
      if (gzip && entry.gzip && !bytes.subarray(0, GZIP_MAGIC.length).equals(GZIP_MAGIC))
        bytes = gzip.neutralGzipOf(bytes);
      claim.content = { type: "bytes", bytes };
    });
    if (room < 0) return;
  }
  for (const [entry, texts] of found) {
    for (const text of [...(entry.replace?.keys() ?? [])].filter((each) => !texts.has(each))) {
      const hint = "the text must match exactly; correct it, or remove it";
      problems.push(
        new RinstallError("invalid-source", `${entry.src} does not contain "${text}", so it cannot be replaced`, {
          place: entry.placeOf("replace"),
          hint,
        }),
      );
    }
  }
}

/**
 * Nothing that was put in is looked at again. Adds the texts that it replaced to `found`. `onGrowth` hears what each
 * replacement adds, before the result takes any memory.
 */
export function renderTemplate(
  source: Buffer,
  placeholders: Placeholders,
  { template, replace }: Pick<Entry, "template" | "replace">,
  found?: Set<string>,
  onGrowth?: (bytes: number) => void,
): Buffer {
  if (!template && !replace) return source;
  const texts = new Map([...(replace?.keys() ?? [])].map((text) => [asBytes(text), text]));
  const literals = alternativesFor(texts.keys());
  const pattern = new RegExp([...literals, ...(template ? [placeholders.pattern] : [])].join("|"), "g");
  const original = source.toString("latin1");
  const replacements = new Map<string, Buffer>();
  let length = source.length;
  for (const [match, name = "", slash = ""] of original.matchAll(pattern)) {
    let bytes = replacements.get(match);
    if (!bytes) {
      const text = texts.get(match);
      if (text !== undefined) found?.add(text);
      bytes = Buffer.from(
        text === undefined ? placeholders.replacementOf(name, slash) : placeholders.fill(replace?.get(text) ?? ""),
      );
      replacements.set(match, bytes);
    }
    onGrowth?.(bytes.length - match.length);
    length += bytes.length - match.length;
  }
  const rendered = Buffer.alloc(length);
  let [read, written] = [0, 0];
  for (const { 0: match, index } of original.matchAll(pattern)) {
    written += source.copy(rendered, written, read, index);
    written += (replacements.get(match) as Buffer).copy(rendered, written);
    read = index + match.length;
  }
  source.copy(rendered, written, read);
  return rendered;
}

/** A link's text. `tmpl` makes an absolute result relative: that stays right under a destdir, and if the tree moves. */
export function renderLink(
  entry: Entry,
  format: Version,
  path: string,
  placeholders: Placeholders,
  locate: Locate,
): string {
  const { src, template } = entry;
  const target = template || isAtLeast(format, "0.4.0") ? placeholders.fill(src, entry.placeOf()) : src;
  assertPathFits(target, `the target of the link ${src}`, entry);
  if (!template || !target.startsWith("/")) return target;
  return posix.relative(parentOf(locate(path)), locate(posix.resolve(target))) || ".";
}
