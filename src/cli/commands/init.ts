import { printable } from "../../os/printable.js";
import { projectRootOf } from "../../source/project.js";
import {
  existingSpecIn,
  type Proposal,
  proposalForProject,
  proposalForRelease,
  proposalForStage,
  saveProposal,
  specPathIn,
} from "../../verbs/init.js";
import { type Context, defineCommand, type Flags, type Values } from "../command.js";
import { usageError } from "../parse.js";
import {
  contradiction,
  DIRECTORY_FLAGS,
  directoryFlagAmong,
  PROJECT_FLAGS,
  SOURCE_FLAGS,
  siteOptionsFrom,
} from "../shared-flags.js";
import { projectFrom } from "../source.js";

const FLAGS = {
  yes: { names: "-y,--yes", description: "Write install.yml, unless there is one" },
  packageDir: PROJECT_FLAGS.packageDir,
  ...SOURCE_FLAGS,
  staged: { names: "--staged", value: "DIR", description: "Reproduce the tree that a build put in this DESTDIR" },
  ...DIRECTORY_FLAGS,
} as const satisfies Flags;

export default defineCommand({
  name: "init",
  group: "authoring",
  summary: "Propose an install.yml for a project",
  details:
    "Looks for cargo's programs, executables, libraries, headers, man pages, completions, documents, licences, desktop files, icons and units. Build the project first, and read the result: it is a guess. With SOURCE, a prebuilt release, it prints the install.yml that installing SOURCE uses. With --staged it does not guess: it writes the install.yml that gives that tree, for the directory flags that the tree was staged for.",
  operands: { usage: "[SOURCE]", most: 1 },
  examples: [
    ["See the proposal", "init"],
    ["Write it", "init -y"],
    ["See how a release would be installed", "init gh_2.60.0_linux_amd64.tar.gz"],
    ["Write it from what make install staged", "init --staged stage --name hello --prefix /usr -y"],
  ],
  flags: FLAGS,

  async run(flags, [source], context) {
    const { terminal } = context;
    const stray = directoryFlagAmong(flags);
    if (flags.staged === undefined && stray)
      throw usageError(this, `${stray} needs --staged`, "leave it out, or name the staged tree");
    if (flags.staged !== undefined && source !== undefined) throw contradiction("--staged", "a source");
    const proposal = await proposalFrom(flags, source, context);
    const { text, root } = proposal;
    terminal.relay(proposal);

    const path = root && specPathIn(root);
    const document = (): object => ({ changed: flags.yes === true, path, text, warnings: terminal.warnings });
    if (!flags.yes) {
      terminal.answer(() => [text.trimEnd()], document);
      if (root && !existingSpecIn(root)) terminal.note("nothing was written; pass -y to save this as install.yml");
      return;
    }
    if (root === undefined) {
      const hint = 'unpack it and run "rinstall init DIRECTORY -y", or leave out -y';
      throw usageError(this, "an install.yml cannot be written into an archive", hint);
    }
    await saveProposal(root, text);
    terminal.report(() => [`Wrote ${printable(specPathIn(root))}`], document);
  },
});

async function proposalFrom(
  flags: Values<typeof FLAGS>,
  source: string | undefined,
  context: Context,
): Promise<Proposal> {
  if (source !== undefined) return proposalForRelease(await projectFrom(flags, source, context));
  const root = projectRootOf(context.cwd, flags.packageDir);
  if (flags.staged === undefined) return proposalForProject(root, context.env);
  const stage = await projectFrom({ ...flags, packageDir: undefined }, undefined, context);
  // A stage is for the system, whoever made it.
  const site = siteOptionsFrom({ ...flags, system: flags.system || !flags.user, destdir: flags.staged }, context);
  return proposalForStage(root, stage, site);
}
