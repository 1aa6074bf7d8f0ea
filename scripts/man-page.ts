import { version } from "../package.json";
import type { Command } from "../src/cli/command.js";
import { commandGroupsOf, flagGroupsOf, labelOf, synopsisOf, TAGLINE } from "../src/cli/report/help.js";
import { defaultOf, VARIABLE_NAMES } from "../src/dirs/variables.js";

function roff(text: string): string {
  return text
    .replaceAll("\\", "\\e")
    .replaceAll("-", "\\-")
    .replaceAll("'", "\\(aq")
    .replaceAll("~", "\\(ti")
    .replace(/^\./gm, "\\&.");
}

function item(term: string, text: string): string {
  return `.TP\n\\fB${roff(term)}\\fR\n${roff(text)}`;
}

function sectionOf(command: Command): string[] {
  return [
    `.SS "${roff(synopsisOf(command))}"`,
    roff(`${command.summary}. ${command.details}`),
    ...flagGroupsOf(command).flatMap(([heading, flags]) => [
      `.PP\n\\fI${roff(heading)}:\\fR`,
      ...flags.map((flag) => item(labelOf(flag), flag.description)),
    ]),
    ...command.examples.map(
      ([description, words]) => `.PP\n${roff(description)}:\n.RS\n.EX\nrinstall ${roff(words)}\n.EE\n.RE`,
    ),
  ];
}

export function manPageOf(commands: readonly Command[]): string {
  return [
    `.TH RINSTALL 1 "" "rinstall ${version}" "User Commands"`,
    ".ad l\n.nh",
    `.SH NAME\nrinstall \\- ${roff(TAGLINE)}`,
    ".SH SYNOPSIS\n.B rinstall\n.I COMMAND\n.RI [ FLAGS ]",
    ...commandGroupsOf(commands).flatMap(([heading, members]) => [
      `.SH "${roff(heading.toUpperCase())}"`,
      ...members.flatMap(sectionOf),
    ]),
    ".SH DIRECTORIES",
    "Each variable takes its value from its flag, its upper-case environment variable, rinstall.yml, or its default.",
    ...VARIABLE_NAMES.map((name) =>
      item(name, `${defaultOf(name, "system")} for the system, ${defaultOf(name, "user")} for a user`),
    ),
    ".SH FILES",
    item("install.yml, .package/install.yml", "What a project installs."),
    item("/etc/rinstall.yml, $XDG_CONFIG_HOME/rinstall.yml", "Directory variables for the system, and for a user."),
    item("localstatedir/rinstall/", "The records of installed packages, and set-aside copies of edited files."),
    '.SH "EXIT STATUS"\n0 on success, 1 on failure, 2 on wrong usage.\n',
  ].join("\n");
}
