import { renameSync } from "node:fs";
import { expect, test } from "vitest";
import { verifyPackages } from "../../src/index.js";
import { Sandbox, spec } from "../support/sandbox.js";

const program = (word) => ({ text: `#!/bin/sh\necho ${word}\n`, mode: 0o755 });
const WHOLE = { "bin/rt": program("1"), "lib/a/index.js": "a", "lib/old/x.js": "x", "logs/": "", "conf/c": "c" };

function installed(files = WHOLE, prefix = "prefix") {
  const box = new Sandbox(files);
  box.prefix = box.path(prefix);
  box.system = ["--no-config", "--prefix", box.prefix];
  box.install(".", "--name", "rt");
  return box;
}

const update = (box) => box.source({ "bin/rt": program("2") }).install(".", "--name", "rt", "-U").stderr;
const verified = (box) => box.ok(["verify", ...box.system]).stdout.replaceAll(`${box.prefix}/`, "");

test("update and verify name what was added to the tree, a whole directory once", async () => {
  const box = installed();
  const strays = { "lib/a/deps/b/1.js": "", "lib/a/deps/2.js": "", "lib/a/link": { link: "/" }, "logs/l": "", z: "" };
  box.write({ ...strays, "empty/too/": "" }, "prefix/lib/rt");
  const paths = ["lib/a/deps/", "lib/a/link", "logs/l", "z"].map((path) => `${box.prefix}/lib/rt/${path}`);
  expect(update(box)).toContain(
    `added 4 paths to the tree of rt, which this release will run with: ${paths.slice(0, 3).join(", ")} and 1 more;`,
  );
  expect(box.ok(["verify", ...box.system]).stdout).toBe(paths.map((path) => `added ${path}\n`).join(""));
  const added = paths.map((path) => ({ package: "rt", path }));
  expect(JSON.parse(box.ok(["verify", "--json", ...box.system]).stdout)).toMatchObject({
    ok: true,
    findings: [],
    added,
  });
  const result = await verifyPackages([], { config: false, directories: { prefix: box.prefix }, env: box.env });
  expect([result, result.added]).toStrictEqual([[], added]);
});

test("the old release's files, an offer, and files in shared directories are not named", () => {
  const box = installed().write({ "bin/other": "", "lib/other": "", "lib/rt/conf/c": "mine" }, "prefix");
  expect(update(box.source({ "lib/old": null, "conf/c": "c2" }))).not.toContain("something else");
  expect(box.exists("prefix/lib/rt/conf/c.new")).toBe(true);
  expect(verified(box)).toBe("edited lib/rt/conf/c (configuration)\n");
});

test("another package's files in the tree are not named, but a stray among them is", () => {
  const box = installed();
  box.write({ x: "x", "install.yml": spec({ plugin: "libs: [{src: x, dst: rt/plugins/x}]" }) }, "plugin");
  box.install(box.path("plugin"));
  expect([verified(box), update(box).includes("something else")]).toEqual(["", false]);
  box.write({ "prefix/lib/rt/plugins/y": "" });
  expect(verified(box)).toBe("added lib/rt/plugins/y\n");
});

test("what an uninstall left is named at the next install", () => {
  const box = installed().write({ "prefix/lib/rt/lib/a/left": "" });
  box.uninstall("rt");
  expect(box.install(".", "--name", "rt").stderr).toContain("added 1 path to the tree of rt");
});

test("other directories with the package's name are not taken for the tree", () => {
  const box = installed({ "bin/rt": program("1"), "lib/rt/x.js": "" }, "rt");
  box.write({ "bin/other": "", "lib/rt/stray": "" }, "rt");
  expect(verified(box)).toBe("added lib/rt/stray\n");
  const linked = installed({ "bin/rt": { link: "../lib/rt/main" }, "lib/rt/main": program("1") });
  expect(verified(linked.write({ "prefix/lib/rt/stray": "" }))).toBe("added lib/rt/stray\n");
  expect(verified(installed({ rt: program("1") }, "rt").write({ "rt/bin/other": "" }))).toBe("");
});

test("a package with an install.yml has no such tree", () => {
  const box = new Sandbox({ "d/x": "", "install.yml": spec("libs: [{src: d, dst: foo/}]") });
  box.install();
  expect(verified(box.write({ "prefix/lib/foo/y": "" }))).toBe("");
});

test.each(["lib", "lib/rt", "lib/rt/bin"])("%s may have moved behind a symlink", (directory) => {
  const box = installed();
  renameSync(box.path("prefix", directory), box.path("moved"));
  box.write({ [directory]: { link: box.path("moved") } }, "prefix").write({ "prefix/lib/rt/bin/stray": "" });
  expect(verified(box)).toBe("added lib/rt/bin/stray\n");
  expect(update(box)).toContain("added 1 path");
});
