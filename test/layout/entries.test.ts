import { readFileSync, writeFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { Sandbox, spec } from "../support/sandbox.js";

const SOURCES = {
  a: "a",
  "sub/b": "b",
  "p.3pm": "p",
  "z.1.gz": "z",
  "pages/x.5": "x",
  "pages/de/man1/y.1": "y",
  "libpam_x.so": "m",
};

test.each([
  ["docs: [./sub//b]", ["share/doc/foo/b"]],
  ["docs: [{src: a, dst: x/y}, {src: a, dst: z/}]", ["share/doc/foo/x/y", "share/doc/foo/z/a"]],
  ["data: [sub, {src: sub/, dst: in}]", ["share/foo/b", "share/foo/in/b"]],
  ["data: [{src: a, dst: ../other/}]", ["share/other/a"]],
  ["data: [a, a, sub/../a]", ["share/foo/a"]],
  ["data: [{src: a, use-pkg-name: false}], docs: [{src: a, use-pkg-name: false}]", ["share/a", "share/doc/a"]],
  ["config: [{src: a, use-pkg-name: false}], licenses: [{src: a, use-pkg-name: false}]", ["etc/a", "share/licenses/a"]],
  [
    "man: [p.3pm, z.1.gz, {src: a, dst: a.8}]",
    ["share/man/man1/z.1.gz", "share/man/man3pm/p.3pm", "share/man/man8/a.8"],
  ],
  ["man: [pages]", ["share/man/de/man1/y.1", "share/man/man5/x.5"]],
  ["pam-modules: [{src: libpam_x.so, dst: libpam_y.so}]", ["lib/security/libpam_y.so"]],
  ["icons: [{src: a, type: stock/net, dimensions: 16x16@2}]", ["share/icons/hicolor/16x16@2/stock/net/a"]],
  ["icons: [a, {src: sub/b, pixmaps: true}]", ["share/pixmaps/a", "share/pixmaps/b"]],
  [
    "icons: [{src: a, dst: i.svg, theme: t, type: status, dimensions: scalable}]",
    ["share/icons/t/scalable/status/i.svg"],
  ],
])("%s", (body, expected) => {
  const box = new Sandbox({ ...SOURCES, "install.yml": spec(body) });
  box.install();
  expect(Object.keys(box.files())).toEqual(expected);
});

test("<pkg-name> in a variable is not appended again", () => {
  const box = new Sandbox({ a: "a", "install.yml": spec("data: [a], docs: [a], config: [a]") });
  box.install("--datadir=@prefix@/<pkg-name>/d", "--docdir=@prefix@/manual");
  expect(Object.keys(box.files())).toEqual(["etc/foo/a", "foo/d/a", "manual/a"]);
});

test("a directory keeps symlinks and empty directories; a symlinked source is followed; the umask does not count", () => {
  const box = new Sandbox({
    "install.yml": spec("data: [tree], libs: [alias, ../above]"),
    "../above": "above",
    "tree/z": { text: "z", mode: 0o600 },
    "tree/run": { text: "run", mode: 0o4700 },
    "tree/empty/": "",
    "tree/dangling": { link: "../nowhere" },
    alias: { link: "tree/z" },
  });
  box.write({ "prefix/lib/": "" }).exec(["chmod", "750", box.path("prefix/lib")]);
  const { stdout } = box.ok(["install", ...box.system, "-y"], { through: ["sh", "-c", 'umask 077; exec "$@"', "sh"] });
  expect(box.tree("prefix/share", { modes: true })).toEqual({
    "foo/": "755 ",
    "foo/dangling": "-> ../nowhere",
    "foo/empty/": "755 ",
    "foo/run": "755 run",
    "foo/z": "644 z",
  });
  expect(box.tree("prefix/lib")).toEqual({ above: "above", alias: "z" });
  expect([
    box.modeOf("prefix/lib"),
    box.modeOf("prefix/var/rinstall"),
    box.modeOf("prefix/var/rinstall/foo.pkg"),
  ]).toEqual(["750", "755", "644"]);
  expect(stdout.match(/(?<=Installing )\S+/g)).toEqual([
    "tree/dangling",
    "tree/run",
    "tree/z",
    "alias",
    "../above",
    "pkginfo",
  ]);
  box.uninstall("foo");
  expect(box.tree()).toEqual({ "lib/": "" });
});

test("templates replace the variables in one pass and keep every other byte", () => {
  const box = new Sandbox({ "install.yml": spec("data: [{src: t, tmpl: true}, {src: t/a, dst: raw}]") });
  const template = Buffer.from("@bindir@|@docdir@|@pam_moduledirs@|@other@datadir@|me@x\r\n\xff", "latin1");
  box.source({ "t/a": template }).install("--bindir=/é $&", "--datadir=@prefix@/d");
  const { prefix } = box;
  const expected = `/é $&|${prefix}/share/doc/foo|${prefix}/lib/security|@other${prefix}/d|me@x\r\n`;
  expect(readFileSync(`${prefix}/d/foo/a`)).toEqual(Buffer.concat([Buffer.from(expected), Buffer.from([0xff])]));
  expect(readFileSync(`${prefix}/d/foo/raw`)).toEqual(template);
});

test("awkward names stay text, and are escaped when printed", () => {
  const names = ["a b", `q"'`, "$&", "#x", "new\nline", "\x1b[2J", "日本語", "\u0085\u2028"];
  const box = new Sandbox({
    "install.yml": spec("data: [d]"),
    ...Object.fromEntries(names.map((name) => [`d/${name}`, "x"])),
  });
  const { stdout } = box.install();
  expect(Object.keys(box.files()).sort()).toEqual(names.map((name) => `share/foo/${name}`).sort());
  expect(stdout).toContain("d/new\\nline -> ");
  expect(stdout).not.toContain("\x1b");
  expect(box.read("prefix/var/rinstall/foo.pkg")).toContain("\\u0085\\u2028");
  box.uninstall("foo");
  expect(box.exists("prefix")).toBe(false);
});

describe("problems are found before anything is written", () => {
  test.each([
    ["exe: [a, aa]", /install.yml:3:18: the source aa does not exist[\s\S]*did you mean "a"/],
    ["exe: [a, {src: sub/b, dst: a}]", /a and sub\/b differ, but both go to/],
    ["exe: [a, {src: sub/b, dst: a/b}]", /a file, but sub\/b needs a directory/],
    ["data: [linked, {src: a, dst: l/x}]", /a symlink, but a needs a directory/],
    ["exe: [{src: a, dst: ../a}]", /dst leads out of bindir/],
    ["data: [{src: sub, dst: ../../..}]", /dst leads out of datadir/],
    ["man: [a]", /has no section/],
    [`exe: [{src: a, dst: ${"n".repeat(256)}}]`, /longer than 255 bytes/],
  ])("%s", (body, expected) => {
    const box = new Sandbox({ ...SOURCES, "linked/l": { link: "/etc" }, "install.yml": spec(body) });
    expect(box.refusesInstall()).toMatch(expected);
    expect(box.refuses(["install", ...box.system])).toMatch(expected);
  });

  test("all of them together, across packages", () => {
    const box = new Sandbox({ a: "a", "install.yml": spec({ one: "exe: [gone, a]", two: "libs: [a], man: [a]" }) });
    box.write({ "prefix/bin/a/": "", "prefix/lib": "a file" });
    const stderr = box.refusesInstall("--force");
    for (const part of [
      "gone does not exist",
      "is a directory, but a file",
      "lib is a file, but a directory",
      "no section",
      "4 problems",
    ]) {
      expect(stderr).toContain(part);
    }
  });

  test("a FIFO", () => {
    const box = new Sandbox({ "d/": "", "install.yml": spec("data: [d]") });
    box.exec(["mkfifo", "d/pipe"]);
    expect(box.refusesInstall()).toContain("d/pipe: it is a socket, device or FIFO");
  });

  test.skipIf(process.platform !== "linux")("a name that is not UTF-8", () => {
    const box = new Sandbox({ "d/": "", "install.yml": spec("data: [d]") });
    writeFileSync(Buffer.from(`${box.project}/d/caf\xe9`, "latin1"), "");
    const { status, stderr } = box.run(["install", ...box.system, "-y"]);
    expect([status, box.exists("prefix")]).toEqual([1, false]);
    expect(stderr).toMatch(/d\/caf.: its name is not valid UTF-8/);
  });

  test("an unreadable source", () => {
    const box = new Sandbox({ a: { text: "a", mode: 0o200 }, "install.yml": spec("exe: [a]") });
    const { status, stderr } = box.run(["install", ...box.system, "-y"], box.unprivileged());
    expect([status, box.exists("prefix")]).toEqual([1, false]);
    expect(stderr).toContain("cannot install a: cannot read it: permission denied");
  });

  test("a source that is its own destination", () => {
    const box = new Sandbox({
      a: "a",
      alias: { link: "a" },
      "install.yml": spec({ one: "exe: [a]", two: "exe: [{src: alias, dst: a}]" }),
    });
    for (const pkg of ["one", "two"])
      expect(box.refusesInstall("--force", "--bindir", box.project, "-p", pkg)).toContain("itself");
  });

  test("a file among rinstall's records", () => {
    const box = new Sandbox({ "x.pkg": "x", "install.yml": spec({ rinstall: "data: [x.pkg]" }) });
    expect(box.refuses(["install", "--user", "-y"])).toContain("where rinstall keeps its own records");
  });
});
