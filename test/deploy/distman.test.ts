import { expect, test } from "vitest";
import { COMMAND } from "../support/sandbox.js";
import { Studio, TWO_TARGETS } from "../support/studio.js";
import { lacks } from "../support/tools.js";

const stars = (options = {}) => ({ s: { source: "s/*.py", destination: "{DEPLOY_ROOT}/%1", options } });

test.each([["--delete"], ["--delete -n 0"], ["--prune 0"]])(
  "as dist, %s needs -y, and a piped yes is none",
  (flags) => {
    const box = new Studio().write({ dist: { link: COMMAND } });
    box.deploy();
    box.deploy("--force");
    const dist = (...more) => box.exec([box.path("dist"), ...flags.split(" "), ...more], { input: "y\n" }).status;
    expect([dist(), dist("-d"), box.exists("area/prod/bin/versions/tool.0")]).toEqual([1, 0, true]);
    expect([dist("-y"), box.exists("area/prod/bin/versions/tool.0")]).toEqual([0, false]);
  },
);

test("distman cache says that it is not there", () => {
  const box = new Studio().write({ distman: { link: COMMAND } });
  expect(box.exec([box.path("distman"), "cache"]).stderr).toContain("cache command is not part");
});

test("the environment wins over distman.env, a stack wins over both, and ~ is the home", () => {
  const box = new Studio(TWO_TARGETS, {
    "distman.env": `all: {ENV: site, DEPLOY_ROOT: '~/\${ENV}'}`,
    "qa.env": "all: {DEPLOY_ROOT: ~/qa}",
  });
  const plan = (env, ...flags) => box.ok(["deploy", ...flags], { env }).stdout;
  expect(plan({})).toContain(`${box.prod}/bin`);
  expect(plan({ DEPLOY_ROOT: "", ENV: "dev" })).toContain(`${box.home}/dev/bin`);
  expect(plan({}, "--stack", "qa")).toContain(`${box.home}/qa/bin`);
  box.source({ "distman.env": null });
  expect(plan({ DEPLOY_ROOT: "", ROOT: "~/x" })).toContain(`${box.home}/x/prod/bin`);
});

test("a wildcard continues a link without the suffix, but not another source's", () => {
  const box = new Studio(stars({ strip_suffix: true }), { "s/a.py": "1" });
  box.deploy();
  box.write({
    "area/prod/versions/b.0": "",
    "area/prod/b": { link: "versions/b.0" },
    "area/prod/.b.dist": "source: s/b.sh\n",
  });
  box.source({ "dist.json": JSON.stringify({ targets: stars() }), "s/a.py": "2", "s/b.py": "" }).deploy();
  expect(box.links().sort()).toEqual(["a.1", "b.0", "b.py.0"]);
});

test("a wildcard passes over ignored names, unless they are deployed already", () => {
  const box = new Studio(stars(), { "s/a.py": "", "s/venv.py": "" });
  expect(box.deploy()).not.toContain("venv");
  box.deploy("--all");
  box.source({ "s/venv.py": "2" }).deploy();
  expect(box.links()).toEqual(["a.py.0", "venv.py.1"]);
});

test("--show takes targets that share a destination", () => {
  const box = new Studio({ tool: TWO_TARGETS.tool, other: { ...TWO_TARGETS.tool, source: "pkg/a" } });
  box.deploy("-t", "tool");
  expect(box.deploy("--show")).toContain("tool.0");
  expect(box.refusesDeploy()).toContain("both go to");
});

test("MAX_VERSIONS, the default CACHE_ROOT and a null pipeline hold", () => {
  const tool = { source: "tool", destination: "{CACHE_ROOT}/tool", pipeline: null };
  const box = new Studio({ tool }, {}, { pipeline: { fail: { script: "false" } } });
  Object.assign(box.env, { MAX_VERSIONS: "1", PLATFORM: "linux" });
  for (const text of ["1", "2", "1"]) box.source({ tool: text }).deploy();
  expect(box.tree(`${box.home}/.cache/pipe/prod`).tool).toBe("-> versions/tool.2");
  expect(box.refuses(["deploy"], { env: { MAX_VERSIONS: "x" } })).toContain("whole number");
});

test.skipIf(lacks("git")).each(["--assume-unchanged", "--skip-worktree"])("an edit under %s is refused", (flag) => {
  const box = new Studio();
  box.commit();
  box.git("update-index", flag, "tool");
  box.ok(["deploy"]);
  expect(box.source({ tool: "edited" }).refusesDeploy()).toContain("uncommitted changes: tool");
});

test.skipIf(lacks("git"))("any remote counts as pushed; a detached HEAD and a submodule are checked", () => {
  const box = new Studio();
  box.commit();
  box.git("remote", "add", "hub", box.path("hub"));
  box.git("update-ref", "refs/remotes/hub/other", "HEAD");
  box.ok(["deploy"]);
  box.git("checkout", "-q", "--detach");
  box
    .source({ "pkg/sub/": "" })
    .git("update-index", "--add", "--cacheinfo", `160000,${box.git("rev-parse", "HEAD")},pkg/sub`);
  box.git("commit", "-qm", "a submodule");
  expect(box.refusesDeploy()).toMatch(/pkg\/sub is not initialised[\s\S]*detached, with unpushed commits: 1/);
});

test.each([
  ["exit 1", "its status was 1"],
  ["printf 'dubious\\n\\tgit config --global --add safe.directory /p\\n' >&2; exit 128", "--add safe.directory /p"],
])("a git that does %s stops the deployment", (script, message) => {
  const box = new Studio(TWO_TARGETS, { ".git/": "", "mock/git": `#!/bin/sh\n${script}\n` });
  box.exec(["chmod", "+x", "mock/git"]);
  expect(box.refuses(["deploy"], { env: { PATH: box.path("project/mock") } })).toContain(message);
});
