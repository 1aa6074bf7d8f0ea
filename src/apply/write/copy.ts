import { systemError } from "../../errors.js";
import type { Write } from "../../plan/types.js";
import type { Hasher } from "../../record/checksum.js";
import type { Pauses } from "../pauses.js";
import { CopyQueue, FILE_WEIGHT } from "./copy-queue.js";
import type { CopyThreads } from "./copy-threads.js";
import type { WorkerReport } from "./copy-worker.js";
import { failureOf, type TemporaryFile } from "./temporary-file.js";

/** Whether any thread can make it. */
export function isPlainCopy({ content, owner, attributes }: Write): boolean {
  if (owner || attributes) return false;
  return (
    content.type === "file" ||
    (content.type === "member" && content.archive.spool !== undefined && content.spooledAt !== undefined)
  );
}

/** Writes the files that are plain copies, on every thread. No thread is still writing when it ends. */
export async function writeCopies(
  files: readonly TemporaryFile[],
  hasher: Hasher | undefined,
  pauses: Pauses,
  threads: CopyThreads,
): Promise<void> {
  let spool: number | undefined;
  const copies = files.map(({ operation: { content, mode, mtime }, temporary }) => {
    if (content.type === "member") spool = content.archive.spool;
    const { size, path, spooledAt } = content as { size: number; path?: string; spooledAt: number };
    return { source: path ?? spooledAt, temporary, mode, size, mtime: mtime as number };
  });
  const total = copies.reduce((sum, { size }) => sum + FILE_WEIGHT + size, 0);
  const queue = CopyQueue.of(copies, hasher !== undefined, spool);
  threads.share(queue.shared);
  const pause = (): Promise<void> => pauses.take("staging", Math.min(1, queue.doneWeight / total));
  let reports: Promise<WorkerReport[]> | undefined;
  const finished = (): Promise<WorkerReport[]> => {
    reports ??= Promise.all(queue.close() ? threads.reports : []);
    return reports;
  };

  try {
    for (const _ of queue.drain(hasher)) if (pauses.isDue) await pause();
    while (!(await isSettledSoon(finished()))) await pause();
  } catch (error) {
    queue.stop();
    await finished();
    throw failureOf((files[queue.current] as TemporaryFile).operation, error);
  }
  const failure = (await finished()).find((report) => report !== null);
  if (failure) throw failureOf((files[failure.index] as TemporaryFile).operation, failure.error);
  queue.results().forEach((written, index) => {
    const file = files[index] as TemporaryFile;
    if (!written) throw systemError(`write ${file.operation.path}`, new Error("a copying thread died"));
    const { content } = file.operation;
    if (content.type === "member") written.checksum = content.checksum;
    file.written = written;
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
