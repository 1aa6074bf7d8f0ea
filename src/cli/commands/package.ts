import { posix } from "node:path";
import { printable } from "../../os/printable.js";
import { type Facts, PACKAGE_FORMATS, RELATION_KEYS, type RelationKey } from "../../spec/facts.js";
import { writePackages } from "../../verbs/package.js";
import { interruptibly } from "../carry-out.js";
import { defineCommand, type Flags, type Values } from "../command.js";
import { usageError } from "../parse.js";
import {
  commaSeparated,
  directoriesFrom,
  GLOBAL_FLAGS,
  OTHER_SOURCE_FLAGS,
  PROJECT_FLAGS,
  SELECTION_FLAGS,
  SOURCE_FLAGS,
  selectionFrom,
  VARIABLE_FLAGS,
} from "../shared-flags.js";
import { projectFrom } from "../source.js";

const fact = <const Name extends string>(names: Name, value: string, description: string) =>
  ({ names, group: "facts", value, description }) as const;
const relation = (key: RelationKey, description: string) =>
  ({ ...fact(`--${key}`, "[FORMAT:]PKG", description), repeatable: true }) as const;

const FACT_FLAGS = {
  description: fact("--description", "TEXT", "The summary, and any further lines"),
  license: fact("--license", "ID", "The licence, as an SPDX expression"),
  homepage: fact("--homepage", "URL", "The project's address"),
  maintainer: fact("--maintainer", "CONTACT", "Who makes the package, as Name <address>"),
  depends: relation("depends", "A package that it needs"),
  recommends: relation("recommends", "A package that it works better with"),
  conflicts: relation("conflicts", "A package that it cannot be installed with"),
  provides: relation("provides", "A further name that it answers to"),
  replaces: relation("replaces", "A package that it takes the place of"),
} as const satisfies Flags;

export default defineCommand({
  name: "package",
  group: "authoring",
  summary: "Build .deb, .rpm and Arch packages",
  details:
    "Takes every source that install does, and writes one file for each package and format, all or none. Directories, compression, configuration, dependencies on libraries, accounts and units follow each distribution's habits. It needs no root. With $SOURCE_DATE_EPOCH, the same sources give the same bytes.",
  operands: { usage: "[SOURCE]", most: 1 },
  examples: [
    ["A package for this machine", "package"],
    ["All three", "package --format deb,rpm,arch --output dist"],
    [
      'From what "make DESTDIR=$PWD/stage install" left',
      'package --staged stage --name tool --pkg-version 1.2 --description "A tool" --maintainer "Tool Project <tool@example.org>"',
    ],
  ],
  flags: {
    formats: {
      names: "--format",
      value: "FORMATS",
      repeatable: true,
      choices: PACKAGE_FORMATS,
      description: "Any of deb, rpm and arch; by default this machine's",
    },
    output: {
      names: "-o,--output",
      value: "DIR",
      description: "Where to write them; by default the working directory",
    },
    ...FACT_FLAGS,
    release: fact("--pkg-release", "NUMBER", "Which package of this version it is; by default 1"),
    architecture: fact("--arch", "NAME", "The processor; by default that of the programs, or all"),
    ...PROJECT_FLAGS,
    ...OTHER_SOURCE_FLAGS,
    ...SOURCE_FLAGS,
    ...SELECTION_FLAGS,
    ...VARIABLE_FLAGS,
    quiet: GLOBAL_FLAGS.quiet,
    json: GLOBAL_FLAGS.json,
  },

  async run(flags, [source], context) {
    const { cwd, env, terminal } = context;
    const { output = ".", release, architecture } = flags;
    if (output === "") throw usageError(this, "--output is empty", "give it a directory, or leave it out");
    const choices = {
      formats: commaSeparated("--format", flags.formats),
      selection: selectionFrom(flags),
      directories: directoriesFrom(flags),
      facts: factsFrom(flags),
    };
    const project = await projectFrom(flags, source, context, true);
    const result = await interruptibly(terminal, {}, ({ signal }) =>
      writePackages(project, { cwd, env, output, release, architecture, signal, ...choices }),
    );
    terminal.relay(result);
    terminal.report(
      () => result.packages.map(({ fileName }) => `Wrote ${printable(posix.join(output, fileName))}`),
      () => ({
        packages: result.packages.map(({ fileName: _, ...each }) => each),
        warnings: terminal.warnings,
        notes: result.notes,
      }),
    );
  },
});

function factsFrom(flags: Values<typeof FACT_FLAGS>): Facts {
  const { description, license, homepage, maintainer } = flags;
  const facts: Facts = { description, license, homepage, maintainer };
  for (const key of RELATION_KEYS) {
    for (const word of flags[key] ?? []) {
      const only = PACKAGE_FORMATS.find((format) => word.startsWith(`${format}:`));
      const items = word
        .slice(only ? only.length + 1 : 0)
        .split(",")
        .filter((item) => item.trim());
      for (const format of only ? [only] : PACKAGE_FORMATS)
        facts[key] = { ...facts[key], [format]: [...(facts[key]?.[format] ?? []), ...items] };
    }
  }
  return facts;
}
