// What a rollback must still find after a second run, a takeover or a move between packages.
import { expect, test } from "vitest";
import { Sandbox, spec } from "../support/sandbox.js";

const CONF = "prefix/etc/foo/c";
const rollback = (box, pkg = "foo") => box.ok(["rollback", pkg, ...box.system, "-y", "--no-sync"]);
const release = (box, pkg, files, ...flags) =>
  box.source({ ...files, "install.yml": spec({ [pkg]: `exe: [${Object.keys(files)}]` }) }).install("-U", ...flags);

test.each([
  ["the first run replaced", "pw=@PW@", "pw=hunter2"],
  ["only the second run changes", "pw=@PW@", "pw=none", "none", "other"],
])(
  "adding a forgotten --set keeps the way back to a file that %s",
  (_name, c, before, first = "hunter2", second = first) => {
    const box = new Sandbox({
      c,
      p: "1",
      "install.yml": spec("vars: {PW: none}, exe: [p], config: [{src: c, tmpl: true}]", "0.4.0"),
    });
    box.install("--set", `PW=${first}`);
    expect(box.source({ p: "2" }).install("-U").stderr).toContain("was installed with --set PW");
    box.install("-U", "--set", `PW=${second}`);
    rollback(box);
    expect(box.files()).toEqual({ "bin/p": "1", "etc/foo/c": before });
    rollback(box);
    expect(box.files()).toEqual({ "bin/p": "2", "etc/foo/c": `pw=${second}` });
  },
);

test.each([
  ["takes it back", (box) => release(box, "a", { t: "a2", u: "2" }, "--force")],
  ["drops it", (box) => release(box, "a", { u: "2" })],
])("a file that was taken over is its package's again, after an update that %s is rolled back", (_name, update) => {
  for (const order of [0, 1]) {
    const box = new Sandbox();
    release(box, "a", { t: "a1", u: "1" });
    release(box, "b", { t: "b" }, "--force");
    update(box);
    const steps = [() => rollback(box, "a"), () => box.uninstall("b")];
    for (const step of order ? steps.reverse() : steps) step();
    expect([box.files(), box.record("a").files.length, box.saved()]).toEqual([{ "bin/t": "a1", "bin/u": "1" }, 2, []]);
  }
});

test("so is one that was taken over after the update", () => {
  const box = new Sandbox();
  release(box, "a", { t: "a", u: "1" });
  release(box, "a", { t: "a", u: "2" });
  release(box, "b", { t: "b" }, "--force");
  rollback(box, "a");
  box.uninstall("b");
  expect([box.files(), box.record("a").files.length]).toEqual([{ "bin/t": "a", "bin/u": "1" }, 2]);
});

test.each([
  ["a rollback", rollback],
  ["an uninstall", (box) => box.uninstall("foo")],
])("a NAME.new of the user's own comes back with %s", (_name, undo) => {
  const box = new Sandbox({ c: "1", "install.yml": spec("config: [c]") });
  box.install();
  box
    .write({ [CONF]: "mine", [`${CONF}.new`]: "draft" })
    .source({ c: "2" })
    .install("-U");
  expect(box.read(`${CONF}.new`)).toBe("2");
  undo(box);
  expect([box.files(), box.saved()]).toEqual([{ "etc/foo/c": "mine", "etc/foo/c.new": "draft" }, []]);
});

test("configuration that moves to another package takes its shipped copy along", () => {
  const moving = "config: [{src: c, use-pkg-name: false}]";
  const box = new Sandbox({
    c: "1\n2\n3\n4\n",
    t: "",
    "install.yml": spec({ a: `exe: [t], ${moving}`, b: "libs: [t]" }),
  });
  box.install();
  box.write({ "prefix/etc/c": "1\n2\n3\nmine\n" });
  box.source({ c: "one\n2\n3\n4\n", "install.yml": spec({ a: "exe: [t]", b: `libs: [t], ${moving}` }) }).install("-U");
  expect(box.run(["diff", "b", ...box.system]).stdout).toContain("-4\n+mine\n");
  box.install("-U", "--merge-config");
  expect(box.read("prefix/etc/c")).toBe("one\n2\n3\nmine\n");
});

test("a hint quotes the name of a package", () => {
  const box = new Sandbox();
  box.write({ [`stage${box.prefix}/bin/t`]: "t" }).install("--staged", box.path("stage"), "--name", "a$(id) b");
  expect(box.refusesInstall("--staged", box.path("stage"), "--name", "c")).toContain("--name 'a$(id) b' --update");
});

test("an adoption by one package does not make another's new directory a repair", () => {
  const yml = (a, b) => ({ "install.yml": spec({ a: `exe: [t]${a}`, b: `libs: [t]${b}` }, "0.4.0") });
  const box = new Sandbox({ t: "t", ...yml("", "") });
  box.install();
  box.write({ "prefix/share/a/t": "t" }).source(yml(", data: [t]", ", directories: ['@prefix@/empty']"));
  box.install("-U", "--adopt");
  rollback(box, "b");
  expect(box.exists("prefix/empty")).toBe(false);
});
