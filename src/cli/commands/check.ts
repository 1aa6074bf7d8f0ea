import { checkProject } from "../../inspect/check.js";
import { printable } from "../../printable.js";
import { defineCommand } from "../command.js";
import { counted } from "../report/terminal.js";
import { commaSeparated, GLOBAL_FLAGS, PROJECT_FLAGS, SOURCE_FLAGS } from "../shared-flags.js";
import { projectFrom } from "../source.js";

export default defineCommand({
  name: "check",
  summary: "Validate install.yml and its sources",
  details:
    "Plans a system and a user install onto an empty machine with the default directories, so the result does not depend on what is installed or configured here. Build the project first.",
  operands: { usage: "[SOURCE]", most: 1 },
  examples: [
    ["In a project's CI", "check"],
    ["Check a release archive", "check hello-1.0.tar.gz"],
  ],
  flags: { ...PROJECT_FLAGS, ...SOURCE_FLAGS, ...GLOBAL_FLAGS },

  async run(flags, [source], context) {
    const { terminal } = context;
    const project = await projectFrom(flags, source, context);
    const files = await checkProject(project, commaSeparated("--pkgs", flags.packages));
    for (const warning of project.spec.warnings) terminal.warn(warning);
    for (const note of project.notes ?? []) terminal.note(note);
    terminal.report(
      () => [
        `${printable(project.name)} is valid: ${counted(files.system, "file")} for the system, ${files.user} for a user`,
      ],
      () => ({ ok: true, files, warnings: terminal.warnings }),
    );
  },
});
