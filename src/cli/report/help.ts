import { type Command, type Flag, namesOf } from "../command.js";

const WIDTH = 100;
export const TAGLINE = "put a project's files in their place, as its install.yml lists them";

export function overviewOf(commands: readonly Command[]): string {
  return sections([
    `rinstall: ${TAGLINE}`,
    "Usage: rinstall COMMAND [FLAGS]",
    `Commands:\n${table(commands.map(({ name, summary }) => [name, summary]))}`,
    'Nothing is installed or removed without -y.\n"rinstall COMMAND --help" gives flags and examples; "rinstall --version" the version.',
  ]);
}

export function helpOf(command: Command): string {
  return sections([
    command.summary,
    `Usage: ${synopsisOf(command)}`,
    wrap(command.details, WIDTH).join("\n"),
    `Flags:\n${table(Object.values(command.flags).map((flag) => [labelOf(flag), flag.description]))}`,
    `Examples:\n${command.examples.map(([description, words]) => `  # ${description}\n  rinstall ${words}`).join("\n")}`,
  ]);
}

export function synopsisOf({ name, operands }: Command): string {
  return `rinstall ${name} [FLAGS]${operands ? ` ${operands.usage}` : ""}`;
}

export function labelOf(flag: Flag): string {
  return namesOf(flag).join(", ") + (flag.value ? ` ${flag.value}` : "");
}

function sections(texts: string[]): string {
  return `${texts.join("\n\n")}\n`;
}

function table(rows: [string, string][]): string {
  const column = Math.min(30, Math.max(...rows.map(([label]) => label.length))) + 4;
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
