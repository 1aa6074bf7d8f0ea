import { chmodSync } from "node:fs";
import { expect, test } from "vitest";
import { Sandbox, spec } from "../support/sandbox.js";

function installed() {
  const box = new Sandbox({
    a: "a",
    b: "b",
    c: "c",
    "install.yml": spec({ foo: "libs: [c, b, a, {link: a, dst: l}], config: [c]", bar: "exe: [a]" }, "0.3.0"),
  });
  box.install();
  const ask = (...words) => box.run([...words, ...box.system]);
  return { box, ask, json: (...words) => JSON.parse(ask(...words, "--json").stdout) };
}

test("list, files and owner", () => {
  const { box, ask, json } = installed();
  expect(ask("list").stdout).toBe("bar\nfoo\n");
  expect(json("list").packages[1]).toEqual({
    name: "foo",
    record: `${box.prefix}/var/rinstall/foo.pkg`,
    files: 5,
    size: 4,
    version: null,
    installed: expect.stringMatching(/^\d{4}-\d\d-\d\dT[\d:]{8}Z$/),
    source: { type: "directory", location: box.path("project") },
    waiting: [],
  });
  expect(ask("files", "foo").stdout.replaceAll(box.prefix, "")).toBe("/etc/foo/c\n/lib/a\n/lib/b\n/lib/c\n/lib/l\n");
  expect(json("files", "foo").files.at(-1)).toEqual({
    path: `${box.prefix}/lib/l`,
    type: "symlink",
    target: "a",
    config: false,
  });
  expect(json("files", "fo").error).toMatchObject({ code: "not-installed", hint: 'did you mean "foo"?' });
  box.source({ alias: { link: "../prefix/bin" } });
  expect([ask("owner", "alias/a").stdout, ask("owner", "../prefix/lib/l").stdout]).toEqual(["bar\n", "foo\n"]);
  expect(ask("owner", "a")).toMatchObject({ status: 1, stdout: "" });
  expect(box.ok(["list", "--user"]).stdout).toBe("");
});

test("under a destdir, owner takes a path with or without it", () => {
  const box = new Sandbox({ a: "a", "install.yml": spec("exe: [a]") });
  const flags = ["--no-config", "--prefix=/usr", "-D", "../stage"];
  box.ok(["install", ...flags, "-y"]);
  for (const path of ["/usr/bin/a", "../stage/usr/bin/a"])
    expect(box.ok(["owner", path, ...flags]).stdout).toBe("foo\n");
  expect(box.ok(["files", "foo", ...flags]).stdout).toBe("../stage/usr/bin/a\n");
});

test("verify shows what changed, and edited configuration is no failure", () => {
  const { box, ask, json } = installed();
  expect(ask("verify")).toMatchObject({ status: 0, stdout: "" });
  box.write({ "prefix/etc/foo/c": "mine" });
  expect(ask("verify")).toMatchObject({ status: 0, stdout: `edited ${box.prefix}/etc/foo/c (configuration)\n` });
  box.write({ "lib/a": null, "lib/b": "B", "lib/l": null }, "prefix").write({ "prefix/lib/l": { link: "b" } });
  chmodSync(box.path("prefix/lib/c"), 0o600);
  const { status, stdout } = ask("verify", "foo");
  expect([status, ...stdout.replaceAll(box.prefix, "").trim().split("\n").sort()]).toEqual([
    1,
    "edited /etc/foo/c (configuration)",
    "edited /lib/b",
    "edited /lib/l",
    "missing /lib/a",
    "mode-changed /lib/c (0644 is now 0600)",
  ]);
  expect([json("verify").ok, json("verify", "bar").ok]).toEqual([false, true]);
  box.write({ "prefix/var/rinstall/foo.pkg": "" });
  expect([ask("verify").status, ask("list").stdout]).toEqual([1, "bar\n"]);
});

test("read-only commands say that recovery is pending", () => {
  const { box, ask } = installed();
  box.write({ "prefix/var/rinstall/journal": "" });
  for (const words of [["list"], ["files", "bar"], ["owner", "../prefix/bin/a"], ["verify"]])
    expect(ask(...words).stderr).toContain("recovery is pending");
});

test("check ignores what is installed here, and finds the faults of either scope once", () => {
  const box = new Sandbox({
    a: "@runstatedir@",
    b: "b",
    "install.yml": spec("exe: [{src: a, tmpl: true}], includes: [b]"),
  });
  box.write({ "home/.local/bin/a/": "", "home/.config/rinstall.yml": "[" });
  expect(box.ok(["check"]).stdout).toBe("install.yml is valid: 2 files for the system, 1 for a user\n");
  box.source({
    "install.yml": spec("exe: [gone], includes: [lost], config: [a], user-config: [{src: b, dst: foo/a}]"),
  });
  const { status, stdout } = box.run(["check", "--json"]);
  expect([status, ...JSON.parse(stdout).error.problems.map(({ code }) => code)]).toEqual([
    1,
    "missing-source",
    "missing-source",
    "invalid-destination",
  ]);
});

test("dirs says where each value came from", () => {
  const box = new Sandbox({ c: "libdir: /l" });
  const dirs = (...words) =>
    box.ok(["dirs", "--prefix=/p", "-c", "c", ...words], { env: { BINDIR: "@prefix@/b" } }).stdout;
  expect(
    dirs()
      .split("\n")
      .slice(0, 5)
      .map((line) => line.replace(/ +/g, " ")),
  ).toEqual([
    "prefix /p flag --prefix",
    "exec_prefix /p default: @prefix@",
    "bindir /p/b environment $BINDIR: @prefix@/b",
    "sbindir /p/sbin default: @exec_prefix@/sbin",
    "libdir /l config c",
  ]);
  expect(dirs("pam-modulesdir")).toBe("/l/security\n");
  expect(JSON.parse(dirs("--json")).directories.libdir).toEqual({
    value: "/l",
    origin: "config",
    source: "c",
    setting: "/l",
  });
  expect(box.refuses(["dirs", "--user", "runstatedir"])).toContain("XDG_RUNTIME_DIR");
});
