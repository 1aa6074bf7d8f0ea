import { expect, test } from "vitest";
import { decodeText } from "../../src/input/text.js";
import { parseSpec } from "../../src/spec/parse.js";
import { Sandbox, spec } from "../support/sandbox.js";

const parse = (text) => parseSpec(decodeText(Buffer.from(text), "install.yml"));
const sourcesOf = async (text) =>
  (await parse(text)).packages.flatMap(({ entries }) => entries.map(({ kind, src }) => `${kind.key} ${src}`));

async function failuresOf(text) {
  try {
    await parse(text);
  } catch (error) {
    return (error.problems ?? [error]).map(
      ({ place, message, hint }) => `${place.line}:${place.column} ${message} | ${hint}`,
    );
  }
  throw new Error("it was accepted");
}

test.each(["0.2", '"0.2.0"', "v0.2.0", "0.2.0"])("version %s is 0.2.0", async (version) => {
  expect((await parse(spec("", version))).version).toBe("0.2.0");
});

test("scalars stay as typed; an empty key is no entry, and a lone entry a list", async () => {
  const text =
    "rinstall: 0.2.0\npkgs:\n  foo:\n    name: other\n    docs:\n    libs: ~\n    exe: 1.10\n    data: [no, true, 0755, null]\n    include: {src: a.h}\n    admin_exe: d\n";
  expect(await sourcesOf(text)).toEqual([
    "exe 1.10",
    "data no",
    "data true",
    "data 0755",
    "data null",
    "includes a.h",
    "admin-exe d",
  ]);
});

test("packages keep the file's order, even with names like numbers", async () => {
  const text = "rinstall: 0.2.0\npkgs:\n  zed:\n  2048:\n  __proto__:\n  1:\n";
  expect((await parse(text)).packages.map(({ name }) => name)).toEqual(["zed", "2048", "__proto__", "1"]);
});

test("anchors and merge keys work, and a package's own key wins", async () => {
  const text = "rinstall: 0.2.0\npkgs:\n  a: &a {exe: [x], docs: &d [y]}\n  b: {exe: [z], <<: *a, data: *d}\n";
  expect(await sourcesOf(text)).toEqual(["exe x", "docs y", "exe z", "docs y", "data y"]);
});

test("type custom warns from 0.2.0 on", async () => {
  expect((await parse(spec("type: custom", "0.1.0"))).warnings).toEqual([]);
  expect((await parse(spec("type: custom"))).warnings).toEqual([expect.stringContaining("deprecated")]);
});

test.each([
  [spec("exes: [a]"), /^3:9 unknown key "exes" \| did you mean "exe"/],
  [spec("exe: [{scr: a}]"), /^3:16 unknown key "scr" \| did you mean "src"/],
  [spec('exe: [{"": a, dst: b}]'), /unknown key ""/],
  [spec("exe: [{dst: a}]"), /needs the key "src"/],
  [spec("exe: [{src: a, tmpl: maybe}]"), /"tmpl" must be true or false/],
  [spec("exe: [{src: a, dst: /b}]"), /^3:29 .*marked by a trailing/],
  [spec("exe: [/bin/sh]"), /relative to the project/],
  [spec("exe: [[a]]"), /an item of "exe" must be text or a map/],
  [spec('exe: [""]'), /is empty/],
  [spec('exe: ["a\\0b"]'), /NUL/],
  [spec("exe: [{src: a, use-pkg-name: false}]"), /unknown key "use-pkg-name"/],
  [spec("type: russt"), /did you mean "rust"/],
  [spec("icons: [{src: a}]"), /needs the key "dimensions"/],
  [spec("icons: [{src: a, dimensions: 1x1, theme: ../..}]"), /directories inside icons/],
  [spec({ "../up": "" }), /^3:3 the name "..\/up" is not valid/],
  [spec("systemd-user-units: [a]", "0.1.0"), /needs version 0.2.0/],
  [spec("completions: {elvish: [a]}", "0.1.0"), /needs version 0.2.0/],
  [spec("", "9.0.0"), /^1:11 .*upgrade rinstall/],
  [spec("", "latest"), /is not a version/],
  [spec("exe: [a], exe: [b]"), /appears twice/],
  ["rinstall: 0.2.0\npkg:\n  foo:\n", /did you mean "pkgs"/],
  ["pkgs:\n  foo:\n", /needs the key "rinstall"/],
  ["rinstall: 0.2.0\npkgs: {}\n", /"pkgs" is empty/],
  ["rinstall: 0.2.0\npkgs:\n\tfoo:\n", /^3:1 .*indent with spaces/],
  ["# nothing\n", /is empty/],
  ["- a\n", /must be a map/],
])("refuses %j with one located error", async (text, expected) => {
  expect(await failuresOf(text)).toEqual([expect.stringMatching(expected)]);
});

test("all faults are reported together, in file order", async () => {
  expect((await failuresOf(spec({ a: "exee: [x]", b: "doc: [x]" }))).map((failure) => failure.split(" ")[0])).toEqual([
    "3:7",
    "4:7",
  ]);
});

test("the command shows the place, the line and the nearest key", () => {
  const box = new Sandbox({ "install.yml": "rinstall: 0.2.0\npkgs:\n  foo:\n    licences: [a]\n" });
  expect(box.refusesInstall()).toBe(
    'error: install.yml:4:5: unknown key "licences"\n  4 |     licences: [a]\n    |     ^\n  hint: did you mean "licenses"?\n',
  );
});

test.each([
  ["version: 1.10\nprogram_type: custom", "foo-1.10"],
  ["rinstall: 0.1.0\ntype: default", "foo"],
])("the flat format, with %j", (head, docs) => {
  const body = "exe: [a]\ndocs: [a]\ndata: [a]\nconfig: [a]\nappdata: [a]\n";
  const box = new Sandbox({ "install.yml": `name: foo\n${head}\n${body}`, a: "a" });
  expect(box.install().stderr).toContain("flat format");
  expect(Object.keys(box.files())).toEqual(["bin/a", "etc/a", "share/a", "share/appdata/a", `share/doc/${docs}/a`]);
});
