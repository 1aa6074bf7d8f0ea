import { COMMAND_GROUPS, type Command, FLAG_GROUPS, type Flag, namesOf } from "../command.js";

const WIDTH = 100;
export const TAGLINE = "put a project's files in their place, as its install.yml lists them";

type Group<T> = [heading: string, members: T[]];
type Row = [label: string, text: string];

export function overviewOf(commands: readonly Command[]): string {
  return sections([
    `rinstall: ${TAGLINE}`,
    "Usage: rinstall COMMAND [FLAGS]",
    ...tables(commandGroupsOf(commands), ({ name, summary }) => [name, summary]),
    'Nothing is installed or removed without -y.\n"rinstall COMMAND --help" gives flags and examples; "rinstall --version" the version.',
  ]);
}

export function helpOf(command: Command): string {
  return sections([
    command.summary,
    `Usage: ${synopsisOf(command)}`,
    wrap(command.details, WIDTH).join("\n"),
    ...tables(flagGroupsOf(command), (flag) => [labelOf(flag), flag.description]),
    `Examples:\n${command.examples.map(([description, words]) => `  # ${description}\n  rinstall ${words}`).join("\n")}`,
  ]);
}

export function synopsisOf({ name, operands }: Command): string {
  return `rinstall ${name} [FLAGS]${operands ? ` ${operands.usage}` : ""}`;
}

export function labelOf(flag: Flag): string {
  return namesOf(flag).join(", ") + (flag.value ? ` ${flag.value}` : "");
}

export function commandGroupsOf(commands: readonly Command[]): Group<Command>[] {
  return grouped(COMMAND_GROUPS, commands);
}

export function flagGroupsOf({ flags }: Command): Group<Flag>[] {
  return grouped(FLAG_GROUPS, Object.values(flags));
}

function grouped<T extends { group?: string }>(headings: Record<string, string>, all: readonly T[]): Group<T>[] {
  return Object.entries(headings)
    .map(([key, heading]): Group<T> => [heading, all.filter(({ group = "everyday" }) => group === key)])
    .filter(([, members]) => members.length > 0);
}

function sections(texts: string[]): string {
  return `${texts.join("\n\n")}\n`;
}

/** One table for each group, with their columns in line. */
function tables<T>(groups: Group<T>[], rowOf: (member: T) => Row): string[] {
  const widths = groups.flatMap(([, members]) => members.map((member) => rowOf(member)[0].length));
  const column = Math.min(30, Math.max(...widths)) + 4;
  return groups.map(([heading, members]) => `${heading}:\n${table(members.map(rowOf), column)}`);
}

function table(rows: Row[], column: number): string {
  const margin = `\n${" ".repeat(column)}`;
  return rows
    .map(
      ([label, text]) =>
        (label.length + 4 > column ? `  ${label}${margin}` : `  ${label}`.padEnd(column)) +
        wrap(text, WIDTH - column).join(margin),
    )
    .join("\n");
}

function wrap(text: string, width: number): string[] {
  return (text.match(new RegExp(`\\S.{0,${width - 1}}(?=\\s|$)|\\S+`, "g")) ?? []).map((line) => line.trimEnd());
}
