import { RinstallError } from "../../errors.js";
import type { Difference } from "../../inspect/check/against-stage.js";
import { printable } from "../../os/printable.js";
import type { Project } from "../../source/types.js";
import { checkAgainstStage, checkProject } from "../../verbs/check.js";
import { type Context, defineCommand, type Flags, type Values } from "../command.js";
import { counted, type Terminal } from "../report/terminal.js";
import {
  DIRECTORY_FLAGS,
  directoryFlagAmong,
  PROJECT_FLAGS,
  packagesFrom,
  SOURCE_FLAGS,
  siteOptionsFrom,
} from "../shared-flags.js";
import { projectFrom } from "../source.js";

const FLAGS = {
  against: { names: "--against", value: "DIR", description: "Compare with a tree that a build left in its DESTDIR" },
  strict: { names: "--strict", description: "Fail if there is a warning" },
  ...PROJECT_FLAGS,
  ...SOURCE_FLAGS,
  ...DIRECTORY_FLAGS,
} as const satisfies Flags;

export default defineCommand({
  name: "check",
  group: "authoring",
  summary: "Validate install.yml and its sources",
  details:
    "Plans a system and a user install onto an empty machine with the default directories, so the result does not depend on what is installed or configured here. Build the project first. It warns of what is valid but will not work: a placeholder that nothing fills, a symlink that will dangle or loop, or a completion that its shell will not load. With --against, it lists how a staged tree differs from what would be installed, and the status is 1 if it does; the scope and directory flags then say what the tree was staged for.",
  operands: { usage: "[SOURCE]", most: 1 },
  examples: [
    ["In a project's CI", "check --strict"],
    ["Check a release archive", "check hello-1.0.tar.gz"],
    ['Compare with what "make DESTDIR=$PWD/stage PREFIX=/usr install" left', "check --against stage --prefix /usr"],
  ],
  flags: FLAGS,

  async run(flags, [source], context) {
    const placing = flags.user ? "--user" : flags.system ? "--system" : directoryFlagAmong(flags);
    if (placing && flags.against === undefined)
      throw new RinstallError("usage", `${placing} needs --against`, {
        hint: "leave it out: a plain check tries both scopes with the default directories",
      });
    if (flags.against === "") throw new RinstallError("usage", "--against is empty", { hint: "give it a directory" });
    const project = await projectFrom(flags, source, context);
    const ok = await (flags.against === undefined
      ? validate(project, flags, context)
      : compare(project, flags.against, flags, context));
    return ok ? 0 : 1;
  },
});

async function validate(project: Project, flags: Values<typeof FLAGS>, { terminal }: Context): Promise<boolean> {
  const { files, warnings } = await checkProject(project, packagesFrom(flags));
  terminal.relay({ warnings, notes: project.notes });
  const ok = passesStrictness(flags, terminal);
  const counts = `${counted(files.system, "file")} for the system, ${files.user} for a user`;
  terminal.report(
    () => (ok ? [`${printable(project.name)} is valid: ${counts}`] : []),
    () => ({ ok, files, warnings: terminal.warnings }),
  );
  return ok;
}

async function compare(
  project: Project,
  typed: string,
  flags: Values<typeof FLAGS>,
  context: Context,
): Promise<boolean> {
  const { terminal } = context;
  const site = siteOptionsFrom(flags, context);
  const { scope, files, differences, warnings } = await checkAgainstStage(project, packagesFrom(flags), typed, site);
  terminal.relay({ warnings, notes: project.notes });

  const isAlike = differences.length === 0;
  const ok = passesStrictness(flags, terminal) && isAlike;
  const lineOf = (difference: Difference): string =>
    `${terminal.paintOut("red", difference.problem)} ${printable(difference.path + remarkOn(difference))}`;
  const verdict = isAlike ? `matches ${typed}` : `and ${typed} have ${counted(differences.length, "difference")}`;
  const summary = printable(`${project.name} ${verdict}: ${counted(files, "file")} planned`);
  terminal.answer(
    () => [...differences.map(lineOf), ...(terminal.quiet ? [] : [summary])],
    () => ({ ok, files: { [scope]: files }, differences, warnings: terminal.warnings }),
  );
  return ok;
}

function passesStrictness({ strict }: Values<typeof FLAGS>, terminal: Terminal): boolean {
  const { length } = terminal.warnings;
  if (!strict || length === 0) return true;
  terminal.tell(`${terminal.paintErr("red", "error:")} ${counted(length, "warning")}, and --strict allows none`);
  return false;
}

function remarkOn({ problem, planned, staged }: Difference): string {
  if (problem === "missing") return ` (${planned}, not in the stage)`;
  if (problem === "extra") return ` (${staged}, only in the stage)`;
  return problem === "content" ? "" : ` (${planned} planned, ${staged} staged)`;
}
