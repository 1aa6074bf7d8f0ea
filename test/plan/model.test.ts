// Random histories of several packages that compete for the same few paths, against a model of what must stay true.
import { lstatSync, readdirSync, rmSync } from "node:fs";
import fc from "fast-check";
import { blake3 } from "hash-wasm";
import { expect, test } from "vitest";
import { transact } from "../../src/apply/apply.js";
import { prepareInstall } from "../../src/verbs/install.js";
import { openSource } from "../../src/verbs/open.js";
import { prepareUninstall } from "../../src/verbs/uninstall.js";
import { Sandbox, spec } from "../support/sandbox.js";

const PACKAGES = ["a", "b", "c"];
// "x" is a file for some versions and a directory for others.
const PATHS = ["lib/p", "lib/q", "lib/x", "lib/x/inner", "etc/one", "etc/two"];
const pkg = fc.constantFrom(...PACKAGES);
const step = fc.oneof(
  {
    weight: 4,
    arbitrary: fc.record({
      do: fc.constant("install"),
      pkg,
      paths: fc.subarray(PATHS).filter((paths) => !(paths.includes("lib/x") && paths.includes("lib/x/inner"))),
      version: fc.nat(2),
      update: fc.constantFrom(true, true, true, false),
      force: fc.boolean(),
      updateConfig: fc.constantFrom(false, false, true),
    }),
  },
  { weight: 3, arbitrary: fc.record({ do: fc.constant("edit"), path: fc.constantFrom(...PATHS, "etc/one.new") }) },
  { weight: 2, arbitrary: fc.record({ do: fc.constant("uninstall"), pkg }) },
);

class World {
  /** What the user wrote and has not overwritten, by content. */
  written = new Set();
  installed = new Set();
  edits = 0;
  actions = new Set();

  constructor(box) {
    this.box = box;
  }

  edit(path) {
    const file = this.box.path("prefix", path);
    const isFile = (at) => lstatSync(at, { throwIfNoEntry: false })?.isFile();
    if (path === "lib/x/inner" && isFile(this.box.path("prefix/lib/x"))) return;
    if (this.box.exists(file) && !isFile(file)) return;
    if (isFile(file)) this.written.delete(this.box.read(file));
    const text = `user ${this.edits++}`;
    this.box.write({ [file]: text });
    this.written.add(text);
  }

  async run(command) {
    const { box } = this;
    const options = {
      ...command,
      version: `${command.version}`,
      cwd: box.project,
      env: {},
      config: false,
      directories: { prefix: box.prefix },
    };
    let planner = await prepareUninstall([command.pkg], options);
    if (command.do === "install") {
      const list = (top, extra) =>
        command.paths
          .filter((path) => path.startsWith(top))
          .map((path) => `{src: file, dst: ${path.slice(4)}${extra}}`);
      const body = `libs: [${list("lib", "")}], config: [${list("etc", ", use-pkg-name: false")}]`;
      box.source({ file: `${command.pkg} ${command.version}`, "install.yml": spec({ [command.pkg]: body }) });
      planner = await prepareInstall(await openSource(options), options);
    }
    const before = box.tree();
    try {
      const plan = await transact(planner, { sync: false, onWarning: expect.unreachable });
      for (const { action } of plan.operations) this.actions.add(action);
    } catch (error) {
      expect(["conflict", "already-installed", "not-installed", "invalid-destination"], error.stack).toContain(
        error.code,
      );
      expect(box.tree()).toEqual(before);
      return;
    }
    if (command.do === "uninstall") this.installed.delete(command.pkg);
    else this.installed.add(command.pkg);
    for (const path of command.paths ?? []) {
      if (path.startsWith("lib")) expect(box.read(`prefix/${path}`)).toBe(`${command.pkg} ${command.version}`);
    }
  }

  async check() {
    const { box } = this;
    const tree = box.tree();
    expect(Object.values(tree)).toEqual(expect.arrayContaining([...this.written]));
    expect(Object.keys(tree).filter((path) => /\.rinstall-|journal|lock\./.test(path))).toEqual([]);
    const records = box.exists("prefix/var/rinstall")
      ? readdirSync(box.path("prefix/var/rinstall")).filter((name) => name !== "saved")
      : [];
    expect(records).toEqual([...this.installed].sort().map((name) => `${name}.pkg`));

    const owned = new Set();
    for (const name of this.installed) {
      const { files, displaced } = box.record(name);
      for (const { path, checksum } of files) {
        expect(owned, "one owner for each path").not.toContain(path);
        owned.add(path);
        const text = box.read(path);
        if (!this.written.has(text)) expect([text[0], await blake3(text)]).toEqual([name, checksum]);
      }
      for (const { copy } of displaced) expect(box.exists(copy)).toBe(true);
    }
    for (const [path, text] of Object.entries(box.files())) {
      expect(owned.has(box.path("prefix", path)) || this.written.has(text), `${path} is accounted for`).toBe(true);
    }
  }
}

test("no byte that the user wrote is lost, and the records match the disk", async () => {
  const box = new Sandbox();
  const actions = new Set();
  const property = fc.asyncProperty(fc.array(step, { minLength: 8, maxLength: 25 }), async (steps) => {
    rmSync(box.prefix, { recursive: true, force: true });
    const world = new World(box);
    for (const command of [...steps, ...PACKAGES.map((name) => ({ do: "uninstall", pkg: name }))]) {
      if (command.do === "edit") world.edit(command.path);
      else await world.run(command);
      await world.check();
    }
    expect(world.installed.size).toBe(0);
    if (world.edits === 0) expect(box.files()).toEqual({});
    for (const action of world.actions) actions.add(action);
  });
  await fc.assert(property, { seed: Number(process.env.SEED ?? 20261218), numRuns: Number(process.env.RUNS ?? 100) });
  expect([...actions]).toEqual(
    expect.arrayContaining(["set-aside", "restore", "keep", "skip-config", "update-record"]),
  );
}, 600_000);
