import { checkProject } from "../../inspect/check.js";
import { printable } from "../../printable.js";
import { openProject } from "../../source/project.js";
import { defineCommand } from "../command.js";
import { counted } from "../report/terminal.js";
import { commaSeparated, GLOBAL_FLAGS, PROJECT_FLAGS } from "../shared-flags.js";

export default defineCommand({
  name: "check",
  summary: "Validate install.yml and its sources",
  details:
    "Plans a system and a user install onto an empty machine with the default directories, so the result does not depend on what is installed or configured here. Build the project first.",
  examples: [["In a project's CI", "check"]],
  flags: { ...PROJECT_FLAGS, ...GLOBAL_FLAGS },

  async run(flags, _operands, { cwd, env, terminal }) {
    const project = await openProject({ ...flags, cwd, env });
    const files = await checkProject(project, commaSeparated("--pkgs", flags.packages));
    for (const warning of project.spec.warnings) terminal.warn(warning);
    terminal.report(
      () => [
        `${printable(project.specFile.name)} is valid: ${counted(files.system, "file")} for the system, ${files.user} for a user`,
      ],
      () => ({ ok: true, files, warnings: terminal.warnings }),
    );
  },
});
