import { differencesOf } from "../../inspect/diff.js";
import { printable } from "../../printable.js";
import { defineCommand } from "../command.js";
import { installationFrom } from "../recorded.js";
import type { Colour } from "../report/terminal.js";
import { SITE_FLAGS } from "../shared-flags.js";

const COLOURS: [start: RegExp, Colour][] = [
  [/^(---|\+\+\+) /, "bold"],
  [/^@@/, "cyan"],
  [/^-/, "red"],
  [/^\+/, "green"],
];

export default defineCommand({
  name: "diff",
  group: "inspecting",
  summary: "Show how your configuration differs from the package's",
  details:
    "Prints a unified diff from what was shipped to your file, and from your file to a NAME.new that waits beside it. Without PKG it covers every package. The status is 1 if there is a difference.",
  operands: { usage: "[PKG...]" },
  examples: [["See what you changed", "diff --system hello"]],
  flags: SITE_FLAGS,

  async run(flags, operands, context) {
    const { terminal } = context;
    const { installation, packages } = await installationFrom(flags, operands, context);
    let isComplete = true;
    const passOver = (message: string): void => {
      isComplete = false;
      terminal.warn(message);
    };
    const differences = await differencesOf(
      installation,
      installation.recordsOf(installation.orAll(packages)),
      passOver,
    );
    const painted = (line: string): string => {
      // A pipe gets the very lines, for patch; a terminal must not be driven by them.
      const text = terminal.isShown ? line.split("\t").map(printable).join("\t") : line;
      const colour = COLOURS.find(([start]) => start.test(line))?.[1];
      return colour ? terminal.paintOut(colour, text) : text;
    };
    terminal.answer(
      () =>
        differences.flatMap(
          ({ path, patch, reason }) => patch?.slice(0, -1).split("\n").map(painted) ?? printable(`${path} ${reason}`),
        ),
      () => ({ differences, warnings: terminal.warnings }),
    );
    return differences.length === 0 && isComplete ? 0 : 1;
  },
});
