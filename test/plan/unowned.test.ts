import { statSync } from "node:fs";
import { expect, test } from "vitest";
import { Sandbox, spec } from "../support/sandbox.js";
import { lacks } from "../support/tools.js";

const EARLIER = { "bin/p": { text: "p", mode: 0o755 }, "share/foo/deep/x": "x", "etc/foo/c": "c" };

function afterMakeInstall(earlier = EARLIER) {
  const box = new Sandbox({ p: "p", c: "c", "d/deep/x": "x", "install.yml": spec("exe: [p], config: [c], data: [d]") });
  return box.write(earlier, "prefix");
}

test("--adopt takes identical files as they are, and uninstall removes them with their own directories", () => {
  const box = afterMakeInstall();
  const inode = statSync(box.path("prefix/bin/p")).ino;
  expect(box.refusesInstall()).toContain("so pass --adopt");
  expect(box.install("--adopt").stdout.match(/^Adopting/gm)).toHaveLength(3);
  expect(statSync(box.path("prefix/bin/p")).ino).toBe(inode);
  box.ok(["verify", ...box.system]);
  box.source({ p: "p2", c: "c2" }).install("-U");
  expect([box.files(), box.saved()]).toEqual([{ "bin/p": "p2", "etc/foo/c": "c2", "share/foo/deep/x": "x" }, []]);
  box.uninstall("foo");
  expect(Object.keys(box.tree())).toEqual(["bin/", "etc/", "share/"]);
});

test("a program that differs is a conflict, and configuration that differs outlasts the package", () => {
  const box = afterMakeInstall({ ...EARLIER, "bin/p": "other", "etc/foo/c": "mine" });
  const stderr = box.refusesInstall("--adopt");
  expect(stderr).toContain("bin/p exists, and belongs to no package");
  expect(stderr).not.toContain("--adopt");
  box.install("--adopt", "--force");
  box.uninstall("foo");
  expect(box.files()).toEqual({ "bin/p": "other", "etc/foo/c": "mine" });
});

test("configuration that differs gets new versions once it is adopted, and an update says so until then", () => {
  const box = afterMakeInstall({ "etc/foo/c": "mine" });
  box.install();
  expect(box.source({ c: "c2" }).install("-U").stderr).toContain("etc/foo/c was there before foo");
  expect(box.install("-U", "--adopt").stdout).toContain("Adopting c -> ");
  expect(box.files("prefix/etc/foo")).toEqual({ c: "mine", "c.new": "c2" });
  expect(box.run(["diff", ...box.system]).stdout).toMatch(/^-c2$[\s\S]*^\+mine$/m);
  box.source({ c: "c3" }).install("-U");
  expect(box.files("prefix/etc/foo")).toEqual({ c: "mine", "c.new": "c3" });
  box.uninstall("foo");
  expect(box.files()).toEqual({ "etc/foo/c": "mine" });
});

test("an update that only adopts does not cost the way back", () => {
  const box = afterMakeInstall({ "etc/foo/c": "mine" });
  box.install();
  box.source({ p: "p2" }).install("-U");
  box.install("-U", "--adopt");
  box.ok(["rollback", "foo", ...box.system, "-y"]);
  expect(box.files()).toEqual({ "bin/p": "p", "etc/foo/c": "mine", "share/foo/deep/x": "x" });
});

test.skipIf(lacks("dpkg-query"))("a file of dpkg's is named as such, and never adopted", () => {
  const box = afterMakeInstall();
  const status =
    "Package: theirs\nStatus: install ok installed\nVersion: 1\nArchitecture: all\nMaintainer: none\nDescription: none\n";
  box.write({ status, "updates/": "", "info/theirs.list": `${box.prefix}/bin/p\n${box.prefix}/etc/foo/c\n` }, "dpkg");
  expect(box.refusesInstall("--adopt").match(/error: .*/g)).toEqual([
    `error: ${box.prefix}/bin/p belongs to the dpkg package theirs`,
  ]);
  expect(box.install("--adopt", "--force").stderr).toContain("whose next upgrade will overwrite it");
  box.uninstall("foo");
  expect(box.files()).toEqual({ "bin/p": "p", "etc/foo/c": "c" });
});

test.skipIf(lacks("dpkg-query"))("nothing is adopted while the package manager cannot answer", () => {
  const box = afterMakeInstall().write({ status: "damaged", "updates/": "", "info/x.list": "" }, "dpkg");
  expect(box.refusesInstall("--adopt")).toContain("its owner is unknown, because dpkg failed");
});
