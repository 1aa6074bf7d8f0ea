import type { Refresh } from "../advice/caches.js";
import type { Environment } from "../dirs/variables.js";
import { commandLineOf } from "../os/printable.js";
import { absoluteDirectoriesOf, findProgram } from "../os/programs.js";
import type { Context } from "./command.js";
import type { RefreshOutcome } from "./report/refresh.js";

/** Runs each command whose program is on PATH. The files are in place by now, so a failure is only a warning. */
export async function runRefreshes(
  refreshes: readonly Refresh[],
  { env, terminal }: Context,
  signal: AbortSignal | undefined,
): Promise<RefreshOutcome[]> {
  const path = absoluteDirectoriesOf(env.PATH);
  const outcomes: RefreshOutcome[] = [];
  for (const refresh of refreshes) {
    const [name = "", ...words] = refresh.command;
    const program = findProgram(name, path);
    if (!program || signal?.aborted) {
      outcomes.push({ ...refresh, result: program ? "pending" : "missing" });
      continue;
    }
    const failure = await run(program, words, { ...env, PATH: path.join(":") }, signal);
    if (failure !== undefined) terminal.warn(`"${commandLineOf(refresh.command)}" failed: ${failure}`);
    outcomes.push({ ...refresh, result: failure === undefined ? "done" : "failed" });
  }
  return outcomes;
}

/** Gives the reason if the program fails. */
async function run(
  program: string,
  words: string[],
  env: Environment,
  signal: AbortSignal | undefined,
): Promise<string | undefined> {
  const { spawn } = await import("node:child_process");
  // Like the installed files, a cache must be readable by all, whatever the administrator's umask.
  const umask = process.umask(0o022);
  try {
    const child = spawn(program, words, { cwd: "/", env, signal, stdio: ["ignore", "ignore", "pipe"] });
    let said = "";
    child.stderr.setEncoding("utf8").on("data", (text: string) => {
      said = (said + text).slice(-1000);
    });
    return await new Promise((finish, fail) => {
      child.on("error", fail).on("close", (status, killer) => {
        finish(status === 0 ? undefined : said.trim().split("\n").at(-1) || (killer ?? `status ${status}`));
      });
    });
  } catch (error) {
    return (error as Error).message;
  } finally {
    process.umask(umask);
  }
}
