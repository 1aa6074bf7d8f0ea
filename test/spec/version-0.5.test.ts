import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { parseSpec } from "../../src/spec/parse.js";
import { REPO, Sandbox, spec } from "../support/sandbox.js";

const SAMPLE = readFileSync(`${REPO}/fixtures/formats/install-0.5.0/install.yml`, "utf8");
const factsOf = async (text) => (await parseSpec({ name: "install.yml", text, lossy: false })).packages[0].facts;
const everywhere = (list) => ({ deb: list, rpm: list, arch: list });
const errorOf = (body, version = "0.5.0") =>
  factsOf(spec(body, version)).then(
    () => "accepted",
    ({ message, hint }) => `${message}; ${hint}`,
  );

test("the sample gives its facts, and installs", async () => {
  expect(await factsOf(SAMPLE)).toStrictEqual({
    description: "Counts café visits\nIt reads 100% of the log.",
    license: "MIT OR Apache-2.0",
    homepage: "https://example.org/tool",
    maintainer: "Tool Project <tool@example.org>",
    depends: everywhere(["less", "git >= 2.30"]),
    recommends: { deb: ["gawk | mawk"], rpm: ["gawk"] },
    conflicts: everywhere(["old-tool"]),
    provides: { arch: ["counter"] },
    replaces: everywhere(["old-tool < 1.0"]),
  });
  const box = new Sandbox({ "install.yml": SAMPLE });
  box.install();
  expect([Object.keys(box.files()), box.record("tool").version]).toEqual([["share/doc/tool/install.yml"], "1.2.0"]);
});

test("an empty key is no fact, and values stay as typed", async () => {
  expect(await factsOf(spec('description: " ", license: , depends: ', "0.5.0"))).toBeUndefined();
  expect(await factsOf(spec('license: "Unlicense\\n", depends: {deb: 1.10, rpm: }', "0.5.0"))).toStrictEqual({
    license: "Unlicense",
    depends: { deb: ["1.10"] },
  });
});

test.each("description license homepage maintainer depends recommends conflicts provides replaces".split(" "))(
  "in an older file, %s is an error that names 0.5.0",
  async (key) => expect(await errorOf(`${key}: a`, "0.4.0")).toContain(`"${key}" needs version 0.5.0`),
);

test.each([
  ["licence: MIT", 'did you mean "license"?'],
  ["licences: [COPYING]", 'did you mean "licenses"?'],
  ["license: [COPYING]", 'Its files go under "licenses"'],
  ["license: LICENSE", 'Its files go under "licenses"'],
  ["license: doc/mit.txt", 'Its files go under "licenses"'],
  ["license: LicenseRef-Own", "accepted"],
  ["url: a", 'did you mean "homepage"?'],
  ["requires: [a]", 'did you mean "depends"?'],
  ["depends: {fedora: [a]}", 'did you mean "rpm"?'],
  ["depends: {debian: [a]}", 'did you mean "deb"?'],
  ["depends: {gentoo: [a]}", "choose from: deb, rpm, arch"],
  ["depends: [{git: 2}]", 'an item of "depends" must be text'],
  ['depends: [" "]', "An item names a package"],
  ['depends: {deb: "a\\nb"}', "on one line"],
  ['maintainer: "a\\nb"', "Write one line"],
])("%s: %s", async (body, expected) => expect(await errorOf(body)).toContain(expected));

test("in an older file, license may have meant the kind", async () =>
  expect(await errorOf("license: [COPYING]", "0.3.0")).toContain('write "licenses"'));

test("no-break spaces in names are spaces", async () =>
  expect(await factsOf(SAMPLE.replace("MIT OR", "MIT\u00a0OR").replace("git >=", "git\u00a0>="))).toEqual(
    await factsOf(SAMPLE),
  ));

test("a var's name may have a hyphen, but not in an older file", async () => {
  const body = 'vars: {app-dir: "@datadir@/@app-id@", app-id: x}, files: [{src: a, dst: "@app-dir@/a", tmpl: true}]';
  const box = new Sandbox({ "install.yml": spec(body, "0.5.0"), a: "id=@app-id@" });
  box.install("--set", "app-id=org.x");
  expect(box.files()).toEqual({ "share/org.x/a": "id=org.x" });
  expect(await errorOf("vars: {app-id: x}", "0.4.0")).toContain("letters, digits and _");
});

test("@literal:NAME@ is the text @NAME@ wherever placeholders are filled in", () => {
  const ordinary = "@@ -1 +1 @@ @@count @@{ @literal:@ @literal: a@";
  const body = `vars: {V: "@literal:prefix@W@ @literal:NONE@"}, data: [
    {src: a, dst: "@literal:bindir@", tmpl: true, replace: {old: "@literal:libdir@"}},
    {link: "@literal:bindir@", dst: b}]`;
  const a = `@literal:prefix@/x @V@ old @literal:literal:a-b@ ${ordinary}`;
  const box = new Sandbox({ "install.yml": spec(body.replaceAll("\n", ""), "0.5.0"), a });
  box.install();
  expect(box.files()).toEqual({
    "share/foo/@bindir@": `@prefix@/x @prefix@W@ @NONE@ @libdir@ @literal:a-b@ ${ordinary}`,
    "share/foo/b": "-> @bindir@",
  });
  box.ok(["check", "--strict"]);
});

test("in an older file, a literal and a name with a hyphen are text", () => {
  const body = 'vars: {V: "@a-b@"}, data: [{src: a, tmpl: true}]';
  const box = new Sandbox({ "install.yml": spec(body, "0.4.0"), a: "@literal:prefix@ @V@" });
  box.install();
  expect(box.files()).toEqual({ "share/foo/a": "@literal:prefix@ @a-b@" });
});
