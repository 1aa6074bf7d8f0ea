import { pendingRecovery, recover } from "../../apply/apply.js";
import { groundOf, siteOf } from "../../plan/site.js";
import { DRY_RUN_NOTICE, interruptibly } from "../carry-out.js";
import { defineCommand } from "../command.js";
import { CHANGE_FLAGS, destdirFrom, directoriesFrom, SITE_FLAGS } from "../shared-flags.js";
import { printable } from "../terminal.js";

const VERBS = { undone: ["Would undo", "Undid"], finished: ["Would finish", "Finished"] };

export default defineCommand({
  name: "recover",
  summary: "Finish or undo a command that was killed",
  details:
    "Brings back exactly the state before or after the interrupted command. Every command that changes files does this first, so it is needed only when no such command is due.",
  examples: [
    ["See whether anything is pending", "recover --system"],
    ["Recover", "recover --system -y"],
  ],
  flags: { ...CHANGE_FLAGS, ...SITE_FLAGS },

  async run(flags, _operands, context) {
    const { terminal, cwd } = context;
    const ground = groundOf(
      siteOf(await directoriesFrom(flags, context), [], { cwd, destdir: destdirFrom(flags, context) }),
    );
    const recovery = flags.yes
      ? await interruptibly(terminal, flags, (options) => recover(ground, options))
      : pendingRecovery(ground);
    const where = printable(ground.state?.directory ?? "");
    terminal.report(
      () => [
        recovery
          ? `${VERBS[recovery][flags.yes ? 1 : 0]} the interrupted command in ${where}`
          : `Nothing to recover in ${where}`,
      ],
      () => ({ changed: Boolean(flags.yes && recovery), dryRun: !flags.yes, recovery, warnings: terminal.warnings }),
    );
    if (recovery && !flags.yes) terminal.tell(DRY_RUN_NOTICE);
  },
});
