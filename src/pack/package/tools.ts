// Running the distributions' own tools.

import { spawn } from "node:child_process";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { throwIfInterrupted } from "../../apply/pauses.js";
import type { Environment } from "../../dirs/variables.js";
import { RinstallError, systemError } from "../../errors.js";
import { absoluteDirectoriesOf, findProgram, withAbsolutePath } from "../../os/programs.js";
import type { Parcel, Workshop } from "./types.js";

export interface Outcome {
  status: number | null;
  stdout: string;
  stderr: string;
}

export function findTool(program: string, env: Environment): string | undefined {
  return findProgram(program, absoluteDirectoriesOf(env.PATH));
}

/** It sees nothing of the user's own settings, so that a package is the same whoever builds it. */
export async function runTool(
  [name, ...words]: [string, ...string[]],
  { about }: Parcel,
  { directory, env, signal }: Workshop,
  input: Iterable<Uint8Array> = [],
): Promise<Outcome> {
  const own = { PATH: env.PATH, HOME: directory, TMPDIR: directory, LC_ALL: "C.UTF-8", TZ: "UTC" };
  const child = spawn(findTool(name, env) as string, words, {
    cwd: directory,
    env: withAbsolutePath({ ...own, SOURCE_DATE_EPOCH: String(Math.floor(about.time.getTime() / 1000)) }),
    signal,
  });
  const said = { stdout: "", stderr: "" };
  for (const stream of ["stdout", "stderr"] as const)
    child[stream].setEncoding("utf8").on("data", (text: string) => {
      said[stream] += text;
    });
  let failure: unknown;
  child.on("error", (error) => {
    failure = error;
  });
  const closed = new Promise<number | null>((done) => child.on("close", done));
  // A tool that stops reading says why itself.
  const unfed = await pipeline(Readable.from(input, { objectMode: false }), child.stdin).catch((error) => error);
  const status = await closed;
  throwIfInterrupted(signal);
  if (unfed instanceof RinstallError) throw unfed;
  if (failure) throw systemError(`run ${name}`, failure);
  return { status, ...said };
}

/** The same, for the tool that builds the package. */
export async function buildWith(...call: Parameters<typeof runTool>): Promise<void> {
  const [[name], { about }] = call;
  const { status, stderr } = await runTool(...call);
  if (status === 0) return;
  throw new RinstallError("step-failed", `${name} could not build the package ${about.ownName}`, {
    output: stderr.trim().split("\n").slice(-20).join("\n"),
    hint: "mend what it names; it works in $TMPDIR, which needs room for the package's files",
  });
}
