import { spawn } from "node:child_process";
import type { Environment } from "../../dirs/variables.js";
import { RinstallError, systemError } from "../../errors.js";
import { absoluteDirectoriesOf, findProgram } from "../../os/programs.js";

const SHOWN_STDERR = 4000;
const GRACE_MS = 2000;

/** One run of one step. */
export interface StepRun {
  input: string;
  output: string;
  cwd: string;
  env: Environment;
  signal?: AbortSignal;
}

/** Runs a program for a step. Its stdout is hidden, and the end of its stderr explains a failure. */
export function runProgram(program: string, words: string[], { cwd, env, signal }: StepRun): Promise<void> {
  return new Promise((finish, fail) => {
    const path = program.startsWith("/") ? program : findProgram(program, absoluteDirectoriesOf(env.PATH));
    if (!path)
      throw new RinstallError("system", `cannot run ${program}: it is not on PATH`, {
        hint: "install it, or add its directory to PATH as an absolute path",
      });
    // In a group of its own, so that stopping it also stops what it started.
    const child = spawn(path, words, { cwd, env, detached: true, stdio: ["ignore", "ignore", "pipe"] });
    const signalGroup = (name: NodeJS.Signals): void => {
      try {
        process.kill(-(child.pid as number), name);
      } catch {
        // It has ended already.
      }
    };
    const stop = (): void => {
      signalGroup("SIGTERM");
      setTimeout(signalGroup, GRACE_MS, "SIGKILL").unref();
    };
    signal?.addEventListener("abort", stop);
    let stderr = "";
    child.stderr.setEncoding("utf8").on("data", (text: string) => {
      stderr = (stderr + text).slice(-SHOWN_STDERR);
    });
    child.on("error", (error) => fail(systemError(`run ${program}`, error)));
    // Something that it left running may hold the pipe open for ever.
    child.on("exit", () => setTimeout(() => child.stderr.destroy(), GRACE_MS).unref());
    child.on("close", (status, killer) => {
      signal?.removeEventListener("abort", stop);
      if (status === 0) finish();
      else
        fail(
          Object.assign(new Error(killer ? `it was killed by ${killer}` : `its status was ${status}`), {
            output: stderr.trim(),
          }),
        );
    });
  });
}
