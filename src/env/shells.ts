import type { Environment } from "../dirs/variables.js";
import { RinstallError } from "../errors.js";
import { byCodePoint, inherited } from "./model.js";

interface Dialect {
  set(name: string, value: string): string;
  unset(name: string): string;
}

const BACKUP_PREFIX = "_ES_OLD_";
/** A shell is of little use without these, so they are restored but never removed. */
const ESSENTIAL = ["PATH", "ENVPATH", "PYTHONPATH", "LD_LIBRARY_PATH", "PS1", "PROMPT", "PWD"];

/** zsh expands an `=` that starts a value or follows a colon. */
function word(value: string, escaped: string): string {
  return /^[\w@+=:,./-]+$/.test(value) && !/(^|:)=/.test(value) ? value : `'${escaped}'`;
}

const sh: Dialect = {
  set: (name, value) => `export ${name}=${word(value, value.replaceAll("'", "'\\''"))}`,
  unset: (name) => `unset ${name}`,
};

const DIALECTS = {
  sh,
  bash: sh,
  zsh: sh,
  fish: {
    set: (name, value) => `set -gx ${name} ${word(value, value.replace(/['\\]/g, "\\$&"))}`,
    unset: (name) => `set -e ${name}`,
  },
  tcsh: {
    // Even inside single quotes, tcsh acts on `!` and on a newline; a backslash before either needs to stand outside.
    set: (name, value) => `setenv ${name} ${word(value, value.replace(/['\\!]/g, "'\\$&'").replaceAll("\n", "\\\n"))}`,
    unset: (name) => `unsetenv ${name}`,
  },
  pwsh: {
    // PowerShell takes typographic quotes for quotes too.
    set: (name, value) => `$env:${name}='${value.replace(/['\u2018-\u201b]/g, "$&$&")}'`,
    unset: (name) => `Remove-Item Env:${name}`,
  },
  cmd: {
    set(name, value) {
      if (/[\r\n]/.test(value))
        throw new RinstallError("invalid-input", `${name} holds a line break, which cmd cannot set`, {
          hint: "run the command with rinstall env instead",
        });
      return `set ${name}=${value.replace(/[&|<>^"()]/g, "^$&").replaceAll("%", "%%")}`;
    },
    unset: (name) => `set ${name}=`,
  },
} satisfies Record<string, Dialect>;

export type Shell = keyof typeof DIALECTS;
export const SHELL_NAMES = Object.keys(DIALECTS) as Shell[];

/** The shell that a path such as $SHELL names. Any that is not known is taken to be like sh. */
export function shellOf(path: string = ""): Shell {
  const name = (path.split(/[/\\]/).at(-1) as string).toLowerCase().replace(/\.exe$/, "");
  if (name === "csh") return "tcsh";
  if (name === "powershell") return "pwsh";
  return SHELL_NAMES.find((shell) => shell === name) ?? "sh";
}

/** Assignments for the shell, with a backup of each value that they replace. */
export function exportLines(values: ReadonlyMap<string, string>, env: Environment, shell: Shell): string[] {
  const { set } = DIALECTS[shell];
  const lines = [...values].flatMap(([name, value]) => {
    assertExportable(name, value);
    const previous = inherited(env, name);
    return previous ? [set(name, value), set(BACKUP_PREFIX + name, previous)] : set(name, value);
  });
  return lines.sort(byCodePoint);
}

/** What undoes an export of these variables. */
export function clearLines(names: readonly string[], env: Environment, shell: Shell): string[] {
  const { set, unset } = DIALECTS[shell];
  const lines = names.flatMap((name) => {
    if (inherited(env, name) === undefined) return [];
    assertExportable(name, "");
    const backup = inherited(env, BACKUP_PREFIX + name);
    return backup ? [set(name, backup), unset(BACKUP_PREFIX + name)] : ESSENTIAL.includes(name) ? [] : unset(name);
  });
  return lines.sort(byCodePoint);
}

export function assertNoNul(name: string, value: string): void {
  if (value.includes("\0"))
    throw new RinstallError("invalid-input", `${name} holds a NUL character, which no environment can`, {
      hint: "remove it",
    });
}

/** A name cannot be quoted, so anything but a plain one would be code for the shell. */
function assertExportable(name: string, value: string): void {
  assertNoNul(name, value);
  if (!/^[A-Za-z_]\w*$/.test(name))
    throw new RinstallError("invalid-input", `"${name}" cannot be the name of a shell variable`, {
      hint: "use letters, digits and _",
    });
}
