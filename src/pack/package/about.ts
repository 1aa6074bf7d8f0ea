// What a package says of itself: the facts from the flags and from install.yml, checked and spelt for one format.

import { RinstallError } from "../../errors.js";
import { type Facts, RELATION_KEYS, type RelationKey } from "../../spec/facts.js";
import type { Package } from "../../spec/model.js";
import { relationOf } from "./relations.js";
import type { About, Format } from "./types.js";
import { versionFor } from "./version.js";

const FLAGS = {
  version: "--pkg-version",
  description: "--description",
  license: "--license",
  maintainer: "--maintainer",
};
const CONTROL = /[\p{Cc}\u2028\u2029]/u;
const CONTACT = /^[^<>,]*[^<>,\s] <[^<>@\s]+@[^<>@\s]+>$/;

/** One error for all that the formats need and the package lacks. */
export function missingFactsOf({ name, version }: Package, facts: Facts, formats: readonly Format[]): RinstallError[] {
  const needed = ["version", "description", ...formats.flatMap(({ habits }) => habits.needs)] as const;
  const missing = [...new Set(needed)].filter((key) => !{ ...facts, version }[key]?.trim());
  if (missing.length === 0) return [];
  const hint = `give each in install.yml (from version 0.5.0), or pass ${missing.map((key) => FLAGS[key]).join(", ")}`;
  return [new RinstallError("invalid-input", `the package ${name} lacks its ${missing.join(", ")}`, { hint })];
}

/** Call it once no fact is missing. */
export function aboutOf(pkg: Package, facts: Facts, format: Format, release: string, time: Date): About {
  const { habits } = format;
  const refuse = (problem: string, hint: string): RinstallError =>
    new RinstallError("invalid-input", `the package ${pkg.name} ${problem}`, { hint });
  const lineOf = (key: "license" | "homepage" | "maintainer"): string | undefined => {
    const text = facts[key]?.trim() || undefined;
    if (text && CONTROL.test(text))
      throw refuse(`has a ${key} with a line end or a control character`, "give one line of text");
    return text;
  };

  const name = habits.spell(pkg.name);
  if (!habits.names.test(name))
    throw refuse(
      `has a name that ${format.name} does not allow`,
      "use two or more letters and digits, with - + or . between them",
    );
  const [summary = "", ...rest] = (facts.description as string)
    .trim()
    .replaceAll("\t", "  ")
    .split(/\r?\n/)
    .map((line) => line.trimEnd());
  if (CONTROL.test(summary + rest.join(""))) throw refuse("has a control character in its description", "remove it");
  const [maintainer, homepage] = [lineOf("maintainer"), lineOf("homepage")];
  if (maintainer && !CONTACT.test(maintainer) && habits.needs.includes("maintainer"))
    throw refuse(
      `has the maintainer "${maintainer}", but ${format.name} needs one name and one address`,
      "write it as Name <name@example.org>",
    );
  if (homepage && /\s/.test(homepage)) throw refuse("has a homepage with a space in it", "give one URL");

  const relationsOf = (key: RelationKey): [RelationKey, About["relations"][RelationKey]] => [
    key,
    (facts[key]?.[format.name] ?? []).map((text) => relationOf(text, key, format)),
  ];
  return {
    ownName: pkg.name,
    name,
    ...versionFor(pkg.version as string, habits),
    release,
    summary,
    details: rest.slice(rest.findIndex(Boolean)),
    license: lineOf("license"),
    homepage,
    maintainer,
    relations: Object.fromEntries(RELATION_KEYS.map(relationsOf)) as About["relations"],
    time,
  };
}

export function fullVersionOf({ epoch, version, release }: About): string {
  return `${epoch ? `${epoch}:` : ""}${version}-${release}`;
}

/** The one entry of a generated changelog. */
export function changeOf({ ownName, version }: About): string {
  return `Packaged ${ownName} ${version}.`;
}
