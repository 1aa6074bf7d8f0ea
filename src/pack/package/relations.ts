// `depends` and its kin are written in one way for all formats: "less", "git >= 2.30", "gawk | mawk".

import { RinstallError } from "../../errors.js";
import type { RelationKey } from "../../spec/facts.js";
import type { About, Format, Relation, Requirement } from "./types.js";

const BOUND = "(<<|<=|>>|>=|[<=>])\\s*([A-Za-z0-9][A-Za-z0-9.+~:_^-]*)";
const REQUIREMENT = new RegExp(`^([^\\s<=>]+?)\\s*(?:\\(\\s*${BOUND}\\s*\\)|${BOUND})?$`);

export function relationOf(text: string, key: RelationKey, format: Format): Relation {
  const refuse = (problem: string, hint: string): RinstallError =>
    new RinstallError("invalid-input", `"${text}" under ${key} ${problem}`, { hint });
  const perFormat = `give each format its own list, as in ${key}: { deb: [...], rpm: [...], arch: [...] }`;
  const relation = text.split("|").map((part): Requirement => {
    const [, name, ...bound] = REQUIREMENT.exec(part.trim()) ?? [];
    if (name === undefined) throw refuse("is not one package", 'write "NAME" or "NAME >= VERSION", one to an item');
    if (!format.habits.relationNames.test(name)) throw refuse(`is no name that ${format.name} allows`, perFormat);
    const [operator, version] = bound.filter(Boolean);
    return { name, operator: operator?.replace(/(.)\1/, "$1") as Requirement["operator"], version };
  });
  const mayChoose = format.name !== "arch" && (key === "depends" || key === "recommends");
  if (relation.length > 1 && !mayChoose)
    throw refuse(`is a choice, which ${format.name} does not allow there`, perFormat);
  if (key === "provides" && (relation[0]?.operator ?? "=") !== "=")
    throw refuse("has no exact version", 'write "NAME" or "NAME = VERSION"');
  return relation;
}

/** Adds what the files call for, unless the author has named it. */
export function addDependency({ relations }: About, name: string | undefined): void {
  if (name !== undefined && !relations.depends.flat().some((each) => each.name === name))
    relations.depends.push([{ name }]);
}
