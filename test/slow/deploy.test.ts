import { spawn } from "node:child_process";
import { describe, expect, onTestFinished, test } from "vitest";
import { until } from "../support/sandbox.js";
import { Studio, TWO_TARGETS } from "../support/studio.js";
import { sweep } from "../support/sweep.js";
import { cannotTrace } from "../support/tools.js";

const THREE_TARGETS = { ...TWO_TARGETS, conf: { source: "conf", destination: "{DEPLOY_ROOT}/etc/conf" } };
const withoutEpoch = (state) =>
  Object.fromEntries(Object.entries(state).map(([path, text]) => [path, path.endsWith("/epoch") ? "" : text]));

describe.skipIf(cannotTrace())("three targets, broken at every change, are all old or all new", () => {
  test.each([
    ["a first deployment", "kill", 0, []],
    ["a later deployment", "kill", 1, []],
    ["a later deployment", "EIO", 1, []],
    ["a rollback", "kill", 2, ["--rollback"]],
    ["a deletion", "kill", 2, ["--delete"]],
  ])("%s, %s", (_name, fault, earlier, flags) => {
    const box = new Studio(THREE_TARGETS, {}, {}, { isBusy: true });
    const edit = (text) => box.source({ tool: text, "pkg/a": text, "pkg/sub/b": text, conf: text });
    for (let version = 0; version < earlier; version++) edit(`${version}`).deploy();
    edit("next");
    const outcomes = sweep(box, {
      words: ["deploy", "-y", ...flags],
      recovery: ["recover", "--deploy", "-y"],
      fault,
      normalise: withoutEpoch,
    });
    expect(Math.min(outcomes.old, outcomes.new)).toBeGreaterThan(0);
  });
});

test("a reader never finds a deployed file missing or partial, through 200 deployments and rollbacks", async () => {
  const box = new Studio();
  const edit = (version) =>
    box.source(Object.fromEntries(["tool", "pkg/a"].map((name) => [name, `${version}`.padStart(4).repeat(20_000)])));
  edit(0).deploy();
  const script = `const fs = require("fs"), seen = new Set(); let faults = 0; fs.writeFileSync("reading", "");
    while (!fs.existsSync("stop")) for (const path of ["bin/tool", "lib/pkg/a"]) {
      try { const text = fs.readFileSync("area/prod/" + path, "latin1"); seen.add(text.slice(0, 4)); if (text !== text.slice(0, 4).repeat(20000)) faults++; } catch { faults++; }
    }
    fs.writeFileSync("result", JSON.stringify({ faults, versions: seen.size }));`;
  const reader = spawn(process.execPath, ["-e", script], { cwd: box.root });
  onTestFinished(() => void reader.kill());
  const ended = new Promise((finish) => reader.on("close", finish));
  await until(() => box.exists("reading"));
  for (let version = 1; version <= 200; version++) {
    edit(version).deploy();
    box.deploy("--rollback");
  }
  box.write({ stop: "" });
  await ended;
  const { faults, versions } = JSON.parse(box.read("result"));
  expect([faults, versions > 100]).toEqual([0, true]);
});
