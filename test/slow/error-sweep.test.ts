import { describe, expect, test } from "vitest";
import { SCENARIOS, scenario } from "../support/scenarios.js";
import { sweep } from "../support/sweep.js";
import { cannotTrace } from "../support/tools.js";

describe.skipIf(cannotTrace())("failing at every change", () => {
  test.each(SCENARIOS)("%s", (name) => {
    const { box, ...commands } = scenario(name);
    expect(sweep(box, { ...commands, fault: name === "update" ? "ENOSPC" : "EIO" }).old).toBeGreaterThan(0);
  });
});
