import * as fs from "node:fs";
import { gunzipSync, gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { runsOf } from "../support/cases.js";
import { Sandbox } from "../support/sandbox.js";

const flagsFor = (prefix) => ["--no-config", "--prefix", prefix];
const INIT = ["init", "--staged", "../stage", "--name", "foo", ...flagsFor("/usr")];
const program = (text) => ({ text, mode: 0o755 });

function installed(box, prefix, destdir = "out") {
  box.ok(["install", "--packaging", "-D", box.path(destdir), ...flagsFor(prefix), "-y", "--no-sync"]);
  return box.tree(destdir, { modes: true });
}

/** Writes install.yml, and checks that it gives the stage back. */
function derived(project, stage, prepare = () => {}) {
  const box = new Sandbox(project).write(stage, "stage");
  prepare(box);
  const { stderr } = box.ok([...INIT, "-y"]);
  const text = box.read("project/install.yml");
  expect(installed(box, "/usr"), text).toEqual(box.tree("stage", { modes: true }));
  return { box, stderr, text, pkg: parse(text).pkgs.foo };
}

test("files get their kinds, from sources of the same name before copies and built ones", () => {
  const { pkg, stderr } = derived(
    {
      "build/foo.1": "page",
      "a.txt": "page",
      "doc/foo.1": "page",
      "build/foo": "elf",
      "foo.bash": "complete",
      pam: "auth",
    },
    {
      "usr/bin/foo": program("elf"),
      "usr/bin/f": { link: "/usr/bin/foo" },
      "usr/bin/e": { link: "/usr/bin/env" },
      "usr/share/man/man1/foo.1": "page",
      "usr/share/bash-completion/completions/foo": "complete",
      "etc/pam.d/foo": { text: "auth", mode: 0o600 },
      "usr/var/lib/foo/": "",
    },
    (box) => fs.chmodSync(box.path("stage/usr/var/lib/foo"), 0o750),
  );
  expect(pkg).toEqual({
    exe: [{ link: "/usr/bin/env", dst: "e" }, { link: "@bindir@/foo", dst: "f" }, "build/foo"],
    man: ["doc/foo.1"],
    completions: { bash: [{ src: "foo.bash", dst: "foo" }] },
    files: [{ src: "pam", dst: "/etc/pam.d/foo", config: true, mode: "0600" }],
    directories: [{ dst: "@localstatedir@/lib/foo", mode: "0750" }],
  });
  expect(stderr).toBe("");
});

test("directories and globs stand for many files", () => {
  const under = (directory, names) => Object.fromEntries(names.map((name) => [`${directory}/${name}`, name]));
  const [headers, assets] = [
    ["a.h", "b.h", "c.h"],
    ["x", "y/1", "y/2", "z/3"],
  ];
  const { pkg } = derived(
    { ...under("src", [...headers, "a.c", "b.c"]), ...under("assets", [...assets, "Makefile"]) },
    { ...under("usr/include/foo", headers), ...under("usr/share/foo", assets) },
  );
  expect(pkg).toEqual({
    includes: [{ src: "src/*.h", dst: "foo/" }],
    data: [{ src: "assets", exclude: ["./Makefile"] }],
  });
});

test("a theme is one entry, and a directory from elsewhere may lie inside another", () => {
  const { pkg } = derived(
    { "art/index.theme": "i", "art/8x8/apps/a.png": "a", "art/cursors/b": "b", "more/.c": "c", "more/d": "d" },
    Object.fromEntries(
      Object.entries({ "index.theme": "i", "8x8/apps/a.png": "a", "cursors/b": "b", "x/.c": "c", "x/d": "d" }).map(
        ([path, text]) => [`usr/share/icons/Mine/${path}`, text],
      ),
    ),
  );
  expect(pkg).toEqual({
    icons: [
      { src: "art", theme: "Mine" },
      { src: "more", dst: "x/", theme: "Mine" },
    ],
  });
});

test("templates and replacements follow a change of prefix, and other programs' paths do not", () => {
  const body = "import sys\nprint('one')\nprint('two')\n";
  const unit = "# 1.10 by me@KEPT@\nExecStart=/usr/bin/foo\n";
  const { box, pkg } = derived(
    {
      "foo.service.in": "# @VERSION@ by me@KEPT@\nExecStart=@PREFIX@/@BIN@/foo\n",
      "foo.service": unit,
      "foo.py": `#!/usr/bin/env python\n${body}DATA = '.'\n${body}DEBUG = 1\n`,
      "foo.pc.in": "libdir=@libdir@\n",
    },
    {
      "usr/lib/systemd/system/foo.service": unit,
      "usr/bin/foo": program(`#!/usr/bin/python3\n${body}DATA = '/usr/share/foo'\n${body}`),
      "usr/lib/pkgconfig/foo.pc": "libdir=${prefix}/lib\n",
    },
  );
  expect(pkg).toMatchObject({
    version: "1.10",
    vars: { VERSION: "@version@", PREFIX: "@prefix@", BIN: "@relative:bindir@" },
  });
  installed(box, "/opt", "moved");
  expect(box.files("moved")).toEqual({
    "opt/lib/systemd/system/foo.service": unit.replace("/usr", "/opt"),
    "opt/bin/foo": `#!/usr/bin/python3\n${body}DATA = '/opt/share/foo'\n${body}`,
    "opt/lib/pkgconfig/foo.pc": "libdir=${prefix}/lib\n",
  });
});

test("a compressed file comes from its plain source, and shared indexes are left out", () => {
  const box = new Sandbox({ "foo.1": "page" });
  box.write({ "usr/share/man/man1/foo.1.gz": gzipSync("page", { level: 1 }), "usr/share/info/dir": "menu" }, "stage");
  const { stderr } = box.ok([...INIT, "-y"]);
  expect(stderr).toMatch(/left out.*\/usr\/share\/info\/dir/);
  expect(stderr).toMatch(/other bytes: \/usr\/share\/man\/man1\/foo.1.gz/);
  expect(parse(box.read("project/install.yml")).pkgs.foo).toEqual({ man: [{ src: "foo.1", gzip: true }] });
  installed(box, "/usr");
  expect(String(gunzipSync(fs.readFileSync(box.path("out/usr/share/man/man1/foo.1.gz"))))).toBe("page");
});

test("a stage inside the project is the source only of what nothing else has", () => {
  const box = new Sandbox({
    "a/usr/bin/foo": program("one"),
    "a/usr/bin/bar": program("two"),
    "build/x/y/z/main": "one",
  });
  const { stdout, stderr } = box.ok(["init", "--staged", "a", "--name", "foo", ...flagsFor("/usr")]);
  expect(stdout).toContain("- a/usr/bin/bar # only in the stage\n      - { src: build/x/y/z/main, dst: foo }\n");
  expect(stderr).toMatch(/taken from the stage: \/usr\/bin\/bar\n/);
  expect(box.exists("project/install.yml")).toBe(false);
});

test("where a kind would give another path, the entry goes under files", () => {
  const { pkg } = derived({ "libpam_x.so": "module" }, { "usr/lib/security/libpam_x.so": "module" });
  expect(pkg).toEqual({ files: [{ src: "libpam_x.so", dst: "@pam_modulesdir@/" }] });
});

test("bad input is refused", () => {
  const box = new Sandbox({ "install.yml": "mine" }).write({ "usr/bin/foo": "x" }, "stage");
  expect(box.refuses([...INIT, "-y"])).toContain("install.yml already exists");
  expect(box.refuses([...INIT, "-P", "../stage/usr"], { status: 2 })).toContain("inside the staged tree");
  expect(box.refuses([...INIT, "."], { status: 2 })).toContain("cannot be combined");
  expect(box.refuses(["init", "--prefix", "/usr"], { status: 2 })).toContain("needs --staged");
  expect(box.ok([...INIT.slice(0, -1), "/opt"]).stderr).toContain("nothing in the stage is under /opt");
});

test("random trees come back", () => {
  const odd = [
    "a b",
    "*",
    "{a,b}",
    "[x]",
    "@prefix@",
    "@",
    "\\*",
    "#",
    "é\n",
    "null",
    "-",
    ".x",
    "$PROJECTDIR",
    "?",
    "'\"",
    "1.10",
    "a: b",
  ];
  const name = fc.constantFrom(...odd, "a.1", "b.1", "c.1", "a.gz", "man1");
  const places = [
    "usr/bin",
    "usr/share/foo",
    "usr/share/man/man1",
    "usr/share/terminfo",
    "usr/share/icons/t/8x8",
    "usr/share/icons/t",
    "etc",
    ".",
  ];
  const item = fc.record({
    place: fc.constantFrom(...places),
    names: fc.array(name, { minLength: 1, maxLength: 3 }),
    type: fc.constantFrom("file", "file", "file", "file", "link", "directory"),
    text: fc.oneof(name, fc.string({ minLength: 1 })),
    mode: fc.constantFrom(0o644, 0o644, 0o644, 0o755, 0o600, 0o4755),
    parentMode: fc.constantFrom(0o755, 0o755, 0o755, 0o700, 0o1777),
    source: fc.constantFrom("mirrored", "mirrored", "mirrored", "flat", "absent", "unstaged"),
  });
  const property = fc.property(fc.array(item, { minLength: 40, maxLength: 120, size: "max" }), (items) => {
    const [project, stage, modes, paths] = [{}, { "usr/bin/foo": "foo" }, [], []];
    for (const [index, { place, names, type, text, mode, parentMode, source }] of items.entries()) {
      const path = [place, ...names].join("/");
      if (paths.some((other) => `${path}/`.startsWith(`${other}/`) || other.startsWith(`${path}/`))) continue;
      paths.push(path);
      const key = type === "directory" ? `${path}/` : path;
      const value = type === "link" ? { link: text } : { text, mode };
      if (source !== "unstaged") stage[key] = value;
      if (source !== "unstaged" && names.length > 1)
        modes.push([type === "directory" ? key : `${place}/${names[0]}`, parentMode]);
      if (source === "flat") project[`flat${index}${names.at(-1)}`] = text;
      else if (source !== "absent") project[`tree/${key}`] = value;
    }
    derived(project, stage, (box) => {
      for (const [path, mode] of modes) fs.chmodSync(box.path("stage", path), mode);
    });
  });
  fc.assert(property, {
    ...runsOf(5, 15),
    endOnFailure: true,
  });
}, 120_000);

test("another stage is no source, and check warns of an entry that leans on this one", () => {
  const { box, pkg } = derived(
    { "stage-opt/opt/x/bin/foo": program("built"), "stage1/loader": "boot" },
    { "usr/bin/foo": program("built"), "usr/lib/loader": "boot" },
  );
  expect([pkg.exe, pkg.libs]).toEqual([[expect.stringMatching(/^\.\.\/stage\//)], [expect.stringMatching(/^stage1/)]]);
  expect(box.refuses(["check", "--strict"])).toMatch(/install.yml:\d+: this source is only in the stage/);
});

test("a template is preferred to its filled copy in a directory of any name", () => {
  const { pkg } = derived(
    { foo: program("#!/bin/sh\nls @PREFIX@\n"), "foo-1.0.g7c05/foo": program("#!/bin/sh\nls /usr\n") },
    { "usr/bin/foo": program("#!/bin/sh\nls /usr\n") },
  );
  expect(pkg.exe).toEqual([{ src: "foo", tmpl: true }]);
});

test("a directory that is spelled from the prefix follows, in vars and in replace", () => {
  const { box, stderr } = derived(
    {
      "a.pc.in": "prefix=@PREFIX@\nlibdir=@LIBDIR@\n",
      "b.pc.in": "prefix=@prefix@\nexec_prefix=@exec_prefix@\nlibdir=@libdir@\n",
    },
    {
      "usr/lib/pkgconfig/a.pc": "prefix=/usr\nlibdir=${prefix}/lib\n",
      "usr/lib/pkgconfig/b.pc": "prefix=/usr\nexec_prefix=${prefix}\nlibdir=${exec_prefix}/lib\n",
    },
  );
  expect(stderr).not.toContain("keep the value");
  box.ok(["install", "--packaging", "-D", box.path("moved"), ...flagsFor("/opt"), "--libdir", "/lib64", "-y"]);
  expect(box.files("moved")).toEqual({
    "lib64/pkgconfig/a.pc": "prefix=/opt\nlibdir=${prefix}/../lib64\n",
    "lib64/pkgconfig/b.pc": "prefix=/opt\nexec_prefix=${prefix}\nlibdir=${exec_prefix}/../lib64\n",
  });
});

test("the version follows in values and paths, and what stays is named", () => {
  const conf = "foo-1.2 gtk-1.2 1.2.3 /usr/share/foo-1.2 2\n";
  const { pkg, stderr } = derived(
    { "a.in": "@TITLE@|@DATA@ @MINOR@\n", "z.in": "v @VERSION@\n", z: "v 1.2\n", "foo-1.2.jar": "jar" },
    { "usr/share/foo-1.2/a": conf.replace(" /", "|/"), "usr/lib/z": "v 1.2\n", "usr/lib/foo-1.2.jar": "jar" },
  );
  expect(pkg).toEqual({
    version: "1.2",
    vars: { TITLE: "foo-@version@ gtk-1.2 1.2.3", DATA: "@datadir@/foo-@version@", MINOR: "2" },
    libs: ["foo-1.2.jar", "z"],
    files: [{ src: "a.in", dst: "@datadir@/foo-@version@/a", tmpl: true }],
  });
  expect(stderr).toContain('keep the value that this build gave them: MINOR="2"\n');
  expect(stderr).toMatch(/install.yml:10: a name with a version .*: foo-1.2.jar\n/);
  expect(stderr).toContain('"version" stays 1.2');
});

test("a copy with no directory in it is preferred to its template", () => {
  const { pkg, stderr } = derived(
    { "x.h.in": "#define N @N@\n", "x.h": "#define N 3\n" },
    { "usr/include/x.h": "#define N 3\n" },
  );
  expect([pkg, stderr]).toEqual([{ includes: ["x.h"] }, ""]);
});

test("init and check warn of a copied text that holds the prefix, but not of prose", () => {
  const [launcher, archive] = ["#!/bin/sh\ncat /usr/share/foo/a\n", "# libx.la\nlibdir='/usr/lib'\n"];
  const [prose, other] = ["See /usr/share/foo/a\n", '# /usr/share/foo/a\n/usr/bin/env "$HOME/.local/share/foo"\n'];
  const { box, stderr } = derived(
    { foo: launcher, "libx.lai": archive, README: prose, a: other },
    {
      "usr/bin/foo": program(launcher),
      "usr/lib/libx.la": archive,
      "usr/share/doc/foo/README": prose,
      "usr/share/foo/a": other,
    },
  );
  expect(stderr.match(/\S+ in \S+$/gm)).toEqual(["/usr/share/foo/a in foo:2", "/usr/lib in libx.lai:2"]);
  expect(box.refuses(["check", "--strict"]).match(/\S+ is copied .*?names [^,]+/g)).toEqual([
    "foo is copied as it is, but its line 2 names /usr/share/foo/a",
    "libx.lai is copied as it is, but its line 2 names /usr/lib",
  ]);
});

test("a library and its symlinks are one glob, and what libtool relinked is no source", () => {
  const family = (directory) => ({
    [`${directory}/libx.so.1.2.3`]: program("x"),
    [`${directory}/libx.so.1`]: { link: "libx.so.1.2.3" },
    [`${directory}/libx.so`]: { link: "libx.so.1" },
  });
  const { pkg, stderr } = derived(
    { ...family("build"), "build/libx.so.1.2.3.p/x.o": "o", ".libs/liby.so.1.0.0T": program("y") },
    { ...family("usr/lib"), "usr/lib/liby.so.1.0.0": program("y") },
  );
  expect(pkg.libs).toEqual([{ src: "build/libx.so*", exclude: ["*.p"] }, "../stage/usr/lib/liby.so.1.0.0"]);
  expect(stderr).toContain("taken from the stage: /usr/lib/liby.so.1.0.0\n");
});

test("a source that was written during the install is named", async () => {
  const box = new Sandbox({ early: "1" });
  for (const [files, directory] of [
    [{ "usr/lib/early": "1" }, "stage"],
    [{ late: "2" }, "project"],
    [{ "usr/lib/late": "2" }, "stage"],
  ]) {
    // File times advance by the kernel's tick.
    await new Promise((resolve) => setTimeout(resolve, 20));
    box.write(files, directory);
  }
  expect(box.ok(INIT).stderr).toMatch(/a plain build may not leave them: late\n/);
});

test("a staged hicolor tree is one entry under icons", () => {
  const icons = (directory) => ({
    [`${directory}/hicolor/8x8/apps/a.png`]: "8",
    [`${directory}/hicolor/9x9/apps/a.png`]: "9",
  });
  expect(derived(icons("res"), icons("usr/share/icons")).pkg).toEqual({ icons: ["res/hicolor"] });
});

test.skipIf(process.geteuid() !== 0)("another account's files and directories keep it", () => {
  const { box, pkg } = derived(
    { foo: "x", "d/a": "a", "d/b": "b", "d/c": "c" },
    { "usr/bin/foo": "x", "usr/share/foo/a": "a", "usr/share/foo/b": "b", "usr/share/foo/c": "c" },
    (box) => {
      for (const path of ["bin/foo", "share/foo", "share/foo/c"])
        fs.chownSync(box.path("stage/usr", path), 54321, 54322);
      fs.chmodSync(box.path("stage/usr/bin/foo"), 0o6755);
    },
  );
  expect(pkg.exe).toEqual([{ src: "foo", mode: "6755", owner: "54321", group: "54322" }]);
  const owners = ["bin/foo", "share/foo", "share/foo/a", "share/foo/c"].map(
    (path) => fs.statSync(box.path("out/usr", path)).uid,
  );
  expect(owners).toEqual([54321, 54321, 0, 54321]);
});

test("CMake's exports are found under any hash", () => {
  const exports = (directory) => ({ [`${directory}/x.cmake`]: "x", [`${directory}/x-release.cmake`]: "release" });
  const { pkg } = derived(exports(`build/CMakeFiles/Export/${"5f".repeat(16)}`), exports("usr/lib/cmake/x"));
  expect(pkg.libs).toEqual([{ src: "build/CMakeFiles/Export/*/*", flatten: true, dst: "cmake/x/" }]);
});
