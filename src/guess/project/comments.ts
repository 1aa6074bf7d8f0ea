// What a proposed install.yml says below its entries.
import { printable, someOf } from "../../os/printable.js";
import type { Found } from "../found.js";
import type { Omission } from "../proposal.js";

const MAX_NAMED = 4;
const MAX_REASONS = 12;
const RECIPES: [name: RegExp, installs: RegExp][] = [
  [/^meson\.build$/, /\binstall/],
  [/^CMakeLists\.txt$/, /^\s*install\s*\(/im],
  [/^Makefile\.am$/, /^/],
  [/^(GNUm|M|m)akefile(\.in)?$/, /^([\w-]+ +)*install( +[\w-]+)* *:/m],
];

export function commentsOn(omissions: readonly Omission[], files: readonly Found[]): string {
  const byReason = new Map<string, Set<string>>();
  for (const { path, reason } of omissions) byReason.set(reason, (byReason.get(reason) ?? new Set()).add(path));
  const lines = [...byReason]
    .slice(0, MAX_REASONS)
    .map(([reason, paths]) => `  ${someOf([...paths], MAX_NAMED)}: ${reason}`);
  if (byReason.size > MAX_REASONS) lines.push("  and more");
  if (lines.length > 0) lines.unshift("Left out:");

  // The build file at the top may leave the installing to those below it.
  const recipe = RECIPES.flatMap(([names, installs]) => {
    const all = files.filter(({ name }) => names.test(name));
    return all.some(({ head }) => installs.test(head())) ? all.filter(({ directory }) => !directory) : [];
  })[0];
  if (recipe)
    lines.push(
      `For an exact list, let ${recipe.name} install into a DESTDIR and run "rinstall init --staged DESTDIR".`,
    );
  return lines.map((line, index) => `${index === 0 ? "\n" : ""}# ${printable(line)}\n`).join("");
}
