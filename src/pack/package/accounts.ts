// Making the accounts of a sysusers.d file: with systemd's program if the machine has it, and otherwise with useradd.

import { RinstallError } from "../../errors.js";
import { commandOf, indented } from "../../os/shell.js";

const ACCOUNT = /^[A-Za-z_][\w.-]*\$?$/;
const NUMBER = /^\d+$/;

/** The names of the users and groups that it makes. */
export function accountsIn(text: string): string[] {
  return linesOf(text).flatMap((line) => {
    const [type, name, other] = fieldsOf(line);
    return (type === "r" ? [] : [name, type === "m" ? other : undefined]).filter((each) => each !== undefined);
  });
}

/** They do not need the file to be installed yet. */
export function accountStepsOf({ path, text }: { path: string; text: string }): string[] {
  const lines = linesOf(text);
  if (lines.length === 0) return [];
  const rules = lines.map((line) => {
    const fields = fieldsOf(line);
    const [type = "", name = "", id = ""] = fields;
    if (
      !/\p{Cc}/u.test(line) &&
      (type === "r" || (/^(u!?|g|m)$/.test(type) && ACCOUNT.test(name) && (type !== "m" || ACCOUNT.test(id))))
    )
      return fields;
    throw new RinstallError("invalid-source", `${path} has a line that makes no account: ${line}`, {
      hint: 'write it as in: u NAME - "Description" /var/lib/NAME',
    });
  });
  // Groups first and memberships last, as systemd has it.
  const fallback = ["g", "u", "m"].flatMap((type) => rules.filter(([each]) => each?.[0] === type).flatMap(withUseradd));
  return [
    "if command -v systemd-sysusers >/dev/null; then",
    `  ${commandOf("printf", "%s\\n", ...lines)} | ${commandOf("systemd-sysusers", `--replace=${path}`, "-")}`,
    ...(fallback.length > 0 ? ["else", ...indented(fallback)] : []),
    "fi",
  ];
}

function withUseradd([type, name = "", id, comment, home = "/", shell = "/usr/sbin/nologin"]: (
  | string
  | undefined
)[]): string[] {
  if (type === "g") return [added("group", name, id, [])];
  if (type === "m")
    return [
      added("group", id as string, undefined, []),
      ...withUseradd(["u", name]),
      commandOf("usermod", "-a", "-G", id as string, name),
    ];
  const [uid, group] = id?.split(":") ?? [];
  const details = ["-g", group ?? name, "-M", "-d", home, "-s", shell, ...(comment ? ["-c", comment] : [])];
  const ownGroup = group === undefined ? [`${exists("passwd", name)} || ${added("group", name, uid, [])}`] : [];
  return [...ownGroup, added("passwd", name, uid, details)];
}

/** A number is only a wish: if it is taken, any will do. */
function added(database: "passwd" | "group", name: string, id: string | undefined, details: string[]): string {
  const [program, flag] = database === "group" ? ["groupadd", "-g"] : ["useradd", "-u"];
  const tries = [...(id && NUMBER.test(id) ? [[flag, id]] : []), []].map((wish) =>
    commandOf(program, "-r", ...wish, ...details, name),
  );
  return [exists(database, name), ...tries].join(" || ");
}

function exists(database: string, name: string): string {
  return `${commandOf("getent", database, name)} >/dev/null`;
}

function linesOf(text: string): string[] {
  return text
    .split("\n")
    .map((line) => line.replaceAll("\t", " ").trim())
    .filter((line) => line && !line.startsWith("#"));
}

/** A field may be quoted, and "-" means none. */
function fieldsOf(line: string): (string | undefined)[] {
  return [...line.matchAll(/"([^"]*)"|'([^']*)'|(\S+)/g)]
    .map(([, a, b, c]) => a ?? b ?? c)
    .map((field) => (field === "-" ? undefined : field));
}
