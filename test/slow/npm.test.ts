import { readdirSync } from "node:fs";
import { homedir } from "node:os";
import { describe, expect, test } from "vitest";
import { REPO, Sandbox } from "../support/sandbox.js";
import { lacks } from "../support/tools.js";

/** A sandbox with a clean repository of the checkout's files. npm keeps the machine's registry settings. */
function cloned() {
  const box = new Sandbox({ "package.json": "{}" });
  const settings = Object.entries(process.env).filter(([name]) => /proxy|cert|^npm_config_registry$/i.test(name));
  Object.assign(box.env, Object.fromEntries(settings), {
    npm_config_userconfig: process.env.npm_config_userconfig ?? `${homedir()}/.npmrc`,
    npm_config_cache: box.path("cache"),
  });
  const succeed = (words, cwd = box.project) => {
    const result = box.exec(words, { cwd });
    expect(result.status, result.stdout + result.stderr).toBe(0);
    return result.stdout;
  };
  const clone = box.write({ "clone/": "" }).path("clone");
  const files = succeed(["git", "-c", "safe.directory=*", "ls-files", "-co", "--exclude-standard"], REPO)
    .trim()
    .split("\n");
  succeed(["cp", "-P", "--parents", ...files.filter((file) => box.exists(`${REPO}/${file}`)), clone], REPO);
  for (const words of [
    ["init", "-q"],
    ["add", "."],
    ["-c", "user.name=test", "-c", "user.email=test@example.invalid", "commit", "-qm", "."],
  ]) {
    succeed(["git", ...words], clone);
  }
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
  });
});
