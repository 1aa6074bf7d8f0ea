import { describe, expect, test } from "vitest";
import { Sandbox, spec } from "../support/sandbox.js";
import { sweep } from "../support/sweep.js";
import { cannotTrace } from "../support/tools.js";

const filesOf = (version) =>
  Object.fromEntries(Array.from({ length: 1600 }, (_, n) => [`d/${n % 16}/${n}`, `${version} ${n}`]));

/** The copying is the same few calls thousands of times over, so it is sampled: in each thread, and each kind of call. */
function sample(calls) {
  const creations = calls.filter(({ name, paths }) => name === "openat" && paths[0].includes("/foo/"));
  expect(new Set(creations.map(({ thread }) => thread)).size, "threads that copy").toBeGreaterThan(1);
  // Every thread gets the fault at the same number, which the main one must not reach while it is still planning.
  const first = creations.find(({ isInMainThread }) => isInMainThread)?.number ?? 0;
  const numbersOf = (name) => [0, 70, 140].map((step) => step + Math.max(150, name === "openat" ? first : 0));
  const names = [...new Set(calls.map(({ name }) => name))];
  const common = names.filter((name) => calls.filter((call) => call.name === name).length > 100);
  // The small sweeps cover the rest of the protocol, call by call.
  return calls.filter(({ name, number }) =>
    common.includes(name) ? numbersOf(name).includes(number) : /syncfs|rename/.test(name),
  );
}

describe.skipIf(cannotTrace())("with several threads copying", () => {
  test.each([
    ["install", "kill"],
    ["install", "ENOSPC"],
    ["install", "SIGINT"],
    ["update", "kill"],
    ["update", "EIO"],
  ])("%s, %s", (name, fault) => {
    const box = new Sandbox({ ...filesOf("one"), "install.yml": spec("data: [d]") }, { isBusy: true }).write({
      "area/": "",
    });
    box.needsThreads = true;
    const flags = ["--no-config", "--prefix", box.path("area/prefix"), "-y"];
    if (name === "update") box.ok(["install", ...flags]);
    box.source(filesOf("two"));
    const outcomes = sweep(box, {
      words: ["install", "-U", ...flags],
      recovery: ["recover", ...flags],
      fault,
      pick: sample,
    });
    expect(outcomes.old).toBeGreaterThan(0);
  });
});
