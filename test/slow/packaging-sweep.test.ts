import { expect, test } from "vitest";
import { scenario } from "../support/scenarios.js";
import { faultsOf, stateOf } from "../support/sweep.js";
import { cannotTrace } from "../support/tools.js";

const upToLastRename = (calls) => calls.slice(0, calls.findLastIndex(({ name }) => name.startsWith("rename")) + 1);

test.skipIf(cannotTrace())("--packaging rolls back without a journal, and sweeps up after a killed run", () => {
  const { box } = scenario("first install");
  const words = ["install", "--packaging", "--no-config", "--prefix=/usr", "-D", box.path("area/stage"), "-y"];
  const reset = () => box.write({ "area/stage": null }).write({ "area/stage/usr/bin/prog": "stale" });
  const old = stateOf(reset());
  box.ok(words);
  const staged = stateOf(box);
  const faults = (fault) => faultsOf(box, { words, fault, reset, pick: upToLastRename });
  for (const { status, label, isAimed } of faults("EIO"))
    if (isAimed) expect([status, stateOf(box)], label).toEqual([1, old]);
  for (const { label } of faults("kill")) {
    box.ok(words);
    expect(stateOf(box), label).toEqual(staged);
  }
});
