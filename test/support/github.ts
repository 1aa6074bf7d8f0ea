// A stand-in for GitHub, over https on loopback. It is a process of its own that reads its state from a directory, so
// every call here takes effect at once, and the caller may block on spawnSync.
import { spawn } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { loopbackCertificate } from "./certificate.js";

export const sha256Of = (bytes) => createHash("sha256").update(bytes).digest("hex");

/** Those that no test is using. To empty one is quicker than to start another. */
const idle = [];

/** The test's own until it ends, and the sandbox's commands use it. It lies outside the sandbox, which `refuses` compares. */
export async function githubFor(box) {
  // The benchmark loads this file without vitest.
  const { onTestFinished } = await import("vitest");
  const github = idle.pop() ?? (await startGithub(fs.mkdtempSync(join(tmpdir(), "rinstall-github-"))));
  onTestFinished(() => void idle.push(github.empty()));
  Object.assign(box.env, github.env);
  return github;
}

/** It ends with `stop` or with this process, and then removes `directory`. */
export async function startGithub(directory) {
  const { cert, key } = loopbackCertificate();
  fs.mkdirSync(directory, { recursive: true });
  for (const [name, text] of Object.entries({ "cert.pem": cert, "key.pem": key }))
    fs.writeFileSync(join(directory, name), text);
  const child = spawn(process.execPath, [join(import.meta.dirname, "github-server.mjs"), directory], {
    env: {},
    stdio: ["pipe", "pipe", "inherit"],
  });
  const [line] = await once(child.stdout, "data");
  for (const handle of [child, child.stdin, child.stdout]) handle.unref();
  return new Github(directory, child, JSON.parse(line));
}

class Github {
  #state;
  #count;

  constructor(directory, child, { web, storage }) {
    Object.assign(this, { directory, child, web, storage, api: `${web}/api/v3` });
    /** What a command needs to use it. */
    this.env = { GITHUB_API_URL: this.api, SSL_CERT_FILE: join(directory, "cert.pem") };
    this.empty();
  }

  empty() {
    this.#state = { repositories: {}, renamed: {}, failures: {}, answers: [], delay: 0 };
    this.#count = 0;
    return this.#change(() => {}).forgetRequests();
  }

  #change(edit) {
    edit(this.#state);
    fs.writeFileSync(join(this.directory, "state.new"), JSON.stringify(this.#state));
    fs.renameSync(join(this.directory, "state.new"), join(this.directory, "state.json"));
    return this;
  }

  /** Makes a repository, or changes whether it `isPrivate`. */
  create(repository, { isPrivate } = {}) {
    return this.#change(({ repositories }) => {
      repositories[repository] ??= { id: ++this.#count, releases: [] };
      if (isPrivate !== undefined) repositories[repository].isPrivate = isPrivate;
    });
  }

  /**
   * Adds the newest release, or replaces the one with this tag. An asset is its content, or `{ content, ...fields }`
   * with fields of the API such as `digest` and `state`. `fields` are the release's, such as `prerelease`.
   */
  publish(repository, tag, assets = {}, fields = {}) {
    const stored = Object.entries(assets).map(([name, given]) => {
      const { content, ...own } = given.content === undefined ? { content: given } : given;
      const sum = sha256Of(content);
      fs.writeFileSync(join(this.directory, sum), content);
      return { id: ++this.#count, name, sum, size: Buffer.byteLength(content), fields: own };
    });
    return this.create(repository).#change(({ repositories }) => {
      const { releases } = repositories[repository];
      const old = releases.find((release) => release.tag === tag);
      if (old) Object.assign(old, { assets: stored, fields });
      else releases.unshift({ id: ++this.#count, tag, assets: stored, fields });
    });
  }

  withdraw(repository, tag) {
    return this.#change(({ repositories: { [repository]: found } }) => {
      found.releases = found.releases.filter((release) => release.tag !== tag);
    });
  }

  rename(from, to) {
    return this.#change(({ repositories, renamed }) => {
      repositories[to] = repositories[from];
      renamed[from] = repositories[to].id;
      delete repositories[from];
    });
  }

  /** The one token that is good. It opens the private repositories. */
  acceptToken(token) {
    return this.#change((state) => Object.assign(state, { token }));
  }

  /** Before each answer. */
  delay(milliseconds) {
    return this.#change((state) => Object.assign(state, { delay: milliseconds }));
  }

  /** `how` is a status; "cut" or "stall" for half of the bytes; "damage" for other bytes; or false to mend it. */
  failDownload(assetName, how = 404) {
    return this.#change(({ failures }) => Object.assign(failures, { [assetName]: how }));
  }

  /** Gives `{ status, headers, body }` for every path that holds `part`. The last call wins; no answer undoes it. */
  answer(part, answer) {
    return this.#change((state) => {
      state.answers = [...(answer ? [{ part, ...answer }] : []), ...state.answers.filter((each) => each.part !== part)];
    });
  }

  /** Each as `{ kind, path, headers }`. The kind is "api", "asset" for the way to an asset, or "storage" for its bytes. */
  requests(kind) {
    const lines = fs.readFileSync(join(this.directory, "requests"), "utf8").split("\n").filter(Boolean);
    return lines.map((line) => JSON.parse(line)).filter((request) => !kind || request.kind === kind);
  }

  forgetRequests() {
    fs.writeFileSync(join(this.directory, "requests"), "");
    return this;
  }

  stop() {
    this.child.stdin.end();
  }
}
