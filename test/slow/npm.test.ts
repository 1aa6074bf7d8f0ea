import { readdirSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { NpmSandbox } from "../support/npm.js";
import { lacks } from "../support/tools.js";

function cloned() {
  const box = new NpmSandbox({ "package.json": "{}" });
  const clone = box.clone("clone");
  const succeed = (words, cwd = box.project) => box.succeed(words, { cwd });
  const worksAt = (command) => {
    succeed([command, "install", "-P", `${clone}/fixtures/hello`, ...box.system, "-y"]);
    expect(succeed([`${box.prefix}/bin/hello`])).toBe(`Hello from ${box.prefix}/bin\n`);
    succeed([command, "uninstall", "hello", ...box.system, "-y"]);
    expect(box.exists("prefix")).toBe(false);
  };
  return { box, clone, succeed, worksAt };
}

describe.skipIf(lacks("git"))("from a fresh clone", () => {
  test("the demo sets itself up, and the packed package works with and without its optional dependency", () => {
    const { box, clone, succeed, worksAt } = cloned();
    expect(succeed(["npm", "run", "demo"], clone)).toMatch(/Hello from [\s\S]*: nothing\n$/);
    succeed(["npm", "pack"], clone);
    const archive = `${clone}/${readdirSync(clone).find((name) => name.endsWith(".tgz"))}`;
    for (const flags of [["--omit=optional"], []]) {
      box.source({ node_modules: null });
      succeed(["npm", "install", ...flags, archive]);
      expect(box.exists("project/node_modules/@napi-rs/blake-hash")).toBe(flags.length === 0);
      worksAt(`${box.project}/node_modules/.bin/rinstall`);
    }
  });

  test("npm installs it from git into a project", () => {
    const { box, clone, succeed, worksAt } = cloned();
    succeed(["npm", "install", `git+file://${clone}`]);
    worksAt(`${box.project}/node_modules/.bin/rinstall`);
  });

  test("npm installs it from git globally", () => {
    const { box, clone, succeed, worksAt } = cloned();
    succeed(["npm", "install", "-g", "--prefix", box.path("global"), "--install-links", `git+file://${clone}`]);
    worksAt(box.path("global/bin/rinstall"));
    expect(box.read("global/share/man/man1/rinstall.1")).toContain(".TH RINSTALL 1");
  });

  test("two builds in different directories give the same bytes", () => {
    const box = new NpmSandbox();
    const [first, second] = ["one", "somewhere/else"].map((name) => {
      box.succeed(["npm", "ci"], { cwd: box.clone(name) });
      return box.tree(`${name}/dist`, { modes: true });
    });
    expect(Object.keys(first)).toContain("rinstall.js");
    expect(Object.keys({ ...first, ...second }).filter((name) => first[name] !== second[name])).toEqual([]);
  });
});
