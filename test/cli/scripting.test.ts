import { expect, test } from "vitest";
import { version } from "../../package.json";
import { loadAllCommands } from "../../src/cli/commands/index.js";
import { Sandbox, spec } from "../support/sandbox.js";

test("--json gives the operations, and says whether anything changed", () => {
  const box = new Sandbox({ a: "a", "install.yml": spec("exe: [a]") });
  const json = (...words) => JSON.parse(box.ok([...words, ...box.system, "--json"]).stdout);
  const dry = json("install");
  expect(dry).toMatchObject({ changed: false, dryRun: true, packages: ["foo"] });
  expect(dry.operations).toEqual([
    { action: "mkdir", package: "foo", path: `${box.prefix}/bin` },
    { action: "install", package: "foo", path: `${box.prefix}/bin/a`, source: "a" },
    { action: "record", package: "foo", path: `${box.prefix}/var/rinstall/foo.pkg`, source: "pkginfo" },
  ]);
  expect(json("install", "-yq")).toEqual({ ...dry, changed: true, dryRun: false });
  expect(json("install", "-yU")).toMatchObject({ changed: false, operations: [] });
  expect(json("recover", "-y")).toMatchObject({ changed: false, recovery: null });
  expect(json("uninstall", "foo", "-y").changed).toBe(true);
});

test("--json gives each package's version before and after", () => {
  const box = new Sandbox({ a: "a", "install.yml": spec("exe: [a]") });
  const versions = (...words) => JSON.parse(box.ok([...words, ...box.system, "--json", "-y"]).stdout).versions;
  const change = (old, next) => [{ package: "foo", old, new: next }];
  expect(versions("install", "--pkg-version", "1")).toEqual(change(null, "1"));
  box.write({ "prefix/bin/a": null });
  expect(versions("install", "-U")).toEqual(change("1", "1"));
  expect(versions("install", "-U", "--pkg-version", "2")).toEqual(change("1", "2"));
  expect(versions("rollback", "foo")).toEqual(change("2", "1"));
  expect(versions("uninstall", "foo")).toEqual(change("1", null));
});

test("package refuses --version where --pkg-version may be meant", () => {
  const box = new Sandbox({ a: "a", "install.yml": spec("exe: [a]") });
  for (const words of ["--version 2", "--version=2", "--version --format deb", ". --version", "--format deb --version"])
    expect(box.refuses(["package", ...words.split(" ")], { status: 2 })).toContain("--pkg-version");
  for (const words of ["package --version", "-q package --version", "install --version 2"])
    expect(box.ok(words.split(" ")).stdout).toBe(`rinstall ${version}\n`);
});

test("a failure is one JSON document too", () => {
  const box = new Sandbox({ "install.yml": spec("exee: [a]") });
  const { status, stdout } = box.run(["install", ...box.system, "--json"]);
  expect([status, JSON.parse(stdout)]).toMatchObject([
    1,
    {
      changed: false,
      error: {
        code: "invalid-input",
        message: 'unknown key "exee"',
        place: { file: "install.yml", line: 3, column: 9 },
      },
    },
  ]);
});

test("every command has help with examples, and reports wrong usage as JSON", async () => {
  const box = new Sandbox();
  expect(box.ok(["--version"]).stdout).toBe(`rinstall ${version}\n`);
  for (const { name } of await loadAllCommands()) {
    expect(box.ok([name, "--help"]).stdout).toMatch(new RegExp(`Examples:\n.*\n {2}.*rinstall ${name}`));
    const { status, stdout } = box.run([name, "--json", "--jsn"]);
    expect([status, JSON.parse(stdout).error]).toMatchObject([2, { code: "usage", hint: 'did you mean "--json"?' }]);
  }
});
