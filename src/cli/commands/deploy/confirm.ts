import type { DeployPlan } from "../../../deploy/plan-builder.js";
import { RinstallError } from "../../../errors.js";
import type { Terminal } from "../../report/terminal.js";

/** Fails unless the plan deletes nothing, or someone at a terminal agrees to it. */
export async function confirmDeletion(terminal: Terminal, { outcomes }: DeployPlan): Promise<void> {
  if (outcomes.length === 0) return;
  if (process.stdin.isTTY && process.stderr.isTTY && !terminal.quiet && !terminal.json) {
    for (const { path } of outcomes) terminal.tell(`  ${path}`);
    const { createInterface } = await import("node:readline");
    const lines = createInterface({ input: process.stdin, output: process.stderr });
    const answer = await new Promise<string>((give) => {
      lines.on("close", () => give("")).question("Delete these? [y/N] ", give);
    });
    lines.close();
    if (/^y(es)?$/i.test(answer.trim())) return;
  }
  throw new RinstallError("invalid-input", "nothing was deleted, because it was not confirmed", {
    hint: "pass -y to delete, or -d to see what would go",
  });
}
