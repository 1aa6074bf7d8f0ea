// What a small project could blow up into, and what a --set value may hold.
import { truncateSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { Sandbox, spec } from "../support/sandbox.js";

const LONG = `V: ${"x".repeat(60_000)}`;
const many = (count) => "@V@".repeat(count);
const project = (body, files = { t: "@PW@" }) => new Sandbox({ ...files, "install.yml": spec(body, "0.4.0") });
const errorOf = (box) => JSON.parse(box.run(["install", ...box.system, "--json"]).stdout).error;
const chain = Array.from({ length: 70 }, (_, index) => `V${index + 1}: "@V${index}@"`).join();

test.each([
  ["a template", `vars: {${LONG}}, data: [{src: t, tmpl: true}]`, { t: many(20_000) }, "64 MiB"],
  [
    "templates together",
    `vars: {${LONG}}, data: [{src: d, tmpl: true}]`,
    { "d/a": many(600), "d/b": many(600), "d/c": many(600) },
    "the templates up to d/b adds more",
  ],
  ["replace", `data: [{src: t, replace: {a: ${"x".repeat(60_000)}}}]`, { t: "a".repeat(20_000) }, "64 MiB"],
  [
    "the new text of replace",
    `vars: {${LONG}}, data: [{src: t, replace: {a: "${many(20_000)}"}}]`,
    { t: "a" },
    "64 MiB",
  ],
  ["a var", `vars: {${LONG}, W: "${many(20_000)}"}, data: [{src: t, tmpl: true}]`, { t: "@W@" }, "64 MiB"],
  ["vars nested from the bottom up", `vars: {V0: x, ${chain}}`, {}, "nest deeper"],
  ["a dst", `vars: {${LONG}}, data: [{src: t, dst: "${many(1000)}"}]`, { t: "" }, "4095 bytes"],
  ["a link", `vars: {${LONG}}, data: [{link: "@V@", dst: l}]`, {}, "4095 bytes"],
  [
    "a path below a directory",
    `data: [{src: d, dst: ${"a/".repeat(1900)}}]`,
    { [`d/${"b/".repeat(200)}f`]: "" },
    "4095 bytes",
  ],
])("%s has a limit", (_name, body, files, message) => {
  const error = errorOf(project(body, files));
  expect(error.problems).toMatchObject([{ code: "limit-exceeded", message: expect.stringContaining(message) }]);
});

test("the files to fill in have a limit together", () => {
  const files = Object.fromEntries(Array.from({ length: 17 }, (_, index) => [`d/${index}`, ""]));
  const box = project("data: [{src: d, tmpl: true}]", files);
  for (const name of Object.keys(files)) truncateSync(box.path("project", name), 64 * 1024 ** 2);
  expect(errorOf(box)).toMatchObject({ code: "limit-exceeded", message: expect.stringContaining("1024 MiB in all") });
});

describe("a --set value", () => {
  test.each([
    ["p@ss@word", "p@ss@word"],
    ["@version@", "@version@"],
    ["@x@N@y@", "@x7y@"],
  ])("%s gives %s", (value, text) => {
    const box = project("vars: {PW: x, N: 7}, data: [{src: t, tmpl: true}]");
    box.install("--set", `PW=${value}`);
    expect(box.read("prefix/share/foo/t")).toBe(text);
  });

  test.each([
    ['vars: {PW: x, sword: "@PW@"}', "@x@sword@", "by way of --set PW=..."],
    ['vars: {PW: x, D: "@PW@"}, files: [{src: t, dst: "@D@/t"}]', "@sword@", 'but it is "@D@/t"'],
    ['vars: {PW: x}, files: [{src: t, dst: "@PW@"}]', "/sword/../t", 'holds a ".."'],
    ['vars: {PW: x}, data: [{src: t, dst: "@PW@"}]', "/sword", "is relative"],
    ['vars: {PW: x}, data: [{src: t, dst: "@PW@"}]', "../../sword", "leads out"],
    ['vars: {PW: x}, data: [{src: t, dst: "@PW@"}]', "sword".repeat(60), "has a name longer"],
    ['vars: {PW: x}, man: [{src: t, dst: "@PW@"}]', "sword", "has no section"],
    ["vars: {PW: x}, data: [{src: t, dst: t.xml, tmpl: true}]", "/sword&", "will be misread"],
  ])("is not shown for %s", (body, value, message) => {
    const box = project(body);
    const { stdout, stderr } = box.run(["install", ...box.system, "--json", "--set", `PW=${value}`]);
    expect(stderr).toContain(message);
    expect(stdout + stderr).not.toMatch(/sword|&/);
  });

  test.each([
    ["install", "sword", 2],
    ["install", "=sword", 2],
    ["check", "PW=@sword@", 0],
  ])("is not shown by %s --set %s", (command, word, expected) => {
    const box = project("vars: {PW: x}, data: [{src: t, tmpl: true}]");
    const { status, stdout, stderr } = box.run([command, "--set", word], { env: { PREFIX: box.prefix } });
    expect(status).toBe(expected);
    expect(stdout + stderr).not.toContain("sword");
  });
});
