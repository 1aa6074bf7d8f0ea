import { type ApplyOptions, describeUnwritable, transact } from "../apply/apply.js";
import type { Site } from "../plan/site.js";
import { changesVisibly, type Plan, type Planner } from "../plan/types.js";
import { hasJournal } from "../record/state.js";
import type { Context } from "./command.js";
import { ProgressBar } from "./report/progress-bar.js";
import type { Terminal } from "./report/terminal.js";

export const DRY_RUN_NOTICE = "Dry run: nothing was changed. Pass -y to apply this.";
const STOP_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

export interface ChangeFlags {
  yes?: boolean;
  noSync?: boolean;
}

/** Prints a plan, or with -y applies it: what every changing command ends in. */
export async function carryOut<P extends Plan>(
  planner: Planner<P>,
  flags: ChangeFlags,
  { terminal }: Context,
  report: (terminal: Terminal, plan: P, applied: boolean) => void | Promise<void>,
): Promise<P> {
  if (!flags.yes) warnOfPendingRecovery(terminal, planner.site);
  const plan = flags.yes
    ? await interruptibly(terminal, flags, (options) => transact(planner, options))
    : await planner.plan();
  if (plan.unwritable.length > 0) plan.warnings.push(describeUnwritable(plan.unwritable));
  await report(terminal, plan, flags.yes === true);
  terminal.relay(plan);
  if (!changesVisibly(plan)) terminal.note("everything is up to date");
  if (!flags.yes) terminal.tell(DRY_RUN_NOTICE);
  return plan;
}

export function warnOfPendingRecovery(terminal: Terminal, { state }: Site): void {
  if (!state || !hasJournal(state.location)) return;
  const command = `rinstall recover${state.location.endsWith("/.distman") ? " --deploy" : ""} -y`;
  terminal.warn(
    `recovery is pending, unless another rinstall is at work: "${command}" settles the interrupted command`,
  );
}

/** Runs the executor with signals turned into a request to stop, which it honours where that is safe. */
export async function interruptibly<T>(
  terminal: Terminal,
  { noSync }: ChangeFlags,
  work: (options: ApplyOptions) => Promise<T>,
): Promise<T> {
  const controller = new AbortController();
  const stop = (signal: NodeJS.Signals): void => controller.abort(signal);
  for (const signal of STOP_SIGNALS) process.on(signal, stop);
  const bar = ProgressBar.on(terminal);
  try {
    return await work({
      signal: controller.signal,
      sync: noSync ? false : undefined,
      onWait: ({ pid, host }) => terminal.tell(`Waiting for another rinstall: process ${pid} on ${host}`),
      onProgress: bar && ((progress) => bar.update(progress)),
      onWarning: (message) => terminal.warn(message),
    });
  } finally {
    bar?.close();
    for (const signal of STOP_SIGNALS) process.off(signal, stop);
  }
}
