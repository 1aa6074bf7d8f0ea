import { printable } from "../../os/printable.js";
import { isLink } from "../../record/model.js";
import { isWithheld } from "../../record/private.js";
import { defineCommand } from "../command.js";
import { installationFrom } from "../installation.js";
import { SITE_FLAGS } from "../shared-flags.js";

export default defineCommand({
  name: "files",
  group: "inspecting",
  summary: "List an installed package's files",
  details: "Prints the path of each file and symlink in the package's record, sorted.",
  operands: { usage: "PKG", least: 1, most: 1 },
  examples: [["With checksums and modes", "files hello --json"]],
  flags: SITE_FLAGS,

  async run(flags, operands, context) {
    const { terminal } = context;
    const { installation, packages } = await installationFrom(flags, operands, context);
    const entries = installation.recordsOf(packages).flatMap(([, record]) => record.entries);
    const files = entries
      .sort((a, b) => (a.path < b.path ? -1 : 1))
      .map((entry) => ({
        path: installation.disk.show(entry.path),
        config: !entry.replace,
        ...(isLink(entry)
          ? { type: "symlink", target: entry.target }
          : {
              type: "file",
              checksum: isWithheld(entry) ? undefined : entry.checksum,
              mode: entry.mode,
              size: entry.size,
            }),
      }));
    terminal.answer(
      () => files.map(({ path }) => printable(path)),
      () => ({ package: packages[0], files, warnings: terminal.warnings }),
    );
  },
});
