import { describe, expect, test } from "vitest";
import { Studio, TWO_TARGETS } from "../support/studio.js";
import { lacks } from "../support/tools.js";

describe.skipIf(lacks("git"))("in a repository", () => {
  test("each commit makes a new version, unless the target matches by content", () => {
    const box = new Studio({ ...TWO_TARGETS, pkg: { ...TWO_TARGETS.pkg, options: { match: "content" } } });
    const first = box.commit();
    box.deploy();
    const second = box.commit();
    box.deploy();
    expect(box.links()).toEqual([`tool.1.${second}`, `pkg.0.${first}`]);
    expect(box.deploy("-svv")).toMatch(new RegExp(`\n {4}${first} test [\\d-]+ a change\n`));
  });

  test("under one commit, changed pipeline output is a new version", () => {
    const box = new Studio(
      { tool: TWO_TARGETS.tool },
      {},
      { pipeline: { stamp: { script: "echo {STAMP} > {output}" } } },
    );
    const hash = box.commit();
    for (const STAMP of ["a", "a", "b"]) box.ok(["deploy", "-y", "--no-sync"], { env: { STAMP } });
    expect(box.links()).toEqual([`tool.1.${hash}`]);
  });

  test.each([
    [{ tool: "edited" }, "tool"],
    [{ "pkg/deep/er/new": "" }, "pkg/deep/er/new"],
    [{ "pkg/a": null }, "pkg/a"],
    [{ "s/new one.py": "" }, "s/new one.py"],
    [{ "s/old.py": null }, "s/old.py"],
    [{ real: "edited" }, "real"],
  ])("the dirty source %j is refused, and --force deploys it", (change, named) => {
    const more = {
      s: { source: "s/*.py", destination: "{DEPLOY_ROOT}/s/%1" },
      alias: { source: "alias", destination: "{DEPLOY_ROOT}/alias" },
    };
    const box = new Studio({ ...TWO_TARGETS, ...more }, { "s/old.py": "", real: "", alias: { link: "real" } });
    box.commit();
    expect(box.source(change).refuses(["deploy"])).toContain(`uncommitted changes: ${named}\n`);
    expect(box.deploy("--force")).toContain("Updated");
  });

  test("what is not deployed may be dirty; another branch, a detached HEAD and a dirty dist.json only warn", () => {
    const box = new Studio();
    box.commit();
    box.git("checkout", "-qb", "topic");
    box.source({ unrelated: "", "pkg/.a.swp": "", "dist.json": `${box.read("project/dist.json")}\n`, tool: "edited" });
    expect(box.ok(["deploy", "-t", "pkg"]).stderr).toMatch(/dist.json has uncommitted[\s\S]*the branch is topic/);
    box.git("checkout", "-q", "--detach");
    expect(box.ok(["deploy", "-t", "pkg"]).stderr).toContain("detached");
  });

  test("commits must be on origin, whose credentials are never stored or printed", () => {
    const box = new Studio();
    const pushed = box.commit();
    box.git("remote", "add", "origin", "https://me:s3cr@t@example.invalid/studio/tools.git");
    expect(box.refusesDeploy()).toContain("there is no origin/main");
    box.git("update-ref", "refs/remotes/origin/main", pushed);
    const ahead = box.commit();
    expect(box.refusesDeploy()).toContain("ahead of origin/main, with unpushed commits: 1");
    box.git("update-ref", "refs/remotes/origin/main", ahead);
    box.git("reset", "-q", "--hard", pushed);
    expect(box.deploy("--json") + box.deploy("-svv")).not.toContain("s3cr");
    expect(box.read("area/prod/bin/.tool.dist")).toBe(
      `name: tools\norigin: example.invalid/studio/tools.git\nbranch: main\ncommit: ${pushed}\nsource: tool\nauthor: studio\n`,
    );
  });

  test("a branch is measured against the one it tracks, whatever that is called", () => {
    const box = new Studio();
    const pushed = box.commit();
    box.git("remote", "add", "hub", box.path("hub"));
    box.git("update-ref", "refs/remotes/hub/stable", pushed);
    box.git("branch", "-q", "--set-upstream-to", "hub/stable");
    box.ok(["deploy"]);
    box.commit();
    expect(box.refusesDeploy()).toContain("main is ahead of hub/stable, with unpushed commits: 1");
  });

  test("a linked worktree is checked by its own files and commit", () => {
    const box = new Studio();
    const hash = box.commit();
    box.git("worktree", "add", "-q", "-b", "topic", box.path("linked"));
    box.source({ tool: "dirty only in the first worktree" });
    box.deploy(box.path("linked"));
    expect(box.links()).toEqual([`tool.0.${hash}`, `pkg.0.${hash}`]);
    box.write({ "linked/pkg/a": "edited" });
    expect(box.refusesDeploy(box.path("linked"))).toContain("uncommitted changes: pkg/a\n");
  });

  test("an edit inside a submodule is refused, even when git is told to ignore it", () => {
    const box = new Studio(TWO_TARGETS, { "pkg/sub/b": "one\n" });
    for (const words of [
      ["init", "-q"],
      ["add", "b"],
      ["commit", "-qm", "inner"],
    ])
      box.git("-C", "pkg/sub", ...words);
    box.commit();
    box.git("config", "diff.ignoreSubmodules", "all");
    box.ok(["deploy"]);
    expect(box.source({ "pkg/sub/b": "edited" }).refusesDeploy()).toContain("uncommitted changes: pkg/sub/b\n");
  });
});
