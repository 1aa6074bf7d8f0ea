import { addedPathsOf } from "../../inspect/added.js";
import type { Finding } from "../../inspect/types.js";
import { verify } from "../../inspect/verify.js";
import { printable } from "../../os/printable.js";
import { defineCommand } from "../command.js";
import { installationFrom } from "../installation.js";
import { counted } from "../report/terminal.js";
import { SITE_FLAGS } from "../shared-flags.js";

export default defineCommand({
  name: "verify",
  group: "inspecting",
  summary: "Find installed files that are missing or changed",
  details:
    "Reads every file of the packages named, or of all, and prints those that differ from the record. The status is 1 if there are any. Changed configuration is shown, but is no failure; nor is a changed owner, nor are files that something else added to a release's own tree.",
  operands: { usage: "[PKG...]" },
  examples: [["Check everything on the system", "verify --system"]],
  flags: SITE_FLAGS,

  async run(flags, operands, context) {
    const { terminal } = context;
    const { installation, packages: named } = await installationFrom(flags, operands, context);
    const packages = installation.orAll(named);
    const findings = await verify(installation, packages, context.env);
    const added = addedPathsOf(installation, packages);
    const ok = !findings.some(({ failure }) => failure);
    const lineOf = ({ problem, path, config, failure, mode, expectedMode, uid, expectedUid }: Finding): string => {
      const remarks = [
        config && "configuration",
        mode && `${expectedMode} is now ${mode}`,
        uid !== undefined && `user ${expectedUid} is now ${uid}`,
      ]
        .filter(Boolean)
        .join(", ");
      return `${terminal.paintOut(failure ? "red" : "yellow", problem)} ${printable(path)}${remarks && ` (${remarks})`}`;
    };
    terminal.answer(
      () => [
        ...findings.map(lineOf),
        ...added.map(({ path }) => `${terminal.paintOut("yellow", "added")} ${printable(path)}`),
      ],
      () => ({ ok, packages, findings, added, warnings: terminal.warnings }),
    );
    if (ok && terminal.isWatched) terminal.note(`${counted(packages.length, "package")} verified`);
    return ok ? 0 : 1;
  },
});
