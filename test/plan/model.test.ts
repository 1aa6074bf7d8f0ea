// Random histories of several packages that compete for the same few paths, against a model of what must stay true.

import { rmSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { runsOf } from "../support/cases.js";
import { Sandbox } from "../support/sandbox.js";
import { World } from "../support/world.js";

const PACKAGES = ["a", "b", "c"];
// "x" is a file for some versions and a directory for others.
const PATHS = ["lib/p", "lib/q", "lib/x", "lib/x/inner", "etc/one", "etc/two"];
const pkg = fc.constantFrom(...PACKAGES);
const install = fc.record({
  do: fc.constant("install"),
  pkg,
  paths: fc.subarray(PATHS).filter((paths) => !(paths.includes("lib/x") && paths.includes("lib/x/inner"))),
  version: fc.constantFrom("0", "1", "2"),
  update: fc.constantFrom(true, true, true, false),
  force: fc.boolean(),
  edited: fc.constantFrom("kept", "merged", "merged", "replaced"),
  /** Roll it back and forward again at once, and expect each tree exactly. */
  thereAndBack: fc.boolean(),
});
const edit = fc.record({
  do: fc.constant("edit"),
  path: fc.constantFrom(...PATHS, "etc/one", "etc/two", "etc/one.new"),
  appends: fc.constantFrom(true, true, false),
});
const step = fc.oneof(
  { weight: 6, arbitrary: install },
  { weight: 4, arbitrary: edit },
  { weight: 2, arbitrary: fc.record({ do: fc.constant("rollback"), pkg, force: fc.boolean() }) },
  { weight: 1, arbitrary: fc.record({ do: fc.constant("uninstall"), pkg }) },
);

test("no byte that the user wrote is lost, and the records match the disk", async () => {
  const box = new Sandbox({}, { isBusy: true });
  const actions = new Set();
  const property = fc.asyncProperty(fc.array(step, { minLength: 8, maxLength: 25 }), async (steps) => {
    rmSync(box.prefix, { recursive: true, force: true });
    const world = new World(box);
    for (const command of [...steps, ...PACKAGES.map((name) => ({ do: "uninstall", pkg: name }))]) {
      if (command.do === "edit") world.edit(command);
      else if (command.thereAndBack) await world.thereAndBack(command);
      else await world.run(command);
      await world.check();
    }
    expect(world.installed.size).toBe(0);
    if (world.edits === 0) expect(box.files()).toEqual({});
    for (const action of world.actions) actions.add(action);
  });
  await fc.assert(property, runsOf(120));
  expect([...actions]).toEqual(
    expect.arrayContaining(["set-aside", "restore", "keep", "skip-config", "update-record", "merge", "there and back"]),
  );
}, 600_000);
