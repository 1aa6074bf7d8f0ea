import { printable } from "../../printable.js";
import { defineCommand } from "../command.js";
import { installationFrom } from "../recorded.js";
import { SITE_FLAGS } from "../shared-flags.js";

export default defineCommand({
  name: "list",
  summary: "List the installed packages",
  details: "Prints one name a line, from the records of the chosen scope and directories.",
  examples: [["What is installed under a prefix", "list --prefix /opt/tools"]],
  flags: SITE_FLAGS,

  async run(flags, _operands, context) {
    const { terminal } = context;
    const { installation } = await installationFrom(flags, [], context);
    for (const warning of installation.warnings) terminal.warn(warning);
    const describe = (): object[] =>
      installation
        .recordsOf(installation.packages)
        .map(([name, { path, entries }]) => ({ name, record: installation.disk.show(path), files: entries.length }));
    terminal.answer(
      () => installation.packages.map(printable),
      () => ({ packages: describe(), warnings: terminal.warnings }),
    );
  },
});
