import { spawn, spawnSync } from "node:child_process";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { expect, onTestFinished } from "vitest";
import { findProgram } from "../../src/os/programs.js";
import { IS_THOROUGH } from "./cases.js";
import { runInResident, suitsResident } from "./resident.js";

export const REPO = resolve(import.meta.dirname, "../..");
export const COMMAND = join(REPO, "dist/rinstall.js");
export const IS_ROOT = process.geteuid() === 0;
export const NOBODY = 65534;

/** Every path under `root`: a directory ends in "/", a symlink shows its target, a file its mode and content. */
export function treeOf(root, { modes = false } = {}) {
  const tree = {};
  const visit = (relative) => {
    const entries = fs.readdirSync(`${root}/${relative}`, { withFileTypes: true });
    for (const entry of entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
      const path = relative + entry.name;
      const file = `${root}/${path}`;
      const mode = modes ? `${(fs.lstatSync(file).mode & 0o7777).toString(8)} ` : "";
      if (entry.isDirectory()) {
        tree[`${path}/`] = mode;
        visit(`${path}/`);
      } else if (entry.isSymbolicLink()) tree[path] = `-> ${fs.readlinkSync(file)}`;
      else tree[path] = entry.isFile() ? mode + fs.readFileSync(file, "latin1") : "special";
    }
  };
  if (fs.existsSync(root)) visit("");
  return tree;
}

