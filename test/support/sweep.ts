// Runs the built command under strace, once for each system call that changes a file, and breaks that call.
import { rmSync } from "node:fs";
import { expect } from "vitest";

const CHANGING =
  "mkdir,mkdirat,rmdir,unlink,unlinkat,rename,renameat,renameat2,link,linkat,symlink,symlinkat,chmod,fchmod,fchmodat,fchown,fchownat,utimensat,fsync,syncfs,openat,write,pwrite64,copy_file_range";
// strace counts calls for each thread, so with one pool thread every flush has a number of its own.
const ENV = { UV_THREADPOOL_SIZE: "1", UV_USE_IO_URING: "0" };

function underStrace(box, words, options) {
  const optional = CHANGING.replace(/\w+/g, "?$&"); // Not every architecture has every call.
  return box.run(words, {
    env: ENV,
    through: ["strace", "-f", "-y", "-s", "0", "-o", box.path("trace"), "-e", `trace=${optional}`, ...options],
  });
}

/** The calls that change something under `area`, in order, each with its number among its thread's calls of that name. */
export function traceOf(box, words, area = "area") {
  const result = underStrace(box, words, ["--seccomp-bpf"]);
  expect(result.status, result.stderr).toBe(0);
  return changesTraced(box, area);
}

function changesTraced(box, area = "area") {
  const counts = new Map();
  return box
    .read("trace")
    .split("\n")
    .flatMap((line) => {
      const [, thread, name, rest] = /^(\d+) +(\w+)\((.*)/.exec(line) ?? [];
      if (!name) return [];
      const number = (counts.get(`${thread} ${name}`) ?? 0) + 1;
      counts.set(`${thread} ${name}`, number);
      const paths = [...rest.replace(/\) += .*/, "").matchAll(/["<](\/[^">]*)[">]/g)]
        .map((match) => match[1])
        .filter((path) => path.startsWith(box.path(area)));
      return paths.length > 0 && (name !== "openat" || /O_CREAT/.test(rest)) ? [{ name, number, paths, thread }] : [];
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

export function breakAt(box, words, { name, number }, fault) {
  const how = fault === "kill" ? "signal=KILL" : fault.startsWith("SIG") ? `signal=${fault}` : `error=${fault}`;
  const result = underStrace(box, words, ["-e", `inject=${name}:${how}:when=${number}`]);
  return { ...result, wasHit: /INJECTED|SIGKILL|SIGINT|SIGTERM/.test(box.read("trace")) };
}

/**
 * Breaks `words` at every change. After `recovery`, and after an error even before it, the state must be exactly the
 * one before or the one after. Gives how often each came out.
 */
export function sweep(box, { words, recovery, fault, ends, pick = (calls) => calls, normalise = (state) => state }) {
  const reset = checkpoint(box, `start-${fault}`);
  // The trace must start from a restored copy too: a copy has lost its stamps, so more files are opened.
  reset();
  const current = () => normalise(stateOf(box));
  const before = current();
  const calls = pick(traceOf(box, words));
  const states = ends ?? { old: before, new: current() };
  const outcomes = { old: 0, new: 0 };
  let [hits, aimed] = [0, 0];
  for (const call of calls) {
    reset();
    const label = `${fault} at ${call.name} #${call.number} ${call.paths.join(" ")}`;
    const { status, stderr, wasHit } = breakAt(box, words, call, fault);
    hits += Number(wasHit);
    // The number of reads varies a little between runs, so now and then the fault lands on one of those instead.
    const isAimed = changesTraced(box).some(({ name, number }) => name === call.name && number === call.number);
    aimed += Number(isAimed);
    if (isAimed && fault !== "kill" && !ends && status !== null) {
      expect(current(), `${label}\n${stderr}`).toEqual(status === 0 ? states.new : states.old);
      if (status !== 0) expect(stderr, label).toMatch(fault.startsWith("SIG") ? /interrupted/ : /cannot .*\//);
    }
    expect(box.ok(recovery).stderr, label).toBe("");
    const outcome = JSON.stringify(current()) === JSON.stringify(states.new) ? "new" : "old";
    expect(current(), label).toEqual(states[outcome]);
    outcomes[outcome]++;
  }
  reset();
  expect(calls.length).toBeGreaterThan(5);
  expect(hits).toBeGreaterThanOrEqual(calls.length * 0.9);
  expect(aimed).toBeGreaterThanOrEqual(calls.length * 0.7);
  const ended = `${outcomes.old} old, ${outcomes.new} new`;
  console.log(`${words[0]}, ${fault}: ${calls.length} points, ${hits} hit, ${aimed} at a change, ${ended}`);
  return outcomes;
}
