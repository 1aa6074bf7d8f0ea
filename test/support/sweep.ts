// Runs the built command under strace, once for each system call that changes a file, and breaks that call.
import { readFileSync, rmSync } from "node:fs";
import { expect } from "vitest";

const CHANGING =
  "mkdir,mkdirat,rmdir,unlink,unlinkat,rename,renameat,renameat2,link,linkat,symlink,symlinkat,chmod,fchmod,fchmodat,fchown,fchownat,utimensat,fsync,syncfs,openat,write,pwrite64,copy_file_range";
// strace counts calls for each thread, so with one pool thread every flush has a number of its own.
const ENV = { UV_THREADPOOL_SIZE: "1", UV_USE_IO_URING: "0" };
const CODE_CACHE = "code-cache";
const ATTEMPTS = 60;

/** The command shares one core with strace: waking another core for each call is dear. */
function underStrace(box, words, names, options, env = {}) {
  const optional = names.replace(/\w+/g, "?$&"); // Not every architecture has every call.
  const core = readFileSync("/proc/self/stat", "latin1").split(") ").at(-1).split(" ")[36];
  const strace = ["strace", "-y", "-s", "0", "-o", box.path("trace"), "-e", `trace=${optional}`, ...options];
  // A fault that misses may land on one of libuv's own pipes, and Node then waits for ever.
  const through = ["timeout", "--signal=KILL", "30", "taskset", "-c", core, ...strace];
  const preload = JSON.stringify(`${import.meta.dirname}/${box.needsThreads ? "two-cores" : "code-cache"}.cjs`);
  const preloading = box.isBusy && { NODE_OPTIONS: `--require ${preload}`, CODE_CACHE: box.path(CODE_CACHE) };
  return box.run(words, { env: { ...ENV, ...preloading, ...env }, through });
}

/** The calls that change something under `area`, in order, each with its number among its thread's calls of that name. */
export function traceOf(box, words, area = "area") {
  const result = underStrace(box, words, CHANGING, ["-f", "--seccomp-bpf"], { SAVE_CODE: "1" });
  expect(result.status, result.stderr).toBe(0);
  return changesTraced(box, area);
}

