// A directory's name goes into a template as it is, so a character that the file's format treats specially breaks it.

import { collect } from "../errors.js";
import type { Claim } from "./types.js";

interface Format {
  paths: RegExp;
  /** What breaks any line. */
  always: RegExp;
  /** The lines that are split into words, and what breaks those outside quotes and inside. */
  words?: { lines: RegExp; bare: RegExp; quoted: RegExp };
  /** Rewrites the lines so that each shows the placeholders that end up in it. */
  resolve?(lines: string[]): string[];
}

const SPLITS = /[ \t"'\\]/;

// biome-ignore format: one row per format, and the first that matches counts
const FORMATS: readonly Format[] = [
  { paths: /\.pc$/, always: /[\n#]|\$\{/, words: { lines: /^(Libs|Cflags)[\w.]*\s*:/i, bare: SPLITS, quoted: /"/ }, resolve: withVariables },
  { paths: /\.desktop$/, always: /[\n\\]/, words: { lines: /^Exec\s*=/, bare: /[ \t"'<>~|&;$*?#()`%]/, quoted: /["`$%]/ } },
  { paths: /\/dbus-1\/[^/]+\/[^/]+\.service$/, always: /[\n\\]/, words: { lines: /^Exec\s*=/, bare: SPLITS, quoted: /"/ } },
  { paths: /\.(service|socket|path|timer|mount|automount|swap|target)(\.d\/[^/]+\.conf)?$/, always: /[\n%]/, words: { lines: /^(Exec(?!SearchPath)\w+|Environment|Documentation|\w+Paths|\w+MountsFor)\s*=/, bare: SPLITS, quoted: /["'\\]/ } },
  { paths: /\/(tmpfiles|sysusers)\.d\/[^/]+$/, always: /[\n%]/, words: { lines: /^/, bare: SPLITS, quoted: /["\\]/ } },
  { paths: /\/udev\/rules\.d\/[^/]+$/, always: /[\n"%$]/ },
  { paths: /\.(xml|policy)$|\/dbus-1\/[^/]+\/[^/]+\.conf$/, always: /[&<]/ },
];

const NAMES: Record<string, string> = { " ": "a space", "\t": "a tab", "\n": "a line break", '"': "a double quote" };

/** One warning for each template whose reader will misread a directory in it. */
export function misreadingsOf(claims: readonly Claim[]): string[] {
  return claims.flatMap((claim) => (claim.template && misreadingOf(claim, claim.template)) ?? []);
}

function misreadingOf({ path, source, placeholders }: Claim, template: Buffer): string | undefined {
  const format = FORMATS.find(({ paths }) => paths.test(path));
  if (!format) return undefined;
  const lines = template
    .toString("latin1")
    .replaceAll("\\\n", " ")
    .split("\n")
    .map((line) => line.trim())
    .filter((line) => !/^[#;]/.test(line));
  for (const line of format.resolve?.(lines) ?? lines) {
    const words = format.words?.lines.test(line) ? format.words : undefined;
    for (const { variable, quote } of placeholdersIn(line)) {
      // Rendering has already said so if it has no value. A var that is no path may be meant to hold several words.
      const value = placeholders?.has(variable) ? collect([], () => placeholders.valueOf(variable)) : undefined;
      if (!value?.startsWith("/")) continue;
      const fatal = format.always.exec(value) ?? words?.quoted.exec(value);
      const found = fatal?.[0] ?? (quote ? words && value.includes(quote) && quote : words?.bare.exec(value)?.[0]);
      if (!found) continue;
      const remedy = `${fatal ? "" : `put the path in double quotes in ${source}, or `}choose another directory`;
      const culprit = placeholders?.usesSetValue(`@${variable}@`)
        ? "a character that is special there"
        : (NAMES[found] ?? `"${found}"`);
      return `${path} will be misread, as @${variable}@ holds ${culprit}: ${remedy}`;
    }
  }
  return undefined;
}

/** Each placeholder of a line, with the quotation mark that is open there. */
function* placeholdersIn(line: string): Generator<{ variable: string; quote?: string }> {
  let quote: string | undefined;
  for (const [token, name] of line.matchAll(/\\["'\\]|["']|@(?=([\w-]+)@)/g)) {
    if (name !== undefined) yield { variable: name, quote };
    else if (token === quote) quote = undefined;
    else if (token === '"' || token === "'") quote ??= token;
  }
}

/** A .pc file's flags mostly get their directories through `${variable}`. */
function withVariables(lines: string[]): string[] {
  const defined = new Map<string, string>();
  return lines.map((line) => {
    const resolved = line.replace(/\$\{([\w.]+)\}/g, (_, name: string) => defined.get(name) ?? "");
    const name = /^([\w.]+)\s*=/.exec(line)?.[1];
    if (name === undefined) return resolved;
    const bare = [...placeholdersIn(resolved)].flatMap(({ variable, quote }) => (quote ? [] : `@${variable}@`));
    defined.set(name, [...new Set(bare)].join(" "));
    return resolved;
  });
}
