// The machine's own decoder is faster than ours, and works on another core. Ours still has the last word on any fault.

import { spawn } from "node:child_process";
import { pipeline } from "node:stream";
import type { StoredFile } from "../stored-file.js";

type Decoded = AsyncGenerator<Buffer>;

/**
 * Gives what `command` makes of the file. If it fails or complains, `ours` takes over from there, and so gives the same
 * error or the same leniency as on a machine without it. Ours also gives the first piece, after its look at the header.
 */
export async function* decodedByProgram(
  [program, ...words]: [string, ...string[]],
  file: StoredFile,
  ours: () => Promise<Decoded>,
): Decoded {
  // No variable such as XZ_OPT has a say.
  const child = spawn(program, words, { env: {}, cwd: "/" });
  let isSound = true;
  const doubt = (): void => {
    isSound = false;
  };
  child.on("error", doubt).stderr.on("data", doubt);
  const ended = new Promise((done) => child.on("close", done));
  const fed = new Promise((done) => pipeline(file.pieces(), child.stdin, done));
  let given = 0;
  try {
    const output = child.stdout[Symbol.asyncIterator]();
    for await (const piece of await ours()) {
      given = piece.length;
      yield piece;
      break;
    }
    for await (const piece of after(given, { [Symbol.asyncIterator]: () => output })) {
      given += piece.length;
      yield piece;
    }
    if ((await ended) === 0 && !(await fed) && isSound) return;
  } finally {
    child.kill("SIGKILL");
    for (const stream of child.stdio) stream?.destroy();
    // The caller may close the file next.
    await Promise.all([ended, fed]);
  }
  yield* after(given, await ours());
}

async function* after(skipped: number, pieces: AsyncIterable<Buffer>): Decoded {
  let left = skipped;
  for await (const piece of pieces) {
    if (piece.length > left) yield left > 0 ? piece.subarray(left) : piece;
    left = Math.max(0, left - piece.length);
  }
}
