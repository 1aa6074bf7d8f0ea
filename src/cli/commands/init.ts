import { lstatSync } from "node:fs";
import { join, relative } from "node:path";
import { writeOutput } from "../../apply/output.js";
import { ABSENT, RinstallError, tolerating } from "../../errors.js";
import { proposeSpec } from "../../guess/propose.js";
import { isWithin } from "../../paths.js";
import { printable } from "../../printable.js";
import { projectRootOf, SPEC_PATHS } from "../../source/project.js";
import { LATEST_VERSION } from "../../spec/version.js";
import { defineCommand } from "../command.js";
import { GLOBAL_FLAGS, PROJECT_FLAGS } from "../shared-flags.js";

export default defineCommand({
  name: "init",
  summary: "Propose an install.yml for a project",
  details:
    "Looks for cargo's programs, executables, libraries, headers, man pages, completions, documents, licences, desktop files, icons and units. Build the project first, and read the result: it is a guess.",
  examples: [
    ["See the proposal", "init"],
    ["Write it", "init -y"],
  ],
  flags: {
    yes: { names: "-y,--yes", description: "Write install.yml, unless there is one" },
    packageDir: PROJECT_FLAGS.packageDir,
    ...GLOBAL_FLAGS,
  },

  async run(flags, _operands, { cwd, env, terminal }) {
    const root = projectRootOf(cwd, flags.packageDir);
    const existing = SPEC_PATHS.find((name) => tolerating(ABSENT, () => lstatSync(join(root, name))));
    if (flags.yes && existing) {
      throw new RinstallError("conflict", `${existing} already exists`, {
        hint: "leave out -y to see the proposal, or move the file away",
      });
    }
    const schema = join(__dirname, `install-${LATEST_VERSION}.schema.json`);
    const { text, entryCount } = await proposeSpec(root, env, isWithin(root, schema) ? relative(root, schema) : schema);
    const path = join(root, "install.yml");
    if (flags.yes) await writeOutput(path, [Buffer.from(text)], { mode: 0o666 & ~process.umask(), exclusive: true });
    if (entryCount === 0) terminal.warn("nothing to install was found; build the project, or add entries by hand");
    const document = (): object => ({ changed: flags.yes === true, path, text, warnings: terminal.warnings });
    if (flags.yes) terminal.report(() => [`Wrote ${printable(path)}`], document);
    else terminal.answer(() => [text.trimEnd()], document);
    if (!flags.yes && !existing) terminal.note("nothing was written; pass -y to save this as install.yml");
  },
});
