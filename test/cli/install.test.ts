import { describe, expect, test } from "vitest";
import { Sandbox, spec } from "../support/sandbox.js";

const simple = () => new Sandbox({ a: "a", "install.yml": spec("exe: [a]") });

test("the lines of a dry run and a real run", () => {
  const box = simple();
  const lines = (verb) =>
    `>>> Package foo\n${verb} a -> ${box.prefix}/bin/a\n${verb} pkginfo -> ${box.prefix}/var/rinstall/foo.pkg\n`;
  expect(box.ok(["install", ...box.system]).stdout).toBe(lines("Would install"));
  expect(box.ok([...box.system, "--yes"])).toMatchObject({ stdout: lines("Installing"), stderr: "" });
  expect(box.refusesInstall()).toMatch(/already installed[\s\S]*--update/);
});

test("global flags go before or after the command, and short flags cluster", () => {
  const box = new Sandbox({ "p/a": "a", "p/.package/install.yml": spec("exe: [a]") });
  box.source({ c: `prefix: ${box.prefix}` });
  expect(box.ok(["-q", "-c", "c", "install", "--system", "-yUPp"]).stdout).toBe("");
  expect(box.files()).toEqual({ "bin/a": "a" });
  box.ok(["uninstall", "--config=c", "foo", "--system", "-qy"]);
  expect(box.exists("prefix")).toBe(false);
});

test("no arguments print help", () => {
  expect(simple().ok([]).stdout).toMatch(/Commands:\n {2}install/);
});

test.each([
  [["instal"], 'did you mean "install"'],
  [["install", "--prefx=/x"], 'did you mean "--prefix"'],
  [["--user", "uninstall", "foo"], "must come before its flags"],
  [["install", "--prefix"], "needs a value"],
  [["install", "--yes=no"], "takes no value"],
  [["install", "foo", "bar"], 'unexpected argument "bar"'],
  [["install", "--packaging"], "needs a destdir"],
  [["install", "--destdir", ""], "--destdir is empty"],
  [["install", "--user", "--system"], "cannot be combined"],
  [["install", "--user", "--prefix=/x"], "cannot be combined with --prefix"],
  [["install", "--user", "--packaging", "-D", "x"], "cannot be combined"],
  [["install", "--user", "--completions", "bsh"], 'did you mean "bash"'],
  [["uninstall"], "needs PKG"],
])("%j is wrong usage", (words, message) => {
  expect(simple().refuses(words, { status: 2 })).toContain(message);
});

test("an ordinary user gets user scope, and may preview but not apply a system install", () => {
  const box = simple().write({ "prefix/": "" });
  const asUser = box.unprivileged();
  box.exec(["chmod", "555", box.prefix]);
  expect(box.ok(["install"], asUser).stdout).toContain(`${box.home}/.local/bin/a`);
  expect(box.ok(["install", ...box.system], asUser).stderr).toContain(`warning: cannot write to ${box.prefix}`);
  expect(box.refuses(["install", ...box.system, "-y"], asUser)).toContain(`error: cannot write to ${box.prefix}`);
});

test("--pkgs, --completions and --exclude choose what is installed", () => {
  const one = "exe: [a], docs: [gone], data: [d], completions: {bash: [a], zsh: [gone]}";
  const box = new Sandbox({
    a: "a",
    "d/x.o": "",
    "d/keep": "k",
    "d/cache/y": "",
    "install.yml": spec({ one, two: "libs: [a]", three: "exe: [gone]" }),
  });
  expect(box.refusesInstall("-p", "tow")).toContain('did you mean "two"');
  box.install(
    "-p",
    "two,one",
    "-p",
    "one",
    "--completions",
    "bash",
    "--exclude",
    "docs",
    "--exclude",
    "*.o",
    "--exclude",
    "d/cache",
  );
  expect(Object.keys(box.files())).toEqual(["bin/a", "lib/a", "share/bash-completion/completions/a", "share/one/keep"]);
});

