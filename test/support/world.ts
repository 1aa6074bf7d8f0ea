// A prefix in which packages and a user act in turn, and what must stay true of it.
import { lstatSync, readdirSync } from "node:fs";
import { blake3 } from "hash-wasm";
import { expect } from "vitest";
import { transact } from "../../src/apply/apply.js";
import { readRecord } from "../../src/record/state.js";
import { prepareInstall } from "../../src/verbs/install.js";
import { openSource } from "../../src/verbs/open.js";
import { prepareRollback } from "../../src/verbs/rollback.js";
import { prepareUninstall } from "../../src/verbs/uninstall.js";
import { filesIn, spec } from "./sandbox.js";

export const shippedBy = ({ pkg, version }) => `${pkg} ${version}\nthe\nsame\nlines\n`;
const editsIn = (text) => text.match(/user \d+;/g) ?? [];

export class World {
  /** What the user wrote and has not overwritten, by content. */
  written = new Set();
  installed = new Set();
  edits = 0;
  actions = new Set();

  constructor(box) {
    this.box = box;
  }

  edit({ path, appends }) {
    const file = this.box.path("prefix", path);
    const isFile = (at) => lstatSync(at, { throwIfNoEntry: false })?.isFile();
    if (path === "lib/x/inner" && isFile(this.box.path("prefix/lib/x"))) return;
    if (this.box.exists(file) && !isFile(file)) return;
    const old = isFile(file) ? this.box.read(file) : "";
    if (!appends) for (const lost of editsIn(old)) this.written.delete(lost);
    const text = `user ${this.edits++};`;
    this.box.write({ [file]: `${appends ? old : ""}${text}\n` });
    this.written.add(text);
  }

  /** All but rinstall's own state, with modes and the files' times. */
  snapshot() {
    const tree = Object.entries(this.box.tree("prefix", { modes: true })).filter(([path]) => !path.startsWith("var/"));
    const timeOf = (path, text) =>
      path.endsWith("/") || text.startsWith("-> ")
        ? ""
        : Math.round(lstatSync(this.box.path("prefix", path)).mtimeMs / 2);
    return Object.fromEntries(tree.map(([path, text]) => [path, [text, timeOf(path, text)]]));
  }

  async thereAndBack(command) {
    const generations = () => Object.keys(this.box.tree(`prefix/var/rinstall/previous/${command.pkg}`))[0];
    const [before, generation] = [this.snapshot(), generations()];
    await this.run(command);
    if (generations() === generation) return;
    const after = this.snapshot();
    // A directory that holds someone else's file outlives the package that made it.
    const essentials = (tree) =>
      Object.entries(tree).filter(
        ([path]) => !path.endsWith("/") || (path in before && path in after) || path.includes("/x/"),
      );
    for (const expected of [before, after]) {
      await this.check();
      expect(await this.run({ do: "rollback", pkg: command.pkg })).toBe(true);
      expect(essentials(this.snapshot())).toEqual(essentials(expected));
    }
    this.actions.add("there and back");
  }

  sourcesOf(command) {
    const list = (top, extra) =>
      command.paths.filter((path) => path.startsWith(top)).map((path) => `{src: file, dst: ${path.slice(4)}${extra}}`);
    const body = `libs: [${list("lib", "")}], config: [${list("etc", ", use-pkg-name: false")}]`;
    return { file: shippedBy(command), "install.yml": spec({ [command.pkg]: body }) };
  }

  async run(command) {
    const { box } = this;
    const edited = { updateConfig: command.edited === "replaced", mergeConfig: command.edited === "merged" };
    const options = {
      ...command,
      ...edited,
      cwd: box.project,
      env: box.env,
      config: false,
      directories: { prefix: box.prefix },
    };
    let planner = await (command.do === "rollback" ? prepareRollback : prepareUninstall)([command.pkg], options);
    if (command.do === "install") {
      box.source(this.sourcesOf(command));
      planner = await prepareInstall(await openSource(options), options);
    }
    const before = box.tree();
    try {
      const plan = await transact(planner, { sync: false, onWarning: expect.unreachable });
      for (const { action } of plan.operations) this.actions.add(action);
    } catch (error) {
      expect(
        ["conflict", "already-installed", "not-installed", "invalid-destination", "cannot-roll-back"],
        error.stack,
      ).toContain(error.code);
      expect(error.message).not.toContain("kept file");
      expect(box.tree()).toEqual(before);
      return error.message;
    }
    if (command.do === "uninstall") this.installed.delete(command.pkg);
    else this.installed.add(command.pkg);
    for (const path of command.paths ?? []) {
      if (path.startsWith("lib")) expect(box.read(`prefix/${path}`)).toBe(shippedBy(command));
    }
    return true;
  }

  async check() {
    const { box } = this;
    const tree = box.tree();
    // What is kept for rollback goes with the next update, so it does not count.
    const lasting = Object.entries(tree).flatMap(([path, text]) => (path.includes("/previous/") ? [] : editsIn(text)));
    expect(lasting).toEqual(expect.arrayContaining([...this.written]));
    expect(Object.keys(tree).filter((path) => /\.rinstall-|journal|lock\./.test(path))).toEqual([]);
    const records = box.exists("prefix/var/rinstall")
      ? readdirSync(box.path("prefix/var/rinstall")).filter((name) => !["saved", "shipped", "previous"].includes(name))
      : [];
    expect(records).toEqual([...this.installed].sort().map((name) => `${name}.pkg`));

    const copied = Object.keys(tree).flatMap(
      (path) => /^var\/rinstall\/(?:shipped|previous)\/(\w+)\//.exec(path)?.[1] ?? [],
    );
    expect([...this.installed]).toEqual(expect.arrayContaining(copied));

    const owned = new Set();
    for (const name of this.installed) {
      const { entries, displaced } = readRecord(box.path("prefix/var/rinstall"), name);
      for (const { path, checksum } of entries) {
        expect(owned, "one owner for each path").not.toContain(path);
        owned.add(path);
        const text = box.read(path);
        if (editsIn(text).length === 0 && !lstatSync(path).isSymbolicLink())
          expect([text[0], await blake3(text)]).toEqual([name, checksum]);
      }
      for (const { copy } of displaced) expect(box.exists(copy)).toBe(true);
    }
    for (const [path, text] of Object.entries(filesIn(tree))) {
      const isUsers = editsIn(text).length > 0 || text.startsWith("-> ") || path.includes("linked");
      expect(owned.has(box.path("prefix", path)) || isUsers, `${path} is accounted for`).toBe(true);
    }
  }
}
