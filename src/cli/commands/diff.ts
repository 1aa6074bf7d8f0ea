import { isUtf8 } from "node:buffer";
import { type Difference, differencesOf } from "../../inspect/diff.js";
import { printable } from "../../os/printable.js";
import { defineCommand } from "../command.js";
import { installationFrom } from "../installation.js";
import type { Colour } from "../report/terminal.js";
import { SITE_FLAGS } from "../shared-flags.js";

type Patch = NonNullable<Difference["patch"]>;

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
      const text = line.split("\t").map(printable).join("\t");
      const colour = COLOURS.find(([start]) => start.test(line))?.[1];
      return colour ? terminal.paintOut(colour, text) : text;
    };
    const remarkOn = ({ path, reason }: Difference): string => printable(`${path} ${reason}`);
    // A pipe gets the very bytes, for patch; a terminal must not be driven by them.
    if (terminal.isShown || terminal.json) {
      terminal.answer(
        () =>
          differences.flatMap((each) =>
            each.patch ? textOf(each.patch).slice(0, -1).split("\n").map(painted) : remarkOn(each),
          ),
        () => ({ differences: differences.map(documentOf), warnings: terminal.warnings }),
      );
    } else {
      for (const each of differences) terminal.print(each.patch ? bytesOf(each.patch) : `${remarkOn(each)}\n`);
    }
    return differences.length === 0 && isComplete ? 0 : 1;
  },
});

function bytesOf({ header, hunks }: Patch): Buffer {
  return Buffer.concat([Buffer.from(header), hunks]);
}

/** Where the bytes are not UTF-8, decoding them as that could hide the very difference. */
function textOf({ header, hunks }: Patch): string {
  return header + hunks.toString(isUtf8(hunks) ? "utf8" : "latin1");
}

/** JSON holds only Unicode, so other bytes also come in base64. */
function documentOf({ patch, ...rest }: Difference): object {
  if (!patch) return rest;
  const exact = isUtf8(patch.hunks) ? {} : { patchBase64: bytesOf(patch).toString("base64") };
  return { ...rest, patch: textOf(patch), ...exact };
}
