import { resolve } from "node:path";
import { printable } from "../../os/printable.js";
import { defineCommand } from "../command.js";
import { installationFrom } from "../installation.js";
import { SITE_FLAGS } from "../shared-flags.js";

export default defineCommand({
  name: "owner",
  group: "inspecting",
  summary: "Name the package that owns a file",
  details: "Prints the package's name, or fails if no package owns the file.",
  operands: { usage: "PATH", least: 1, most: 1 },
  examples: [["Where a program came from", "owner --system /usr/local/bin/hello"]],
  flags: SITE_FLAGS,

  async run(flags, [typed = ""], context) {
    const { terminal } = context;
    const { installation } = await installationFrom(flags, [], context);
    terminal.relay(installation);
    const path = resolve(context.cwd, typed);
    const packages = installation.ownersOf(path);
    terminal.answer(
      () => packages.map(printable),
      () => ({ path, packages, warnings: terminal.warnings }),
    );
  },
});
