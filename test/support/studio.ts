import { Sandbox } from "./sandbox.js";

export const TWO_TARGETS = {
  tool: { source: "tool", destination: "{DEPLOY_ROOT}/bin/tool" },
  pkg: { source: "pkg", destination: "{DEPLOY_ROOT}/lib/pkg" },
};

/** A sandbox whose project has a dist.json, and whose DEPLOY_ROOT is "area/prod". */
export class Studio extends Sandbox {
  constructor(targets = TWO_TARGETS, files = {}, rest = {}, options = {}) {
    super(
      { tool: "one\n", "pkg/a": "one\n", ...files, "dist.json": JSON.stringify({ ...rest, targets }, null, 2) },
      options,
    );
    this.write({ "area/": "", "tmp/": "" });
    this.prod = this.path("area/prod");
    Object.assign(this.env, {
      DEPLOY_ROOT: this.prod,
      USER: "studio",
      TMPDIR: this.path("tmp"),
      GIT_CONFIG_NOSYSTEM: "1",
    });
  }

  /** Gives stdout, with the root left out of paths. */
  deploy(...flags) {
    return this.ok(["deploy", "-y", "--no-sync", ...flags]).stdout.replaceAll(`${this.prod}/`, "");
  }

  refusesDeploy(...flags) {
    return this.refuses(["deploy", "-y", ...flags]);
  }

  /** Each link's version. */
  links() {
    const links = Object.entries(this.tree(this.prod)).filter(
      ([path, text]) => text.startsWith("-> versions/") && !path.includes("versions/"),
    );
    return links.map(([, text]) => text.slice("-> versions/".length));
  }

  git(...words) {
    const result = this.exec(["git", "-c", "user.name=test", "-c", "user.email=test@example.invalid", ...words]);
    if (result.status !== 0) throw new Error(result.stderr);
    return result.stdout.trim();
  }

  commit() {
    if (!this.exists("project/.git")) this.git("init", "-q", "-b", "main");
    this.git("add", "-A");
    this.git("commit", "-q", "--allow-empty", "-m", "a change");
    return this.git("rev-parse", "--short=7", "HEAD");
  }
}
