import { describe, expect, test } from "vitest";
import { scenario } from "../support/scenarios.js";
import { breakAt, checkpoint, stateOf, sweep, traceOf } from "../support/sweep.js";
import { cannotTrace } from "../support/tools.js";

describe.skipIf(cannotTrace()).each(["kill", "EIO"])("a recovery, broken at every change (%s)", (fault) => {
  test.each([
    ["update", "old"],
    ["update", "new"],
    ["first install", "old"],
    ["last uninstall", "new"],
  ])("of %s, towards the %s state", (name, end) => {
    const { box, words, recovery } = scenario(name);
    const reset = checkpoint(box, "before");
    const old = stateOf(box);
    const calls = traceOf(box, words);
    const ends = { old, new: stateOf(box) };
    reset();
    // Just before the commit there is most to undo, and just after it most to finish.
    const commit = calls.findIndex(({ paths }) => paths.at(-1).endsWith("journal.committed"));
    breakAt(box, words, calls[end === "old" ? commit : commit + 1], "kill");
    const outcomes = sweep(box, { words: recovery, recovery, fault, ends });
    expect(outcomes[end === "old" ? "new" : "old"]).toBe(0);
  });
});