function changesTraced(box, area = "area") {
  const counts = new Map();
  const trace = box.read("trace");
  const [mainThread] = /^\d*/.exec(trace);
  return trace.split("\n").flatMap((line) => {
    const [, thread, name, rest] = /^(\d*) *(\w+)\((.*)/.exec(line) ?? [];
    if (!name) return [];
    const number = (counts.get(`${thread} ${name}`) ?? 0) + 1;
    counts.set(`${thread} ${name}`, number);
    if (rest.includes(box.path(CODE_CACHE))) return [];
    const paths = [...rest.replace(/\) += .*/, "").matchAll(/["<](\/[^">]*)[">]/g)]
      .map((match) => match[1])
      .filter((path) => path.startsWith(box.path(area)));
    const isChange = paths.length > 0 && (name !== "openat" || /O_CREAT/.test(rest));
    return isChange ? [{ name, number, paths, thread, isInMainThread: thread === mainThread }] : [];
  });
}

/** Everything under "area", with the stamps and times, which differ from run to run, taken out of the records. */
export function stateOf(box) {
  const tree = Object.entries(box.tree("area", { modes: true }));
  return Object.fromEntries(
    tree.map(([path, text]) => [
      path,
      /\.pkg$|manifest\.json$/.test(path)
        ? text.replace(/,\s*"(stamp|sourceStamp|installed|replacedAt)": ?"[^"]*"/g, "")
        : text,
    ]),
  );
}

/** Saves "area", and gives a function that puts it back. */
export function checkpoint(box, name) {
  box.exec(["cp", "-a", box.path("area"), box.path(name)]);
  return () => {
    rmSync(box.path("area"), { recursive: true });
    box.exec(["cp", "-a", box.path(name), box.path("area")]);
  };
}

export function breakAt(box, words, { name, number, isInMainThread }, fault) {
  const how = fault === "kill" ? "signal=KILL" : fault.startsWith("SIG") ? `signal=${fault}` : `error=${fault}`;
  // Each thread that is followed gets the fault at its own call of that number. The seccomp filter loses signals.
  const threads = isInMainThread ? [] : ["-f", ...(how.startsWith("error") ? ["--seccomp-bpf"] : [])];
  const result = underStrace(box, words, name, [...threads, "-e", `inject=${name}:${how}:when=${number}`]);
  return { ...result, wasHit: /INJECTED|SIGKILL|SIGINT|SIGTERM/.test(box.read("trace")) };
}

/**
 * Breaks `words` at each change that `pick` keeps, and yields each run's result. Node's own calls vary between runs, so a
 * fault can miss. A change stays to do until a fault has landed on it, and that run `isAimed`.
 */
export function* faultsOf(box, { words, fault, reset, pick = (calls) => calls }) {
  reset();
  const calls = traceOf(box, words);
  const toDo = new Set(pick(calls));
  expect(toDo.size).toBeGreaterThan(5);
  const shifts = {};
  for (let misses = 0; toDo.size > 0; ) {
    const [point] = toDo;
    const number = point.number + (shifts[point.name] ?? 0);
    reset();
    const result = breakAt(box, words, { ...point, number }, fault);
    const [expected, seen] = [calls, changesTraced(box)].map((all) => all.filter(({ name }) => name === point.name));
    const place = result.wasHit ? seen.findIndex((call) => call.number === number) : -1;
    // Threads share their work differently each time, so among them any change of that name will do.
    const hit = box.needsThreads && place >= 0 ? point : expected[place];
    const label = `${fault} at ${point.name} #${number} ${(hit ?? point).paths.join(" ")}`;
    const isAimed = toDo.delete(hit);
    yield { ...result, label, isAimed };
    misses = isAimed ? 0 : misses + 1;
    expect(misses, `misses of ${label}`).toBeLessThan(ATTEMPTS);
    if (box.needsThreads) shifts[point.name] = misses % 2;
    else {
      // Where the change was in this run, or at the earliest would have been.
      const [wanted, before] = [expected.indexOf(point), seen.filter((call) => call.number < number).length];
      const actual =
        hit === point ? number : wanted < before ? seen[wanted].number : number + Math.max(1, wanted - before);
      shifts[point.name] = actual - point.number;
    }
  }
}

/**
 * Breaks `words` at every change. After `recovery`, and after an error even before it, the state must be exactly the
 * one before or the one after. Gives how often each came out.
 */
export function sweep(box, { words, recovery, fault, ends, pick, normalise = (state) => state }) {
  const reset = checkpoint(box, `start-${fault}`);
  // Every run must start from a restored copy: a copy has lost its stamps, so more files are opened.
  reset();
  const current = () => normalise(stateOf(box));
  const before = current();
  box.ok(words);
  const states = ends ?? { old: before, new: current() };
  const outcomes = { old: 0, new: 0 };
  let repeats = 0;
  for (const { status, stderr, label, isAimed } of faultsOf(box, { words, fault, reset, pick })) {
    if (isAimed && fault !== "kill" && !ends) {
      expect(status, `${label}\n${stderr}`).not.toBeNull();
      expect(current(), `${label}\n${stderr}`).toEqual(status === 0 ? states.new : states.old);
      if (status !== 0) expect(stderr, label).toMatch(fault.startsWith("SIG") ? /interrupted/ : /cannot .*\//);
    }
    // This holds wherever the fault landed.
    expect(box.ok(recovery).stderr, label).toBe("");
    const state = current();
    const outcome = JSON.stringify(state) === JSON.stringify(states.new) ? "new" : "old";
    expect(state, label).toEqual(states[outcome]);
    if (isAimed) outcomes[outcome]++;
    else repeats++;
  }
  reset();
  console.log(`${words[0]}, ${fault}: ${outcomes.old} points ended old, ${outcomes.new} new; ${repeats} repeats`);
  return outcomes;
}
