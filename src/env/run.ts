import { type ChildProcess, spawn } from "node:child_process";
import { constants } from "node:os";
import type { Environment } from "../dirs/variables.js";
import { hasCode, RinstallError, systemError } from "../errors.js";
import { inherited } from "./model.js";

/** Runs a command with no shell, and gives its status; for a death by signal, 128 plus the signal's number. */
export function runCommand(
  words: readonly string[],
  env: Environment,
  onSpawn?: (child: ChildProcess) => void,
): Promise<number> {
  const [program = "", ...rest] = words.map((word) => fillIn(word, env));
  // The message has the word as it was typed: what was filled in may be a secret.
  const failure = (error: unknown): RinstallError =>
    program === "" || hasCode(error, "ENOENT")
      ? new RinstallError("command-not-found", `there is no command ${words[0]}`, {
          hint: "check its name, and the stack's PATH",
        })
      : new RinstallError(
          "command-failed",
          systemError(`run ${words[0]}`, { ...(error as object), message: "it could not be started" }).message,
        );
  return new Promise((finish, fail) => {
    try {
      const child = spawn(program, rest, { env, stdio: "inherit" });
      child.on("error", (error) => fail(failure(error)));
      child.on("exit", (status, signal) => finish(status ?? 128 + constants.signals[signal as NodeJS.Signals]));
      onSpawn?.(child);
    } catch (error) {
      fail(failure(error));
    }
  });
}

/** `${VAR}` is left for a shell, and an unset name with lower case, such as awk's `{print}`, is left as it is. */
function fillIn(word: string, env: Environment): string {
  return word.replace(
    /(?<!\$)\{([A-Za-z_]\w*)\}/g,
    (typed, name: string) => inherited(env, name) ?? (/[a-z]/.test(name) ? typed : ""),
  );
}
