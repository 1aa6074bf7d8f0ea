import { existsSync, realpathSync } from "node:fs";
import { join, posix, relative, resolve } from "node:path";
import type { Environment } from "../dirs/variables.js";
import { RinstallError, throwIfAny } from "../errors.js";
import { absoluteDirectoriesOf, findProgram, withAbsolutePath } from "../os/programs.js";
import { sourcePatternOf } from "./deployments.js";
import { matchName } from "./destination.js";
import { type Ask, changesIn } from "./git-changes.js";
import type { DeployProject } from "./project.js";
import { isIgnoredMatch, isIgnoredName } from "./snapshot.js";

const SHORT_HASH = 7;

export class Repository {
  readonly hash?: string;
  /** Absent when HEAD is detached. */
  readonly branch?: string;
  /** Without any credentials. */
  readonly origin?: string;

  private constructor(
    private readonly root: string,
    private readonly ask: Ask,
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
      if (status === 0) return stdout.replace(/\n$/, "");
      // A silent 1 is git's "no", but only to a question.
      if (status === 1 && stderr === "" && words.some((word) => word === "--quiet" || word === "--get-regexp"))
        return undefined;
      const reason = error?.message ?? (stderr.trim().split("\n")[0] || `its status was ${status}`);
      const remedy = /git config .*safe\.directory.*/.exec(stderr ?? "")?.[0];
      throw new RinstallError("git", `git ${words[words[0] === "-C" ? 2 : 0]} failed in ${root}: ${reason}`, {
        hint: remedy ? `if you trust its owner, run: ${remedy}` : "install git, or mend the repository",
      });
    });
  }

  /** Refuses to deploy what is not committed and pushed. Nothing is fetched. Gives the warnings. */
  check({ targets, deployments }: DeployProject, includesIgnored: boolean): string[] {
    const { branch, origin } = this;
    // The patterns also cover deleted files, and the sources also cover ignored names that are deployed.
    const sources = new Set([...targets.map(sourcePatternOf), ...deployments.map(({ source }) => source)]);
    const patterns = [...sources].flatMap((source) => this.patternsOf(source));
    const isDeployed = (path: string): boolean =>
      patterns.some((pattern) => isDeployedBy(pattern, path.split("/"), includesIgnored));
    const { changed, uninitialised } = changesIn(this.root, this.ask, isDeployed);
    const dirty = changed.filter(isDeployed);

    const problems: [string, string][] = [];
    if (dirty.length > 0)
      problems.push([
        `sources have uncommitted changes: ${dirty.slice(0, 10).join(", ")}${dirty.length > 10 ? ", ..." : ""}`,
        "commit them",
      ]);
    for (const path of uninitialised)
      problems.push([`the submodule ${path} is not initialised`, 'run "git submodule update --init --recursive"']);
    const ahead =
      origin !== undefined && this.hash ? this.ask("rev-list", "--count", "HEAD", "--not", "--remotes", "--") : "0";
    if (ahead !== "0") problems.push([`${this.describeUnpushed()}, with unpushed commits: ${ahead}`, "push them"]);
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

  private describeUnpushed(): string {
    const { branch } = this;
    if (branch === undefined) return "HEAD is detached";
    const tracked = this.ask("for-each-ref", "--format=%(upstream:short)", `refs/heads/${branch}`);
    const upstream = tracked || `origin/${branch}`;
    return this.ask("rev-parse", "--quiet", "--verify", upstream)
      ? `${branch} is ahead of ${upstream}`
      : `there is no ${upstream} for ${branch}`;
  }

  /** A source that is a symlink is followed, so what it leads to must be clean too. */
  private patternsOf(source: string): string[][] {
    const path = resolve(this.root, source);
    const paths = existsSync(path) ? [path, realpathSync(path)] : [path];
    return paths.map((each) => relative(this.root, each).split(posix.sep).filter(Boolean));
  }
}

/** Also true when the path is above the source, as a changed submodule is. */
function isDeployedBy(pattern: readonly string[], path: readonly string[], includesIgnored: boolean): boolean {
  return path.every((name, index) =>
    index < pattern.length
      ? matchName(pattern[index] as string, name) &&
        (includesIgnored || !isIgnoredMatch(pattern[index] as string, name))
      : includesIgnored || !isIgnoredName(name),
  );
}
