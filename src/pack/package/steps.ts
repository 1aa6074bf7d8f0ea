// What a package's files imply that its manager should do, as POSIX shell. Every word from the package is quoted.
// None of it needs systemd, which a container lacks.

import { readFileSync } from "node:fs";
import { nameOf, parentOf } from "../../os/paths.js";
import { commandOf, indented } from "../../os/shell.js";
import { accountStepsOf, accountsIn } from "./accounts.js";
import type { PackedFile, Steps } from "./types.js";

const UNIT = /\.(service|socket|timer|path)$/;
const RUNS_SYSTEMD = "[ -d /run/systemd/system ]";

const isIn = (directory: string): ((file: PackedFile) => boolean) => {
  const pattern = new RegExp(`^(/etc|(/usr(/local)?)?/lib)/${directory}$`);
  return ({ path, type }) => type === "file" && pattern.test(parentOf(path));
};

export function stepsOf(pkg: string, root: string, files: readonly PackedFile[], warnings: string[]): Steps {
  const configuring = (directory: string): PackedFile[] =>
    files.filter(isIn(directory)).filter(({ path }) => path.endsWith(".conf"));
  const sysusers = configuring("sysusers\\.d").map(({ path }) => ({ path, text: readFileSync(root + path, "utf8") }));
  const made = sysusers.flatMap(({ text }) => accountsIn(text));
  const given = files.filter(({ user, group }) => user ?? group);
  for (const name of new Set(given.flatMap(({ user, group }) => [user, group])))
    if (name !== undefined && !made.includes(name))
      warnings.push(
        `${pkg} gives files to ${name}, which none of its sysusers files makes; the machine must have that account`,
      );
  const tmpfiles = configuring("tmpfiles\\.d").map(({ path }) => nameOf(path));
  return {
    accounts: sysusers.flatMap(accountStepsOf),
    // Children first: a directory's new owner could swap what is in it.
    owners: given.toReversed().flatMap(ownerStepsOf),
    tmpfiles:
      tmpfiles.length > 0
        ? [
            "if command -v systemd-tmpfiles >/dev/null; then",
            `  ${commandOf("systemd-tmpfiles", "--create", "--", ...tmpfiles)} || true`,
            "fi",
          ]
        : [],
    units: files
      .filter(isIn("systemd/system"))
      .flatMap(({ path }) => (UNIT.test(path) ? nameOf(path).replace("@.", "@*.") : [])),
  };
}

/** With `action`, it also acts on those units that are running. None is ever started or enabled. */
export function unitStepsOf(
  { units }: Steps,
  action?: "try-restart" | "stop",
  through: string = "systemctl",
): string[] {
  if (units.length === 0) return [];
  // Debian's own helper takes no patterns.
  const commands = action
    ? units.map((unit) => commandOf(unit.includes("*") ? "systemctl" : through, action, unit.replace(/^-/, "\\x2d")))
    : ["systemctl daemon-reload"];
  return [`if ${RUNS_SYSTEMD}; then`, ...indented(commands.map((command) => `${command} >/dev/null || true`)), "fi"];
}

/** What the administrator has given to another account stays theirs. A new file, and so a set-id one, is root's. */
function ownerStepsOf({ path, user, group, mode }: PackedFile): string[] {
  const chown = commandOf("chown", "-h", "--", (user ?? "") + (group ? `:${group}` : ""), path);
  const chmod = mode & 0o6000 ? [commandOf("chmod", mode.toString(8), path)] : [];
  const isRoots = `[ ! -L ${commandOf(path)} ] && [ "$(${commandOf("stat", "-c", "%u:%g", path)} 2>/dev/null)" = 0:0 ]`;
  return [`if ${isRoots}; then`, ...indented([chown, ...chmod]), "fi"];
}
