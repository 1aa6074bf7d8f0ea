import { describe, expect, test } from "vitest";
import { SCENARIOS, scenario } from "../support/scenarios.js";
import { breakAt, stateOf, sweep, traceOf } from "../support/sweep.js";
import { cannotTrace } from "../support/tools.js";

describe.skipIf(cannotTrace())("failing at every change", () => {
  test.each(SCENARIOS)("%s", (name) => {
    const { box, ...commands } = scenario(name);
    expect(sweep(box, { ...commands, fault: name === "update" ? "ENOSPC" : "EIO" }).old).toBeGreaterThan(0);
  });

  test("an update, with SIGTERM", () => {
    const { box, ...commands } = scenario("update");
    const outcomes = sweep(box, { ...commands, fault: "SIGTERM" });
    expect(Math.min(outcomes.old, outcomes.new)).toBeGreaterThan(0);
  });

  test("--packaging rolls back without a journal, and sweeps up after a killed run", () => {
    const { box } = scenario("first install");
    const words = ["install", "--packaging", "--no-config", "--prefix=/usr", "-D", box.path("area/stage"), "-y"];
    box.write({ "area/stage/usr/bin/prog": "stale" });
    const old = stateOf(box);
    const calls = traceOf(box, words);
    const staged = stateOf(box);
    const lastRename = calls.findLastIndex(({ name }) => name.startsWith("rename"));
    for (const call of calls.slice(0, lastRename + 1)) {
      box.write({ "area/stage": null }).write({ "area/stage/usr/bin/prog": "stale" });
      expect(breakAt(box, words, call, "EIO").status).toBe(1);
      expect(stateOf(box)).toEqual(old);
      breakAt(box, words, call, "kill");
      box.ok(words);
      expect(stateOf(box), `${call.name} ${call.paths}`).toEqual(staged);
    }
  });
});
