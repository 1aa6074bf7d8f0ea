import { summariesOf } from "../../inspect/list.js";
import type { PackageSummary } from "../../inspect/types.js";
import { printable } from "../../os/printable.js";
import { defineCommand } from "../command.js";
import { installationFrom } from "../installation.js";
import { notesOfOtherSites } from "../other-sites.js";
import { columns } from "../report/terminal.js";
import { SITE_FLAGS } from "../shared-flags.js";

export default defineCommand({
  name: "list",
  summary: "List the installed packages",
  details: "Prints one name a line, from the records of the chosen scope and directories.",
  examples: [
    ["What is installed under a prefix", "list --prefix /opt/tools"],
    ["With versions and sources", "list --long"],
  ],
  flags: {
    long: { names: "-l,--long", description: "A table with version, date, files, size and source" },
    ...SITE_FLAGS,
  },

  async run(flags, _operands, context) {
    const { terminal } = context;
    const { installation } = await installationFrom(flags, [], context);
    terminal.relay(installation);
    const isEmpty = installation.packages.length === 0;
    terminal.answer(
      () => (flags.long && !isEmpty ? tableOf(summariesOf(installation)) : installation.packages.map(printable)),
      () => ({ packages: summariesOf(installation), warnings: terminal.warnings }),
    );
    for (const note of isEmpty ? await notesOfOtherSites(flags, context) : []) terminal.note(note);
  },
});

function tableOf(summaries: readonly PackageSummary[]): string[] {
  const rows = summaries.map(({ name, version = "-", installed, files, size, source, waiting }) => [
    name,
    version,
    installed?.slice(0, 10) ?? "-",
    String(files),
    size === undefined ? "-" : sizeOf(size),
    source?.location ?? "-",
    waiting.length > 0 ? `(${waiting.length} .new waiting)` : "",
  ]);
  return columns([["NAME", "VERSION", "DATE", "FILES", "SIZE", "SOURCE", ""], ...rows]);
}

function sizeOf(bytes: number): string {
  const power = [3, 2, 1].find((each) => bytes >= 1000 ** each) ?? 0;
  return `${(bytes / 1000 ** power).toFixed(power > 0 ? 1 : 0)} ${["B", "kB", "MB", "GB"][power]}`;
}