/** Files and symlinks only, without rinstall's own state. */
export function filesIn(tree) {
  return Object.fromEntries(Object.entries(tree).filter(([name]) => !/\/$|(var|share)\/rinstall\//.test(name)));
}

/** A container's is often too small. */
function memoryDirectory() {
  try {
    fs.accessSync("/dev/shm", fs.constants.W_OK);
    const { bavail, bsize } = fs.statfsSync("/dev/shm");
    return bavail * bsize > 2 ** 30 ? "/dev/shm" : tmpdir();
  } catch {
    return tmpdir();
  }
}

function remove(root) {
  try {
    fs.rmSync(root, { recursive: true, force: true });
  } catch {
    spawnSync("chmod", ["-R", "u+rwX", root]);
    fs.rmSync(root, { recursive: true, force: true });
  }
}

/** A scratch directory with a project, a home and a prefix, in which the built command runs. */
export class Sandbox {
  /** One that `isBusy` runs thousands of commands. It lies in memory, and its rpm and pacman know of no package. */
  constructor(files = {}, { isBusy = false } = {}) {
    this.root = fs.realpathSync(fs.mkdtempSync(join(isBusy ? memoryDirectory() : tmpdir(), "rinstall-test-")));
    onTestFinished(() => remove(this.root));
    this.project = this.path("project");
    this.home = this.path("home");
    this.prefix = this.path("prefix");
    fs.mkdirSync(this.project);
    fs.mkdirSync(this.home);
    // No dpkg database, unless a test makes one: the machine's own takes a second to list.
    this.env = { PATH: process.env.PATH, HOME: this.home, TMPDIR: this.root, DPKG_ADMINDIR: this.path("dpkg") };
    // No address, so a test that starts no stand-in fails before it connects to anything.
    this.env.GITHUB_API_URL = "none";
    /** Flags that keep a system-scope command inside the sandbox, whatever /etc/rinstall.yml says. */
    this.system = ["--no-config", "--prefix", this.prefix];
    this.isBusy = isBusy;
    if (isBusy) {
      const silent = { link: findProgram("true", ["/usr/bin", "/bin"]) };
      this.write({ rpm: silent, pacman: silent, "pacman-conf": silent }, "silent");
      this.env.PATH = `${this.path("silent")}:${this.env.PATH}`;
    }
    this.source(files);
  }

  path(...parts) {
    return resolve(this.root, ...parts);
  }

  /** A value is content, `{ link }`, `{ text, mode }`, or null to delete; a name that ends in "/" is a directory. */
  write(files, base = ".") {
    for (const [name, value] of Object.entries(files)) {
      const path = this.path(base, name);
      if (value === null) {
        fs.rmSync(path, { recursive: true, force: true });
        continue;
      }
      fs.mkdirSync(name.endsWith("/") ? path : dirname(path), { recursive: true });
      if (name.endsWith("/")) continue;
      if (typeof value.link === "string") fs.symlinkSync(value.link, path);
      else fs.writeFileSync(path, value.text ?? value);
      if (value.mode) fs.chmodSync(path, value.mode);
    }
    return this;
  }

  source(files) {
    return this.write(files, "project");
  }

  read(path) {
    return fs.readFileSync(this.path(path), "utf8");
  }

  exists(path) {
    return fs.lstatSync(this.path(path), { throwIfNoEntry: false }) !== undefined;
  }

  modeOf(path) {
    return (fs.statSync(this.path(path)).mode & 0o7777).toString(8);
  }

  tree(path = "prefix", options = {}) {
    return treeOf(this.path(path), options);
  }

  files(path = "prefix") {
    return filesIn(this.tree(path));
  }

  /** The contents of all set-aside copies. */
  saved() {
    return Object.values(this.files("prefix/var/rinstall/saved"));
  }

  record(pkg) {
    return JSON.parse(this.read(`prefix/var/rinstall/${pkg}.pkg`));
  }

  /** Runs any program. `through` is a command to wrap it in. */
  exec(words, { env = {}, through = [], ...options } = {}) {
    const [program, ...rest] = [...through, ...words];
    const result = spawnSync(program, rest, {
      cwd: this.project,
      encoding: "utf8",
      maxBuffer: 1 << 28,
      ...options,
      env: { ...this.env, ...env },
    });
    if (result.error && result.error.code !== "EPIPE") throw result.error;
    return result;
  }

  /**
   * Runs the built command in a resident process, whose id outlives the run and whose outputs are files. It gets a
   * process of its own if it is to be `fresh`, or if an option needs one.
   */
  run(words, { fresh = Boolean(process.env.FRESH), ...given } = {}) {
    const command = this.command ?? COMMAND;
    const options = { cwd: this.project, ...given, env: { ...this.env, ...given.env } };
    const result =
      !fresh && suitsResident(options)
        ? runInResident(command, words, options, command === COMMAND && !IS_THOROUGH)
        : this.exec([process.execPath, command, ...words], options);
    expect(result.stderr).not.toMatch(/^\s+at .*:\d+|unexpected failure/m);
    return result;
  }

  ok(words, options = {}) {
    const result = this.run(words, options);
    expect(result.status, result.stderr).toBe(0);
    return result;
  }

  /** Expects a failure that changes nothing in the sandbox, and gives its stderr. */
  refuses(words, { status = 1, ...options } = {}) {
    const before = this.tree(".", { modes: true });
    const result = this.run(words, options);
    expect(result.status, result.stdout + result.stderr).toBe(status);
    expect(this.tree(".", { modes: true })).toEqual(before);
    return result.stderr;
  }

  install(...flags) {
    return this.ok(["install", ...this.system, "-y", "--no-sync", ...flags]);
  }

  uninstall(...flags) {
    return this.ok(["uninstall", ...this.system, "-y", "--no-sync", ...flags]);
  }

  refusesInstall(...flags) {
    return this.refuses(["install", ...this.system, "-y", ...flags]);
  }

  /** Starts the command without waiting. `done` resolves to its result. */
  start(words, { through = [], env = {}, ...options } = {}) {
    const [program, ...rest] = [...through, process.execPath, COMMAND, ...words];
    const child = spawn(program, rest, { cwd: this.project, env: { ...this.env, ...env }, ...options });
    const output = { stdout: "", stderr: "" };
    for (const stream of ["stdout", "stderr"]) {
      child[stream]?.on("data", (text) => {
        output[stream] += text;
      });
    }
    onTestFinished(() => void child.kill("SIGKILL"));
    const done = new Promise((finish) => child.on("close", (status, signal) => finish({ ...output, status, signal })));
    return { child, output, done };
  }

  /** Options that run the command as an ordinary user who owns the sandbox, even when the tests run as root. */
  unprivileged() {
    if (!IS_ROOT) return {};
    // The checkout may lie where that user cannot read it.
    fs.cpSync(join(REPO, "dist"), this.path("dist"), {
      recursive: true,
      filter: (path) => !path.endsWith("/dist/types"),
    });
    this.command = this.path("dist/rinstall.js");
    spawnSync("chown", ["-R", `${NOBODY}:${NOBODY}`, this.root]);
    return { uid: NOBODY, gid: NOBODY };
  }
}

/** An install.yml. Each package's body is YAML in flow style, without the braces. */
export function spec(packages, version = "0.2.0") {
  const bodies = typeof packages === "string" ? { foo: packages } : packages;
  return `rinstall: ${version}\npkgs:\n${Object.entries(bodies)
    .map(([name, body]) => `  ${name}: {${body}}\n`)
    .join("")}`;
}

export async function until(condition) {
  for (const end = Date.now() + 30_000; ; ) {
    const start = Date.now();
    if (condition()) return;
    if (start > end) throw new Error(`never happened: ${condition}`);
    // Looking takes a fifth of the time at most, which leaves the rest to what is awaited.
    await new Promise((resume) => setTimeout(resume, 2 + 4 * (Date.now() - start)));
  }
}
