import { expect, test } from "vitest";
import { Sandbox, spec } from "../support/sandbox.js";

const rivals = () =>
  new Sandbox({ a: "A", b: "B", "install.yml": spec({ a: "exe: [{src: a, dst: x}]", b: "exe: [{src: b, dst: x}]" }) });
const owns = (box, pkg) => box.exists(`prefix/var/rinstall/${pkg}.pkg`) && box.record(pkg).files.length === 1;

test("a conflict names the owner, even when the file is gone", () => {
  const box = rivals();
  box.install("-p", "a");
  expect(box.refusesInstall("-p", "b")).toContain("bin/x belongs to the package a");
  expect(box.write({ "prefix/bin/x": null }).refusesInstall("-p", "b")).toContain("belongs to the package a");
});

test("a file that no package owns needs --force, and comes back with its mode", () => {
  const box = rivals().write({ "prefix/bin/x": { text: "mine", mode: 0o640 } });
  const before = box.tree("prefix", { modes: true });
  expect(box.refusesInstall("-p", "a")).toMatch(/belongs to no package[\s\S]*--force/);
  box.install("-p", "a", "--force");
  box.source({ a: "A2" }).install("-p", "a", "-U");
  expect([box.read("prefix/bin/x"), box.saved()]).toEqual(["A2", ["mine"]]);
  expect(box.uninstall("a").stdout).toContain("Restoring ");
  expect(box.tree("prefix", { modes: true })).toEqual(before);
});

test("a symlink at the destination is replaced, never written through", () => {
  const box = rivals().write({ victim: "safe", "prefix/bin/x": { link: "../../victim" } });
  box.install("-p", "a", "-f");
  expect([box.files(), box.read("victim")]).toEqual([{ "bin/x": "A" }, "safe"]);
  box.uninstall("a");
  expect(box.files()).toEqual({ "bin/x": "-> ../../victim" });
});

test.each([
  [["b", "a"], "A"],
  [["a", "b"], "B"],
])("ownership moves with --force, and unwinds in the order %j", ([first, second], between) => {
  const box = rivals().write({ "prefix/bin/x": "mine" });
  box.install("-p", "a", "-f");
  box.install("-p", "b", "-f");
  expect([owns(box, "a"), owns(box, "b")]).toEqual([false, true]);
  box.uninstall(first);
  expect([box.read("prefix/bin/x"), owns(box, second)]).toEqual([between, true]);
  box.uninstall(second);
  expect(box.tree()).toEqual({ "bin/": "", "bin/x": "mine" });
});

test("one file is one file, whichever symlinked directory leads to it", () => {
  const box = rivals().write({ "prefix/usr/bin/": "", "prefix/bin": { link: "usr/bin" } });
  box.install("-p", "a");
  expect(box.refusesInstall("-p", "b", "--bindir=@prefix@/usr/bin")).toContain("belongs to the package a");
  box.install("-p", "a", "-U", "--bindir=@prefix@/usr/bin");
  expect(box.files()).toEqual({ bin: "-> usr/bin", "usr/bin/x": "A" });
});

test("an update may move a file between its packages, and packages may share an identical file", () => {
  const box = new Sandbox({ x: "x", "install.yml": spec({ a: "exe: [x]", b: "" }) });
  box.install();
  box.source({ "install.yml": spec({ a: "", b: "exe: [x]" }) }).install("-U");
  expect([owns(box, "a"), owns(box, "b")]).toEqual([false, true]);
  box.source({ "install.yml": spec({ a: "exe: [x]", b: "exe: [x]" }) }).install("-U");
  box.uninstall("b");
  expect(box.files()).toEqual({ "bin/x": "x" });
  box.uninstall("a");
  expect(box.exists("prefix")).toBe(false);
});

test.each([
  ["a", "b"],
  ["b", "a"],
])("created directories go with the last package (%s, then %s); others stay", (first, second) => {
  const box = new Sandbox({ x: "x", y: "y", "install.yml": spec({ a: "exe: [x], libs: [x]", b: "exe: [y]" }) }).write({
    "prefix/lib/": "",
  });
  box.install("-p", "a");
  box.install("-p", "b");
  box.uninstall(first);
  box.uninstall(second);
  expect(box.tree()).toEqual({ "lib/": "" });
});

test("uninstalling several packages fails whole if one is unknown", () => {
  const box = rivals();
  box.install("-p", "a");
  expect(box.refuses(["uninstall", "a", "aa", ...box.system, "-y"])).toMatch(
    /aa is not installed[\s\S]*did you mean "a"/,
  );
});
