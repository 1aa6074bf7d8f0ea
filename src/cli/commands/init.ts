import { lstatSync } from "node:fs";
import { join, relative } from "node:path";
import { writeOutput } from "../../apply/output.js";
import { flagOf, VARIABLE_NAMES } from "../../dirs/variables.js";
import { ABSENT, RinstallError, tolerating } from "../../errors.js";
import { proposeSpec } from "../../guess/project/propose.js";
import { isWithin } from "../../os/paths.js";
import { printable } from "../../os/printable.js";
import { projectRootOf, SPEC_PATHS } from "../../source/project.js";
import type { Package } from "../../spec/model.js";
import { LATEST_VERSION } from "../../spec/version.js";
import { directoriesOf } from "../../verbs/site.js";
import { type Context, defineCommand, type Flags, type Values } from "../command.js";
import { usageError } from "../parse.js";
import { contradiction, DIRECTORY_FLAGS, PROJECT_FLAGS, SOURCE_FLAGS, siteOptionsFrom } from "../shared-flags.js";
import { projectFrom } from "../source.js";

const STAGED_FLAGS = {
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
  flags: {
    yes: { names: "-y,--yes", description: "Write install.yml, unless there is one" },
    packageDir: PROJECT_FLAGS.packageDir,
    ...SOURCE_FLAGS,
    ...STAGED_FLAGS,
  },

  async run(flags, [source], context) {
    const { terminal } = context;
    const stray = VARIABLE_NAMES.find((name) => flags[name] !== undefined);
    if (flags.staged === undefined && stray)
      throw usageError(this, `${flagOf(stray)} needs --staged`, "leave it out, or name the staged tree");
    if (flags.staged !== undefined && source !== undefined) throw contradiction("--staged", "a source");
    const { text, root } =
      flags.staged !== undefined
        ? await proposalForStage(flags, flags.staged, context)
        : source === undefined
          ? await proposalForProject(flags, context)
          : await proposalForRelease(flags, source, context);
    if (flags.yes && root === undefined) {
      throw usageError(
        this,
        "an install.yml cannot be written into an archive",
        'unpack it and run "rinstall init DIRECTORY -y", or leave out -y',
      );
    }
    const existing = root && SPEC_PATHS.find((name) => tolerating(ABSENT, () => lstatSync(join(root, name))));
    if (flags.yes && existing) {
      throw new RinstallError("conflict", `${existing} already exists`, {
        hint: "leave out -y to see the proposal, or move the file away",
      });
    }
    const path = root && join(root, "install.yml");
    if (flags.yes && path)
      await writeOutput(path, [Buffer.from(text)], { mode: 0o666 & ~process.umask(), exclusive: true });
    const document = (): object => ({ changed: flags.yes === true, path, text, warnings: terminal.warnings });
    if (flags.yes && path) terminal.report(() => [`Wrote ${printable(path)}`], document);
    else terminal.answer(() => [text.trimEnd()], document);
    if (!flags.yes && root && !existing) terminal.note("nothing was written; pass -y to save this as install.yml");
  },
});

interface Proposal {
  text: string;
  /** The directory that it belongs in; none for an archive. */
  root?: string;
}

async function proposalForProject(
  { packageDir }: { packageDir?: string },
  { cwd, env, terminal }: Context,
): Promise<Proposal> {
  const root = projectRootOf(cwd, packageDir);
  const schema = join(__dirname, `install-${LATEST_VERSION}.schema.json`);
  const { text, entryCount, warnings } = await proposeSpec(
    root,
    env,
    isWithin(root, schema) ? relative(root, schema) : schema,
  );
  for (const warning of warnings) terminal.warn(warning);
  if (entryCount === 0) terminal.warn("nothing to install was found; build the project, or add entries by hand");
  return { text, root };
}

async function proposalForRelease(
  flags: Values<typeof SOURCE_FLAGS>,
  source: string,
  context: Context,
): Promise<Proposal> {
  const { spec, specFile, sources, notes = [] } = await projectFrom(flags, source, context);
  for (const warning of spec.warnings) context.terminal.warn(warning);
  for (const note of notes) context.terminal.note(note);
  return { text: specFile?.text ?? "", root: sources.isOnDisk ? sources.roots.project : undefined };
}

async function proposalForStage(
  flags: Values<typeof SOURCE_FLAGS & typeof STAGED_FLAGS> & { packageDir?: string },
  staged: string,
  context: Context,
): Promise<Proposal> {
  const root = projectRootOf(context.cwd, flags.packageDir);
  const { spec, sources } = await projectFrom({ ...flags, packageDir: undefined }, undefined, context);
  if (!sources.isOnDisk)
    throw new RinstallError("usage", `${staged} is not a directory`, { hint: "unpack it, and name the directory" });
  // A stage is for the system, whoever made it.
  const site = siteOptionsFrom({ ...flags, system: flags.system || !flags.user, destdir: staged }, context);
  const { name, version } = spec.packages[0] as Package;
  const { deriveSpec } = await import("../../guess/staged/derive.js");
  const directories = await directoriesOf(site);
  const { text, warnings, notes } = await deriveSpec({
    root,
    stage: sources.roots.project,
    name,
    version,
    directories,
  });
  for (const warning of warnings) context.terminal.warn(warning);
  for (const note of notes) context.terminal.note(note);
  return { text, root };
}
