import { systemError } from "../../errors.js";
import type { Hasher } from "../../record/checksum.js";
import type { Content } from "../../source/types.js";
import type { WorkerReport } from "../copy-worker.js";
import type { Pace } from "../pauses.js";
import { CopyQueue, FILE_WEIGHT } from "./copy-queue.js";
import type { Helpers } from "./copy-threads.js";
import { failureOf, type Job } from "./staged-file.js";

/** Stages the jobs that are plain copies, on every thread. No thread is still writing when it ends. */
export async function stageCopies(
  jobs: readonly Job[],
  hasher: Hasher | undefined,
  pace: Pace,
  helpers: Helpers,
): Promise<void> {
  const copies = jobs.map(({ operation, staged }) => {
    const { path, size } = operation.content as Extract<Content, { type: "file" }>;
    return { source: path, staged, mode: operation.mode, size };
  });
  const total = copies.reduce((sum, { size }) => sum + FILE_WEIGHT + size, 0);
  const queue = CopyQueue.of(copies, hasher !== undefined);
  helpers.hand(queue.shared);
  const pause = (): Promise<void> => pace.pause("staging", Math.min(1, queue.doneWeight / total));
  let reports: Promise<WorkerReport[]> | undefined;
  const finished = (): Promise<WorkerReport[]> => {
    reports ??= Promise.all(queue.close() ? helpers.reports : []);
    return reports;
  };

  try {
    for (const _ of queue.drain(hasher)) if (pace.isDue) await pause();
    while (!(await isSettledSoon(finished()))) await pause();
  } catch (error) {
    queue.stop();
    await finished();
    throw failureOf((jobs[queue.current] as Job).operation, error);
  }
  const failure = (await finished()).find((report) => report !== null);
  if (failure) throw failureOf((jobs[failure.index] as Job).operation, failure.error);
  queue.results().forEach((written, index) => {
    const job = jobs[index] as Job;
    if (!written) throw systemError(`write ${job.operation.path}`, new Error("a copying thread died"));
    job.written = written;
  });
}

function isSettledSoon(work: Promise<unknown>): Promise<boolean> {
  return new Promise((answer) => {
    const timer = setTimeout(answer, 50, false);
    void work.then(() => {
      clearTimeout(timer);
      answer(true);
    });
  });
}