describe("a destdir", () => {
  const staged = (...flags) => ["install", "--no-config", "--packaging", "-y", ...flags];

  test("is in the output as typed, but not in templates; staged files are overwritten, and no state is left", () => {
    const box = new Sandbox({ a: "@bindir@", "install.yml": spec("exe: [{src: a, tmpl: true}], config: [a]") });
    box.write({ "stage/usr/local/etc/foo/a": "stale" });
    const { stdout, stderr } = box.ok(staged("--destdir", "../stage/"));
    expect(stdout).toContain("Installing a -> ../stage/usr/local/bin/a\n");
    expect(stderr).toContain("the prefix is /usr/local");
    box.ok(staged("--system", "--skip-pkginfo"), { env: { DESTDIR: box.path("stage") } });
    expect(box.files("stage")).toEqual({ "usr/local/bin/a": "/usr/local/bin", "usr/local/etc/foo/a": "@bindir@" });
    expect(box.exists("stage/usr/local/var")).toBe(false);
  });

  test("holds a record without its own path, which uninstalls only with that destdir", () => {
    const box = simple();
    const flags = ["--system", "--no-config", "--prefix", box.prefix, "-y"];
    box.ok(["install", ...flags, "-D", "../deep/stage"]);
    const record = box.path(`deep/stage${box.prefix}/var/rinstall/foo.pkg`);
    expect(box.read(record)).not.toMatch(/stage|stamp/i);
    expect(box.refuses(["uninstall", record, ...flags], { status: 2 })).toContain(
      `--destdir ${box.path("deep/stage")}`,
    );
    box.ok(["uninstall", record, ...flags, "-D", "../deep/stage"]);
    expect(box.tree("deep")).toEqual({ "stage/": "" });
  });

  test("cannot be left through a symlink, but symlinks inside it are followed", () => {
    const box = simple().write({
      "outside/": "",
      "stage/real/": "",
      "stage/out": { link: "../outside" },
      "stage/in": { link: "real" },
    });
    expect(box.refuses(staged("-D", "../stage", "--prefix=/out"))).toContain("leads out of the destdir");
    box.ok(staged("-D", "../stage", "--prefix=/in"));
    expect(box.read("stage/real/bin/a")).toBe("a");
  });

  test("inside a source directory is not installed into itself", () => {
    const box = new Sandbox({ "install.yml": spec("data: [.]") });
    for (const _ of [1, 2]) box.ok(staged("-D", "stage", "--prefix=/"));
    expect(Object.keys(box.files("project/stage"))).toEqual(["share/foo/install.yml"]);
  });
});

test("--skip-pkginfo leaves no state behind", () => {
  const box = simple();
  box.install("--disable-uninstall");
  expect(box.tree()).toEqual({ "bin/": "", "bin/a": "a" });
});

test("a closed stdout neither crashes nor cuts the install short", () => {
  const files = Object.fromEntries(Array.from({ length: 1500 }, (_, n) => [`d/${"long".repeat(20)}${n}`, ""]));
  const box = new Sandbox({ ...files, "install.yml": spec("data: [d]") });
  const { stdout, stderr } = box.run(["install", ...box.system, "-y", "--no-sync"], {
    through: ["sh", "-c", '{ "$@"; echo $? >&2; } | head -1', "sh"],
  });
  expect([stdout, stderr]).toEqual([">>> Package foo\n", "0\n"]);
  expect(Object.keys(box.files())).toHaveLength(1500);
});

test("the jobs of a parallel build can stage into one destdir", async () => {
  const names = ["a", "b", "c", "d"];
  const box = new Sandbox({ "install.yml": spec(Object.fromEntries(names.map((name) => [name, "data: [d]"]))) });
  box.source(Object.fromEntries(Array.from({ length: 200 }, (_, n) => [`d/${n}`, ""])));
  const words = ["install", "--packaging", "--no-config", "--prefix=/usr", "-D", "../stage", "-yqp"];
  const results = await Promise.all(names.map((name) => box.start([...words, name]).done));
  expect(results.map(({ status, stderr }) => status + stderr)).toEqual(["0", "0", "0", "0"]);
  expect(Object.keys(box.files("stage"))).toHaveLength(800);
});

test("files in a directory that this user cannot look into are not taken for gone", () => {
  const box = simple();
  box.install();
  const asUser = box.unprivileged();
  box.exec(["chmod", "0", box.path("prefix/bin")]);
  expect(box.run(["verify", ...box.system], asUser).stdout).toBe(`unreadable ${box.prefix}/bin/a\n`);
  expect(box.run(["uninstall", "foo", ...box.system, "-y"], asUser).stderr).toContain(
    `cannot write to ${box.prefix}/bin`,
  );
  expect(box.exists("prefix/var/rinstall/foo.pkg")).toBe(true);
});

test("an install.yml that is a FIFO does not hang the command", () => {
  const box = new Sandbox();
  box.exec(["mkfifo", "install.yml"]);
  expect(box.refusesInstall()).toContain("install.yml is empty");
});

test("an --exclude that has no effect is warned of", () => {
  const box = new Sandbox({ a: "a", b: "b", "install.yml": spec("exe: [a, b]") }).write({ "stage/opt/a": "a" });
  const warningsOf = (...flags) => box.ok(["install", ...box.system, ...flags]).stderr.match(/^warning: .*/gm);
  expect(warningsOf("--exclude", "a", "--exclude", "docs", "--exclude", "bb")).toEqual([
    "warning: --exclude bb has no effect: it names no kind or source that would be installed",
  ]);
  const staged = ["--staged", box.path("stage"), "--name", "foo", "--destdir", box.path("out")];
  expect(warningsOf(...staged, "--exclude", "config")).toEqual([expect.stringContaining("has no kinds")]);
});
