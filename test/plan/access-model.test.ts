// The same histories, while the packages and an administrator both change access. The kernel says who can read what.

import { spawnSync } from "node:child_process";
import * as fs from "node:fs";
import fc from "fast-check";
import { blake3 } from "hash-wasm";
import { expect, onTestFinished, test } from "vitest";
import { loadXattrs } from "../../src/plan/access/xattrs.js";
import { runsOf } from "../support/cases.js";
import { IS_ROOT, REPO, Sandbox, spec } from "../support/sandbox.js";
import { lacks } from "../support/tools.js";
import { shippedBy, World } from "../support/world.js";

const READERS = [
  { uid: 4001, gid: 4001 },
  { uid: 4002, gid: 4100 },
];
const PATHS = ["lib/p", "etc/one", "etc/two"];
const pkg = fc.constantFrom("a", "a", "a", "b");
const path = fc.constantFrom(...PATHS, "etc/one", "etc/one");
const record = (name, fields) => fc.record({ do: fc.constant(name), ...fields });
const install = record("install", {
  pkg,
  paths: fc.constantFrom(PATHS, PATHS, PATHS, ["lib/p", "etc/two"], ["etc/one"]),
  version: fc.constantFrom("0", "1", "2"),
  mode: fc.constantFrom("0644", "0644", "0640", "0600"),
  owner: fc.constantFrom("", "", "", ", owner: '4001'", ", group: '4100'"),
  hasSecret: fc.boolean(),
  update: fc.constant(true),
  force: fc.boolean(),
  edited: fc.constantFrom("kept", "kept", "merged", "replaced"),
  thereAndBack: fc.boolean(),
});
const CHANGES = [
  ...["600", "600", "640", "644", "664"].map((mode) => ["chmod", mode]),
  ...["4001", ":4100", "0:0"].map((owner) => ["chown", owner]),
  ...["u:4001:r", "u:4001:-", "g:4100:-"].map((entry) => ["setfacl", "-m", entry]),
  ["setfacl", "-b"],
];
const step = fc.oneof(
  { weight: 6, arbitrary: install },
  { weight: 3, arbitrary: record("edit", { path, appends: fc.constant(true) }) },
  { weight: 5, arbitrary: record("access", { path, words: fc.constantFrom(...CHANGES) }) },
  { weight: 1, arbitrary: record("symlink", { path: fc.constant("etc/one"), hidden: fc.boolean() }) },
  { weight: 3, arbitrary: record("rollback", { pkg, force: fc.boolean() }) },
  { weight: 1, arbitrary: record("uninstall", { pkg }) },
);
const secretsIn = (text) => text.match(/user \d+;|secret \d+ \w+;/g) ?? [];

/** For each reader, by path, every file under `root` that they can open. They need not be able to list a directory. */
function viewsOf(root, paths) {
  const read = (name) => {
    try {
      return [[name, fs.readFileSync(`${root}/${name}`, "utf8")]];
    } catch {
      return [];
    }
  };
  try {
    return READERS.map(({ uid, gid }) => {
      process.setegid(gid);
      process.seteuid(uid);
      const view = new Map(paths.flatMap(read));
      process.seteuid(0);
      return view;
    });
  } finally {
    process.setegid(0);
  }
}

class GuardedWorld extends World {
  /** For each reader, the secrets that someone has shown them, and that the administrator has not since closed. */
  shown = READERS.map(() => new Set());
  secrets = 0;
  /** What each reader could open after the last change. */
  views = READERS.map(() => new Map());

  constructor(box, xattrs) {
    super(box);
    this.xattrs = xattrs;
  }

  sourcesOf({ pkg, paths, mode, owner, ...command }) {
    const entries = paths.map(
      (path) =>
        `{src: ${path}, dst: '@prefix@/${path}', mode: '${mode}'${owner}, config: ${path.startsWith("etc")}, tmpl: true}`,
    );
    const text = shippedBy({ pkg, ...command });
    const configOf = (name) => text.replace("same", `@S@ ${name};`);
    const yml = spec({ [pkg]: `vars: {S: none}, files: [${entries}]` }, "0.4.0");
    return { "lib/p": text, "etc/one": configOf("one"), "etc/two": configOf("two"), "install.yml": yml };
  }

  snapshot() {
    const accessOf = (name) => {
      const file = this.box.path("prefix", name);
      const { uid, gid } = fs.lstatSync(file);
      return [uid, gid, this.xattrs.getAttributeSync(file, "system.posix_acl_access")?.toString("hex")];
    };
    // An offer that was more open than its file is closed by the next command, and stays so.
    const files = Object.entries(super.snapshot()).filter(([name]) => !name.endsWith(".new"));
    return Object.fromEntries(files.map(([name, facts]) => [name, [...facts, accessOf(name)]]));
  }

