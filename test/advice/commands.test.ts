import { expect, test } from "vitest";
import { Sandbox, spec } from "../support/sandbox.js";

const PROGRAM = { text: "old", mode: 0o755 };
const project = (files) =>
  new Sandbox({ tool: "1", d: "1", "install.yml": spec("exe: [tool], data: [d]") }).write(files);

function warningsOf(box, directories, ...flags) {
  const env = { PATH: directories.map((each) => box.path(each)).join(":") };
  const { stdout, stderr } = box.ok(["install", ...box.system, "--json", "--no-sync", ...flags], { env });
  const { warnings } = JSON.parse(stdout);
  for (const warning of warnings) expect(stderr).toContain(`warning: ${warning}\n`);
  return warnings.map((warning) => warning.replaceAll(box.root, "").split(";")[0]);
}

test("a file earlier on PATH is named whenever the command is written", () => {
  const box = project({ "old/tool": PROGRAM, "older/tool": PROGRAM });
  const warnings = (...flags) => warningsOf(box, ["absent", "old", "older", "prefix/bin/"], ...flags);
  const expected = ["/old/tool comes earlier on PATH, and hides the command in /prefix/bin"];
  expect(warnings()).toEqual(expected);
  expect(warnings("-y")).toEqual(expected);
  box.source({ d: "2" });
  expect(warnings("-Uy")).toEqual([]);
  box.source({ tool: "2" });
  expect(warnings("-Uy")).toEqual(expected);
});

test.each([
  ["comes later", { "old/tool": PROGRAM }, ["prefix/bin", "old"]],
  ["cannot be run", { "old/tool": "text" }, ["old", "prefix/bin"]],
  ["is a directory", { "old/tool/": "" }, ["old", "prefix/bin"]],
  ["is in a link to the directory", { old: { link: "prefix/bin" } }, ["old", "prefix/bin"]],
  ["is a link to the command", { "old/tool": { link: "../prefix/bin/tool" } }, ["old", "prefix/bin"]],
])("there is no warning if the other %s", (_, files, path) => {
  const box = project(files);
  expect([...warningsOf(box, path), ...warningsOf(box, path, "-y")]).toEqual([]);
  box.source({ tool: "2" });
  expect([...warningsOf(box, path, "-U"), ...warningsOf(box, path, "-Uy")]).toEqual([]);
});

test("there is none under a destdir", () => {
  const box = project({ "old/tool": PROGRAM });
  expect(warningsOf(box, ["old", "prefix/bin"], "--destdir", box.path("stage"))).toEqual([]);
});

test("there is none for a file that the same update removes", () => {
  const box = project({}).source({ "install.yml": spec("admin_exe: [tool]") });
  box.install();
  box.source({ "install.yml": spec("exe: [tool]") });
  expect(warningsOf(box, ["prefix/sbin", "prefix/bin"], "-U")).toEqual([]);
});
