import { expect, test } from "vitest";
import { Sandbox, spec } from "../support/sandbox.js";

const SOURCES = Object.fromEntries(
  ["s/a.h", "s/b.c", "s/.hidden.h", "s/x/c.h", "s/x/y/d.h", "s/(1)+.t", "m/p.1", "m/q.5"].map((name) => [name, "x"]),
);
const sandboxOf = (body, version = "0.3.0") => new Sandbox({ ...SOURCES, "install.yml": spec(body, version) });

test.each([
  ['libs: ["s/*.h"]', "lib/a.h"],
  ['libs: ["./s//**/*.h"]', "lib/a.h lib/x/c.h lib/x/y/d.h"],
  ['libs: [{src: "s/{b.c,x}", dst: in}]', "lib/in/b.c lib/in/x/c.h lib/in/x/y/d.h"],
  ['libs: ["*/x/*.h"]', "lib/s/x/c.h"],
  ['libs: ["s/*(1)+.t"]', "lib/(1)+.t"],
  ['libs: [{src: "s/**/*.h", exclude: [x/y, a.*]}]', "lib/x/c.h"],
  ['libs: [{src: s, exclude: ["*.h", "*.t"]}]', "lib/b.c"],
  ['man: ["m/*"]', "share/man/man1/p.1 share/man/man5/q.5"],
  ['libs: [{src: gone, optional: true}, {src: "*.none", optional: true}, {src: s/b.c, optional: true}]', "lib/b.c"],
])("%s", (body, expected) => {
  const box = sandboxOf(body);
  box.install();
  expect(Object.keys(box.files()).join(" ")).toBe(expected);
});

test("a mode is octal, quoted or not, and applies to files only", () => {
  const box = sandboxOf('libs: [{src: s/x, mode: 640}, {src: s/a.h, mode: "0400"}], exe: [{src: s/b.c, mode: 04755}]');
  box.install();
  expect(["lib/y/d.h", "lib/y", "lib/a.h", "bin/b.c"].map((path) => box.modeOf(`prefix/${path}`))).toEqual([
    "640",
    "755",
    "400",
    "4755",
  ]);
});

test("links keep their text, unless a template makes it a path of ours", () => {
  const box = sandboxOf(
    'exe: [{link: /abs/@bindir@, dst: raw}, {link: "@libdir@/x", dst: made, tmpl: true}], man: [{link: p.1, dst: alias.1}]',
  );
  box.write({ "elsewhere/deep/": "", "prefix/bin": { link: "../elsewhere/deep" } }).install();
  expect(box.files("elsewhere")).toEqual({ "deep/raw": "-> /abs/@bindir@", "deep/made": "-> ../../prefix/lib/x" });
  expect(box.files()["share/man/man1/alias.1"]).toBe("-> p.1");
  box.uninstall("foo");
  expect([box.files("elsewhere"), Object.keys(box.tree())]).toEqual([{}, ["bin"]]);
});

test("older versions take wildcards literally", () => {
  const box = sandboxOf('libs: ["s/*.h"]', "0.2.0");
  expect(box.refusesInstall()).toContain("s/*.h does not exist");
  box.source({ "s/*.h": "star" }).install();
  expect(box.files()).toEqual({ "lib/*.h": "star" });
});

test.each([
  ['libs: ["s/*.rs"]', "0.3.0", "nothing matches s/*.rs"],
  ["libs: [{src: s, mode: 0648}]", "0.3.0", "octal digits"],
  ["libs: [{link: a}]", "0.3.0", 'needs the key "dst"'],
  ["libs: [{link: a, src: b, dst: c}]", "0.3.0", 'unknown key "src"'],
  ["libs: [{lnk: a, dst: c}]", "0.3.0", 'did you mean "link"'],
  ["libs: [{link: /etc, dst: l}, {src: s, dst: l/x}]", "0.3.0", "a symlink, but"],
  ["libs: [{link: a, dst: c}]", "0.2.0", '"link" needs version 0.3.0'],
  ["libs: [{src: s, mode: 644}]", "0.2.0", '"mode" needs version 0.3.0'],
  ["fonts: [s]", "0.1.0", '"fonts" needs version 0.3.0'],
])("%s in %s is refused", (body, version, message) => {
  expect(sandboxOf(body, version).refusesInstall()).toContain(message);
});
