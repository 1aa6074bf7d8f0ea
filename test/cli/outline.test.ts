import fc from "fast-check";
import { expect, test } from "vitest";
import { outlineOf } from "../../src/cli/report/outline.js";
import { runsOf } from "../support/cases.js";

const PACKAGES = ["one", "two"];
const tree = fc
  .array(fc.constantFrom("a", "ab", "b", "c d", "e", "f"), { maxLength: 5 })
  .chain((names) => fc.constantFrom("", "/p", "/p/lib", "/p/lib/x").map((top) => [top, ...names].join("/")));
const ordinary = fc.record({
  action: fc.constantFrom("install", "remove", "adopt", "mkdir", "rmdir"),
  package: fc.constantFrom(...PACKAGES),
  directory: tree,
  isHidden: fc.constantFrom(undefined, undefined, true),
});
const notable = fc.oneof(
  fc.record({
    action: fc.constantFrom("merge", "set-aside", "restore", "skip-config", "keep", "record", "update-record"),
    directory: tree,
  }),
  fc.record({
    action: fc.constantFrom("install", "remove", "adopt"),
    directory: fc.constantFrom("/p/bin", "/p/state"),
  }),
  fc.record({ action: fc.constantFrom("install", "remove", "adopt"), directory: tree, isConfig: fc.constant(true) }),
);

test("an outline counts each operation once, shows what must show, and is short", () => {
  let folded = 0;
  const property = fc.property(
    fc.array(ordinary, { maxLength: 300, size: "max" }),
    fc.array(notable, { maxLength: 45, size: "max" }),
    fc.constantFrom(undefined, "", "stage", "../stage", "/tmp/stage"),
    (plain, special, typed) => {
      const operations = [...special, ...plain].map((step, index) => ({
        package: "one",
        ...step,
        path: `${typed ?? ""}${step.directory}/file${index}`,
        location: `${step.directory}/file${index}`,
      }));
      const configuration = new Set(operations.filter(({ isConfig }) => isConfig).map(({ location }) => location));
      const site = { destdir: typed === undefined ? undefined : { typed }, state: { location: "/p/state" } };
      const rows = outlineOf({ operations, packages: PACKAGES, configuration, site }, new Set(["/p/bin"]));

      const listed = operations.filter(({ action, isHidden }) => !isHidden && !action.endsWith("dir"));
      const pathsOf = (steps) => steps.map(({ path }) => path).sort();
      expect(pathsOf(rows.flatMap((row) => row.steps ?? row))).toEqual(pathsOf(listed));
      expect(operations.slice(0, special.length).every((operation) => rows.includes(operation))).toBe(true);
      if (listed.length + PACKAGES.length <= 40) expect(rows).toEqual(listed);
      // Three actions in two packages need six folds.
      expect(rows.length + PACKAGES.length).toBeLessThanOrEqual(Math.max(40, special.length + 6 + PACKAGES.length));
      for (const { steps, directory, isDeep } of rows.filter((row) => row.steps)) {
        folded++;
        const start = directory === "/" ? "/" : `${directory}/`;
        expect(new Set(steps.map((step) => step.action + step.package)).size).toBe(1);
        expect(steps.every(({ path }) => path.startsWith(start))).toBe(true);
        expect(isDeep).toBe(steps.some(({ path }) => path.includes("/", start.length)));
      }
    },
  );
  fc.assert(property, runsOf(200, 1));
  expect(folded).toBeGreaterThan(0);
});
