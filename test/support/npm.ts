import { homedir } from "node:os";
import { expect, onTestFinished } from "vitest";
import { REPO, Sandbox } from "./sandbox.js";

/** A sandbox in which npm keeps the machine's registry settings, but has a cache of its own. */
export class NpmSandbox extends Sandbox {
  constructor(files = {}) {
    super(files);
    // Runs before the sandbox's own clean-up, whose time limit is too short for a node_modules on a busy machine.
    onTestFinished(() => void this.write({ ".": null }), 120_000);
    const settings = Object.entries(process.env).filter(([name]) => /proxy|cert|^npm_config_registry$/i.test(name));
    Object.assign(this.env, Object.fromEntries(settings), {
      npm_config_userconfig: process.env.npm_config_userconfig ?? `${homedir()}/.npmrc`,
      npm_config_cache: this.path("cache"),
    });
  }

  /** Runs any program, expects success, and gives its stdout. */
  succeed(words, options = {}) {
    const result = this.exec(words, options);
    expect(result.status, `${words.join(" ")}\n${result.stdout}${result.stderr}`).toBe(0);
    return result.stdout;
  }

  /** Gives the path of a package's tarball: fetched for "name@version", built for a directory. */
  pack(source) {
    const cwd = this.write({ "tarballs/": "" }).path("tarballs");
    return `${cwd}/${this.succeed(["npm", "pack", "--silent", source], { cwd }).trim()}`;
  }

  /** Makes a clean repository of the checkout's files, and gives its path. */
  clone(name) {
    const cwd = this.write({ [`${name}/`]: "" }).path(name);
    const files = this.succeed(["git", "-c", "safe.directory=*", "ls-files", "-co", "--exclude-standard"], {
      cwd: REPO,
    })
      .trim()
      .split("\n")
      .filter((file) => this.exists(`${REPO}/${file}`));
    this.succeed(["cp", "-P", "--parents", ...files, cwd], { cwd: REPO });
    for (const words of [
      ["init", "-q"],
      ["add", "."],
      ["-c", "user.name=test", "-c", "user.email=test@example.invalid", "commit", "-qm", "."],
    ]) {
      this.succeed(["git", ...words], { cwd });
    }
    return cwd;
  }
}
