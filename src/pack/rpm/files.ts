// The %files section. Each version of rpm has other rules for quoting a name there, and some expand its macros twice.
// But all take a glob's brackets, so a set of characters stands for each one that might mean something.

import { RinstallError } from "../../errors.js";
import type { PackedFile } from "../package/types.js";

const SPECIAL = /[^\w/.+,=@:~\u0080-\uffff-]/g;
const ANY_SPECIAL = "[!_.[:alnum:]-]";
const ACCOUNT = /^[A-Za-z_][\w.-]*$/;

export function fileLinesOf(files: readonly PackedFile[]): string[] {
  const lines = new Map<string, string>();
  const byShape = new Map<number, PackedFile[]>();
  for (const file of files)
    byShape
      .set(file.path.length, byShape.get(file.path.length) ?? [])
      .get(file.path.length)
      ?.push(file);
  for (const file of files.filter(({ isStandard }) => !isStandard)) {
    const [pattern, marks] = [file.path.replace(SPECIAL, "?"), marksOf(file)];
    const matches = ({ path }: PackedFile): boolean =>
      pattern.split("").every((unit, at) => unit === path[at] || (unit === "?" && /[^\w./-]/.test(path[at] as string)));
    const other =
      pattern === file.path
        ? undefined
        : byShape.get(pattern.length)?.find((each) => matches(each) && (each.isStandard || marksOf(each) !== marks));
    if (other)
      throw new RinstallError("invalid-destination", `rpm cannot tell ${file.path} from ${other.path}`, {
        hint: "rename one of them, so that they differ by more than a space or a special character",
      });
    lines.set(pattern, marks + pattern.replaceAll("?", ANY_SPECIAL));
  }
  return [...lines.values()];
}

function marksOf({ path, type, mode, user, group, isConfig, isLicence }: PackedFile): string {
  const unnamed = [user, group].find((name) => name !== undefined && !ACCOUNT.test(name));
  if (unnamed !== undefined)
    throw new RinstallError("invalid-input", `rpm cannot give ${path} to "${unnamed}"`, {
      hint: "give the account's name, not its number",
    });
  const language = /\/share\/locale\/([a-z]{2,3})(?:[_@.][^/]*)?\/LC_MESSAGES\/[^/]+\.mo$/.exec(path)?.[1];
  const marks = [
    type === "directory" && "%dir",
    (user ?? group) && `%attr(${mode.toString(8)},${user ?? "root"},${group ?? "root"})`,
    isConfig && "%config(noreplace)",
    isLicence && "%license",
    language && `%lang(${language})`,
  ];
  return marks.map((mark) => (mark ? `${mark} ` : "")).join("");
}
