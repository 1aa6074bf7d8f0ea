// A thread that helps to drain a copy queue.
import { parentPort, workerData } from "node:worker_threads";
import { createHasher } from "../../record/checksum.js";
import { CopyQueue } from "./copy-queue.js";

/** What a thread sends when it has finished. An Error would lose its system fields on the way. */
export type WorkerReport = { index: number; error: Partial<NodeJS.ErrnoException> } | null;

const hasherReady = workerData.isHashed ? createHasher() : undefined;

async function help(queue: CopyQueue): Promise<WorkerReport> {
  const hasher = await hasherReady;
  try {
    for (const _ of queue.drain(hasher));
    return null;
  } catch (error) {
    queue.stop();
    const { code, errno, syscall, path, message } = error as NodeJS.ErrnoException;
    return { index: queue.current, error: { code, errno, syscall, path, message } };
  }
}

parentPort?.once("message", async (shared) => parentPort?.postMessage(await help(new CopyQueue(shared))));
