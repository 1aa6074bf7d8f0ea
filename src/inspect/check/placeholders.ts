// Placeholders that nothing fills, and that would be installed as they are.

import { VARIABLE_NAMES } from "../../dirs/variables.js";
import { LITERAL, type Placeholders } from "../../layout/placeholders.js";
import { renderTemplate } from "../../layout/template.js";
import type { Claim } from "../../layout/types.js";
import { someOf } from "../../os/printable.js";
import { isAtLeast, type Version } from "../../spec/kinds.js";
import type { Entry } from "../../spec/model.js";
import type { Doubt } from "./rehearse.js";

const MAX_NAMED = 5;
/** Not after `$`, `@` or `\`, nor as the delimiters of sed's `s@a@b@`. */
const CANDIDATE = /(?<![$@\\]|(?<![\w-])s)(?<=(\w?))@((?:literal:)?[A-Za-z_][\w-]*\w)@(?=(\w?))/g;

export function placeholderDoubtsOf(claims: readonly Claim[], format: Version): Doubt[] {
  const byEntry = new Map(claims.map((claim) => [claim.entry, claim]));
  return [
    ...[...byEntry.values()].flatMap((claim) => entryDoubtsOf(claim, format)),
    ...claims.flatMap((claim) => templateDoubtsOf(claim, format)),
  ];
}

function entryDoubtsOf({ entry, placeholders }: Claim, format: Version): Doubt[] {
  if (!placeholders) return [];
  const isRecent = isAtLeast(format, "0.4.0");
  const texts: [key: string, text: string | undefined, isFilled: boolean][] = [
    ["dst", entry.dst, isRecent],
    ["link", entry.form === "link" ? entry.src : undefined, isRecent || entry.template],
    // In a template, the new text is looked at with the rest.
    ["replace", entry.template ? undefined : [...(entry.replace?.values() ?? [])].join("\n"), true],
  ];
  return texts.flatMap(([key, text = "", isFilled]) => {
    const names = namesIn(isFilled ? placeholders.withoutVerbatimText().fill(text) : text, placeholders);
    const upgrade = `${key === "link" ? 'add "tmpl: true", or ' : ""}write "rinstall: 0.4.0" at the top`;
    return doubtsOf(entry, key, key, names, (name) => (placeholders.has(name) ? upgrade : remedyFor(name, format)));
  });
}

function templateDoubtsOf({ template, entry, placeholders, source }: Claim, format: Version): Doubt[] {
  if (!template || !placeholders || template.includes(0)) return [];
  const text = renderTemplate(template, placeholders.withoutVerbatimText(), entry).toString("latin1");
  const names = namesIn(text, placeholders).filter((name) => !placeholders.has(name));
  return doubtsOf(entry, "src", `the template ${source}`, names, (name) => remedyFor(name, format));
}

/** Joined to a word, as in `@me@example.org`, only a known name or one in capitals counts. */
function namesIn(text: string, placeholders: Placeholders): string[] {
  const names = [...text.matchAll(CANDIDATE)].flatMap(([, before, name = "", after]) =>
    !(before || after) || placeholders.has(name) || name === "version" || /^[A-Z][A-Z\d_-]+$/.test(name) ? name : [],
  );
  return [...new Set(names)];
}

function doubtsOf(entry: Entry, key: string, what: string, names: string[], remedy: (name: string) => string): Doubt[] {
  const [first] = names;
  if (first === undefined) return [];
  const shown = names.map((name) => `@${name}@`);
  const message = `${someOf(shown, MAX_NAMED)} in ${what} will not be filled in: ${remedy(first)}`;
  return [{ place: entry.placeOf(key), topic: message, message }];
}

function remedyFor(name: string, format: Version): string {
  if (!isAtLeast(format, "0.5.0") && name.startsWith(LITERAL)) return 'write "rinstall: 0.5.0" at the top';
  if (!isAtLeast(format, "0.5.0") && name.includes("-"))
    return `write "rinstall: 0.5.0" at the top, and ${remedyFor(name, "0.5.0")}`;
  const variable = VARIABLE_NAMES.find((each) => each === name.toLowerCase().replaceAll("-", "_"));
  if (!isAtLeast(format, "0.4.0"))
    return variable ? `write @${variable}@` : `"version" and "vars" need "rinstall: 0.4.0" at the top`;
  if (name === "version") return 'give the package a "version"';
  return variable ? `declare ${name}: "@${variable}@" under "vars"` : `declare ${name} under "vars"`;
}
