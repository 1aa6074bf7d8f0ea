// Content that is made from a source: templates, replaced text and compression.

import { posix } from "node:path";
import { collect, RinstallError } from "../errors.js";
import { MIB } from "../input/text.js";
import { type Locate, parentOf } from "../paths.js";
import type { SourceTree } from "../source/types.js";
import { isAtLeast, type Version } from "../spec/kinds.js";
import type { Entry } from "../spec/model.js";
import type { Placeholders } from "./placeholders.js";
import type { Claim } from "./types.js";

export const MAX_TEMPLATE_BYTES = 64 * MIB;
const GZIP_MAGIC = Buffer.of(0x1f, 0x8b, 0x08);
const GZIP_SYSTEM_BYTE = 9;
const UNIX = 3;

/** Latin-1 maps bytes to characters one to one, so invalid UTF-8 survives. */
const asBytes = (text: string): string => Buffer.from(text).toString("latin1");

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
  const zlib = claims.some(({ entry }) => entry.gzip) ? await import("node:zlib") : undefined;
  const found = new Map<Entry, Set<string>>();
  claims.forEach((claim, index) => {
    const { entry, placeholders } = claim;
    const source = sources[index] as Buffer;
    if (entry.template) claim.template = source;
    if (!found.has(entry)) found.set(entry, new Set());
    collect(problems, () => {
      let bytes = renderTemplate(source, placeholders, entry, found.get(entry));
      if (zlib && entry.gzip && !bytes.subarray(0, GZIP_MAGIC.length).equals(GZIP_MAGIC)) {
        bytes = zlib.gzipSync(bytes, { level: 9 });
        bytes[GZIP_SYSTEM_BYTE] = UNIX; // It has no name and no time, so nothing else depends on the machine.
      }
      claim.content = { type: "bytes", bytes };
    });
  });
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

/** One pass, so nothing that was put in is looked at again. Adds the texts that it replaced to `found`. */
export function renderTemplate(
  source: Buffer,
  placeholders: Placeholders,
  { template, replace }: Pick<Entry, "template" | "replace">,
  found?: Set<string>,
): Buffer {
  if (!template && !replace) return source;
  const texts = new Map([...(replace?.keys() ?? [])].map((text) => [asBytes(text), text]));
  const literals = [...texts.keys()].sort((a, b) => b.length - a.length).map((text) => text.replace(/\W/g, "\\$&"));
  const pattern = new RegExp([...literals, ...(template ? [placeholders.pattern] : [])].join("|"), "g");
  const rendered = source.toString("latin1").replace(pattern, (match, name: string, slash: string) => {
    const text = texts.get(match);
    if (text === undefined) return asBytes(placeholders.replacementOf(name, slash));
    found?.add(text);
    return asBytes(placeholders.fill(replace?.get(text) ?? ""));
  });
  return Buffer.from(rendered, "latin1");
}

/** A link's text. `tmpl` makes an absolute result relative: that stays right under a destdir, and if the tree moves. */
export function renderLink(
  { src, template }: Entry,
  format: Version,
  path: string,
  placeholders: Placeholders,
  locate: Locate,
): string {
  const target = template || isAtLeast(format, "0.4.0") ? placeholders.fill(src) : src;
  if (!template || !target.startsWith("/")) return target;
  return posix.relative(parentOf(locate(path)), locate(posix.resolve(target))) || ".";
}
