import { existsSync, realpathSync } from "node:fs";
import { join, posix, relative, resolve } from "node:path";
import type { Environment } from "../dirs/variables.js";
import { RinstallError, throwIfAny } from "../errors.js";
import { absoluteDirectoriesOf, findProgram, withAbsolutePath } from "../programs.js";
import { sourcePatternOf } from "./deployments.js";
import { matchName } from "./destination.js";
import type { Target } from "./dist-file.js";
import { isIgnoredName } from "./snapshot.js";

const SHORT_HASH = 7;

export class Repository {
  readonly hash?: string;
  /** Absent when HEAD is detached. */
  readonly branch?: string;
  /** Without any credentials. */
  readonly origin?: string;

  private constructor(
    private readonly root: string,
    private readonly ask: (...words: string[]) => string | undefined,
  ) {
    this.hash = ask("rev-parse", "--quiet", "--verify", "HEAD")?.slice(0, SHORT_HASH);
    this.branch = ask("symbolic-ref", "--quiet", "HEAD")?.replace(/^refs\/heads\//, "");
    const remotes = (ask("config", "--get-regexp", "^remote\\..*\\.url$") ?? "").split("\n");
    const remote = remotes.find((line) => line.startsWith("remote.origin.url ")) ?? remotes[0];
    this.origin = remote
      ? remote.slice(Math.max(remote.indexOf(" "), remote.lastIndexOf("@")) + 1).replace(/\?.*/, "")
      : undefined;
  }

  /** Only the directory itself counts, not a repository further up. */
  static async at(root: string, env: Environment): Promise<Repository | undefined> {
    if (!existsSync(join(root, ".git"))) return undefined;
    const git = findProgram("git", absoluteDirectoriesOf(env.PATH));
    if (!git)
      throw new RinstallError("git", `${root} is a git repository, but git is not on PATH`, { hint: "install git" });
    const { spawnSync } = await import("node:child_process");
    // A hook's variables would point at another repository, and a dry run must not even refresh the index.
    const own = {
      ...withAbsolutePath(env),
      GIT_DIR: undefined,
      GIT_WORK_TREE: undefined,
      GIT_INDEX_FILE: undefined,
      GIT_OPTIONAL_LOCKS: "0",
    };
    return new Repository(root, (...words) => {
      const { status, stdout, stderr, error } = spawnSync(git, words, {
        cwd: root,
        env: own,
        encoding: "utf8",
        maxBuffer: 1 << 30,
      });
      if (status === 0 || status === 1) return status === 0 ? stdout.replace(/\n$/, "") : undefined; // 1 is git's "no".
      throw new RinstallError(
        "git",
        `git ${words[0]} failed in ${root}: ${error?.message ?? stderr.trim().split("\n")[0]}`,
        { hint: "install git, or mend the repository" },
      );
    });
  }

  /** Refuses to deploy what is not committed and pushed. Nothing is fetched. Gives the warnings. */
  check(targets: readonly Target[], includesIgnored: boolean): string[] {
    const { branch, origin } = this;
    const status = this.ask("status", "--porcelain", "-z", "--untracked-files=all", "--no-renames") ?? "";
    const changed = status
      .split("\0")
      .filter(Boolean)
      .map((entry) => entry.slice(3).replace(/\/$/, ""));
    const patterns = targets.flatMap((target) => this.patternsOf(target));
    const dirty = changed.filter((path) =>
      patterns.some((pattern) => isDeployedBy(pattern, path.split("/"), includesIgnored)),
    );

    const problems: [string, string][] = [];
    if (dirty.length > 0)
      problems.push([
        `sources have uncommitted changes: ${dirty.slice(0, 10).join(", ")}${dirty.length > 10 ? ", ..." : ""}`,
        "commit them",
      ]);
    if (branch !== undefined && origin !== undefined && this.hash) {
      const upstream = `refs/remotes/origin/${branch}`;
      const ahead =
        this.ask("rev-parse", "--quiet", "--verify", upstream) && this.ask("rev-list", "--count", `${upstream}..HEAD`);
      if (ahead !== "0")
        problems.push([
          ahead
            ? `${branch} is ahead of origin/${branch}, with unpushed commits: ${ahead}`
            : `there is no origin/${branch}`,
          "push the branch",
        ]);
    }
    throwIfAny(
      problems.map(([message, remedy]) => new RinstallError("git", message, { hint: `${remedy}, or pass --force` })),
    );

    const warnings = changed.includes("dist.json") ? ["dist.json has uncommitted changes"] : [];
    if (branch !== "main" && branch !== "master")
      warnings.push(branch === undefined ? "HEAD is detached" : `the branch is ${branch}, not main or master`);
    return warnings;
  }

  /** A commit's author, date and subject, if this repository has it. */
  describe(hash: string): string | undefined {
    const commit = this.ask("rev-parse", "--quiet", "--verify", `${hash}^{commit}`);
    return commit && this.ask("log", "-1", "--no-show-signature", "--format=%h %an %as %s", commit, "--");
  }

  /** A source that is a symlink is followed, so what it leads to must be clean too. */
  private patternsOf(target: Target): string[][] {
    const path = resolve(this.root, sourcePatternOf(target));
    const paths = existsSync(path) ? [path, realpathSync(path)] : [path];
    return paths.map((each) => relative(this.root, each).split(posix.sep).filter(Boolean));
  }
}

/** Also true when the path is above the source, as a changed submodule is. */
function isDeployedBy(pattern: readonly string[], path: readonly string[], includesIgnored: boolean): boolean {
  return path.every((name, index) =>
    index < pattern.length ? matchName(pattern[index] as string, name) : includesIgnored || !isIgnoredName(name),
  );
}
