import { expect, test } from "vitest";
import { scenario } from "../support/scenarios.js";
import { sweep } from "../support/sweep.js";
import { cannotTrace } from "../support/tools.js";

test.skipIf(cannotTrace())("an update, with SIGTERM at every change", () => {
  const { box, ...commands } = scenario("update");
  const outcomes = sweep(box, { ...commands, fault: "SIGTERM" });
  expect(Math.min(outcomes.old, outcomes.new)).toBeGreaterThan(0);
});