  look() {
    const paths = Object.keys(this.box.tree()).filter((name) => !name.endsWith("/"));
    this.views = viewsOf(this.box.prefix, paths);
  }

  /** In the installed files themselves. */
  liveSecrets() {
    return this.views.map((view) =>
      [...view].flatMap(([name, text]) => (/^var\/|\.new$/.test(name) ? [] : secretsIn(text))),
    );
  }

  /** What the administrator does decides who may see what. */
  administer(work) {
    const before = this.liveSecrets();
    work();
    this.look();
    this.liveSecrets().forEach((after, index) => {
      for (const secret of before[index]) this.shown[index].delete(secret);
      for (const secret of after) this.shown[index].add(secret);
    });
  }

  changeAccess({ path, words: [program, ...words] }) {
    const file = this.box.path("prefix", path);
    if (this.box.exists(file)) expect(spawnSync(program, [...words, file]).status).toBe(0);
  }

  symlink({ path, hidden }) {
    const [file, target] = [this.box.path("prefix", path), `${hidden ? "hidden" : "open"}/linked${this.edits++}`];
    if (!fs.lstatSync(file, { throwIfNoEntry: false })?.isFile()) return;
    fs.mkdirSync(this.box.path("prefix", target, ".."), { recursive: true, mode: hidden ? 0o700 : 0o755 });
    fs.renameSync(file, this.box.path("prefix", target));
    fs.symlinkSync(`../${target}`, file);
  }

  async run(command) {
    const secret = `secret ${this.secrets++}`;
    const result = await super.run({ ...command, set: command.hasSecret ? { S: secret } : undefined });
    if (result !== true) return result;
    this.look();
    for (const [index, view] of this.views.entries()) {
      const shown = this.shown[index];
      // A new secret is for whoever can read the file that it is meant for.
      for (const [name, text] of view) {
        const isMeant = !name.startsWith("var/") && view.has(name.replace(/\.new$/, ""));
        if (isMeant) for (const each of secretsIn(text)) if (each.startsWith(`${secret} `)) shown.add(each);
        expect(
          secretsIn(text).filter((each) => !shown.has(each)),
          `reader ${index} in ${name}`,
        ).toEqual([]);
      }
      await this.expectNothingDerived(view);
    }
    return result;
  }

  /** Of the files that this reader cannot read. */
  async expectNothingDerived(view) {
    const known = [...view].map(([name, text]) => (name.startsWith("var/") ? name + text : "")).join();
    for (const name of PATHS.filter((each) => this.box.exists(`prefix/${each}`) && !view.has(each))) {
      const text = this.box.read(`prefix/${name}`);
      const isOwned = [...this.installed].some((pkg) => view.get(`var/rinstall/${pkg}.pkg`).includes(`${name}"`));
      const isPublicElsewhere = [...view].some(([other, same]) => !other.startsWith("var/") && same === text);
      // Another package's program is looked at only when a command names that package.
      if (name.startsWith("lib") || !isOwned || isPublicElsewhere) continue;
      expect(known.includes(await blake3(text)), `the checksum of ${name}`).toBe(false);
      expect(view.has(`${name}.new`), `the offer for ${name}`).toBe(false);
      this.actions.add("closed");
    }
  }
}

test.skipIf(!IS_ROOT || lacks("setfacl", `${REPO}/node_modules/@napi-rs/xattr`))(
  "no command shows anyone a secret that was kept from them, and a rollback gives the earlier access exactly",
  async () => {
    const box = new Sandbox({}, { isBusy: true });
    fs.chmodSync(box.root, 0o755);
    // Or the readers would have root's groups too.
    const groups = process.getgroups();
    process.setgroups([]);
    onTestFinished(() => process.setgroups(groups));
    const [xattrs, actions] = [await loadXattrs(), new Set()];
    const property = fc.asyncProperty(
      install,
      fc.array(step, { minLength: 6, maxLength: 20 }),
      async (first, steps) => {
        fs.rmSync(box.prefix, { recursive: true, force: true });
        const world = new GuardedWorld(box, xattrs);
        for (const command of [first, ...steps]) {
          if (command.do === "edit") world.administer(() => world.edit(command));
          else if (command.do === "access") world.administer(() => world.changeAccess(command));
          else if (command.do === "symlink") world.administer(() => world.symlink(command));
          else if (command.thereAndBack) await world.thereAndBack(command);
          else await world.run(command);
          await world.check();
        }
        for (const action of world.actions) actions.add(action);
      },
    );
    await fc.assert(property, runsOf(60, 20261219));
    expect([...actions]).toEqual(expect.arrayContaining(["closed", "merge", "restore", "there and back"]));
  },
  600_000,
);
