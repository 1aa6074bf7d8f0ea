import { describe, expect, test } from "vitest";
import { SCENARIOS, scenario } from "../support/scenarios.js";
import { sweep } from "../support/sweep.js";
import { cannotTrace } from "../support/tools.js";

describe.skipIf(cannotTrace())("killed at every change", () => {
  test.each(SCENARIOS)("%s", (name) => {
    const { box, ...commands } = scenario(name);
    const outcomes = sweep(box, { ...commands, fault: "kill" });
    expect(Math.min(outcomes.old, outcomes.new)).toBeGreaterThan(0);
  });
});
