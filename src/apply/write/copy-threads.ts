import { availableParallelism } from "node:os";
import type { Worker } from "node:worker_threads";
import { isWrite, type Operation } from "../../plan/types.js";
import { FILE_WEIGHT, type SharedQueue } from "./copy-queue.js";
import type { WorkerReport } from "./copy-worker.js";

/** A thread takes tens of milliseconds to start, so each must have about this much to do. */
const WEIGHT_PER_THREAD = 48 * 1024 * 1024;
const MAX_THREADS = 4;

/** Threads that help with copying. One that cannot start takes no batch, so the others just do its share. */
export class CopyThreads {
  readonly reports: Promise<WorkerReport>[] = [];
  private readonly workers: Worker[] = [];

  /** Starts as many as pay off. They boot while this thread writes the journal and makes the directories. */
  static async startFor(operations: readonly Operation[]): Promise<CopyThreads> {
    let [files, weight, isHashed] = [0, 0, false];
    for (const operation of operations) {
      const content = isWrite(operation) ? operation.content : undefined;
      isHashed ||= content?.type === "record";
      if (content?.type !== "file" && (content?.type !== "member" || content.archive.spool === undefined)) continue;
      files++;
      weight += FILE_WEIGHT + content.size;
    }
    const threads = new CopyThreads();
    const useful = Math.min(Math.floor(weight / WEIGHT_PER_THREAD), files, MAX_THREADS);
    if (useful < 2) return threads;
    const { Worker } = await import("node:worker_threads");
    for (let count = Math.min(useful, availableParallelism()) - 1; count > 0; count--) {
      const report = new Promise<WorkerReport>((finish) => {
        const worker = new Worker(`${__dirname}/copy-worker.js`, {
          workerData: { isHashed },
          trackUnmanagedFds: false,
          execArgv: [],
          // NODE_OPTIONS may be meant for another Node.
          env: {},
        });
        threads.workers.push(
          worker
            .on("message", finish)
            .on("error", () => finish(null))
            .on("exit", () => finish(null)),
        );
      });
      threads.reports.push(report.catch(() => null));
    }
    return threads;
  }

  share(queue: SharedQueue): void {
    for (const worker of this.workers) worker.postMessage(queue);
  }

  /** For those that never got any work. */
  dismiss(): void {
    for (const worker of this.workers) void worker.terminate();
  }
}
