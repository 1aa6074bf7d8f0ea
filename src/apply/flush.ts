import { closeSync, existsSync, fsync, openSync, statSync } from "node:fs";
import { hasCode, systemError, tolerating } from "../errors.js";
import { allOf } from "./files.js";

/** Beyond this many, flushing each file system once beats flushing each file. */
const BATCH_THRESHOLD = 200;
const PARALLEL_FLUSHES = 8;
const SYNC_PROGRAMS = ["/usr/bin/sync", "/bin/sync"];

export type Flush = (files: readonly string[], directories: Iterable<string>) => Promise<void>;

export const skipFlush: Flush = async () => {};

/** Returns once the files' content and the directories' entries would survive a power cut. */
export const flushToDisk: Flush = async (files, directories) => {
  const parents = [...new Set(directories)];
  if (files.length + parents.length > BATCH_THRESHOLD && (await flushFileSystems(parents))) return;
  const queue = [...parents, ...files];
  const drain = async (): Promise<void> => {
    for (let path = queue.pop(); path !== undefined; path = queue.pop()) await flushOne(path);
  };
  await allOf(Array.from({ length: PARALLEL_FLUSHES }, drain));
};

async function flushOne(path: string): Promise<void> {
  let fd: number | undefined;
  try {
    // A directory may be gone by now, or be one that we may write but not read.
    fd = tolerating(["ENOENT", "ENOTDIR", "EACCES"], () => openSync(path, "r"));
    if (fd !== undefined)
      await new Promise<void>((done, fail) => fsync(fd as number, (error) => (error ? fail(error) : done())));
  } catch (error) {
    if (!hasCode(error, "EINVAL", "ENOTSUP")) throw systemError(`flush ${path}`, error);
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}

/** Node has no syncfs, but Linux's `sync -f` is one. False if this machine cannot do it. */
async function flushFileSystems(directories: readonly string[]): Promise<boolean> {
  const program = process.platform === "linux" ? SYNC_PROGRAMS.find((path) => existsSync(path)) : undefined;
  if (!program) return false;
  const oneOfEach = new Map<number, string>();
  for (const directory of directories) {
    const stats = tolerating(["ENOENT", "ENOTDIR"], () => statSync(directory));
    if (stats) oneOfEach.set(stats.dev, directory);
  }
  const { spawn } = await import("node:child_process");
  const failure = await new Promise<string | undefined>((done) => {
    // Detached, so that a Ctrl-C meant for us does not cut the flush short.
    const child = spawn(program, ["-f", ...oneOfEach.values()], {
      env: {},
      detached: true,
      stdio: ["ignore", "ignore", "pipe"],
    });
    let complaint = "";
    child.stderr?.on("data", (text) => {
      complaint += text;
    });
    child.on("error", () => done("")).on("close", (status) => done(status === 0 ? undefined : complaint.trim()));
  });
  if (failure === undefined) return true;
  // A write error is reported only once, so it must not be taken for a `sync` that lacks -f, and tried again.
  if (!/error syncing|Input\/output|I\/O error|No space|quota/i.test(failure)) return false;
  throw systemError("flush to disk", new Error(failure));
}
