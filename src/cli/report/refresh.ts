import type { Refresh } from "../../advice/caches.js";
import { commandLineOf } from "../../os/printable.js";
import type { Terminal } from "./terminal.js";

export interface RefreshOutcome extends Refresh {
  result: "pending" | "done" | "failed" | "missing";
}

export function reportRefreshes(
  terminal: Terminal,
  outcomes: readonly RefreshOutcome[],
  flags: { yes?: boolean; refresh?: boolean },
): void {
  for (const { subject, command, result } of outcomes) {
    const line = `"${commandLineOf(command)}"`;
    if (!flags.yes) {
      const step = flags.refresh ? `would run ${line}` : `run ${line} afterwards, or pass --refresh`;
      terminal.note(`${subject} would change: ${step}`);
    } else if (result === "pending") terminal.note(`${subject} changed: run ${line}`);
    else if (result === "done") terminal.note(`${subject} changed: ran ${line}`);
    else if (result === "missing")
      terminal.note(`${subject} changed: skipped ${line}, as ${command[0]} is not on PATH`);
  }
}
