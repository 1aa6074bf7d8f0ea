import { chmodSync, cpSync, linkSync, readdirSync, statSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { applyPlan, listPackages, planRollback, recover, verifyPackages } from "../../src/index.js";
import { REPO, Sandbox, spec } from "../support/sandbox.js";
import { cannotMount, PRIVATE_MOUNTS } from "../support/tools.js";

const [CONF, KEPT] = ["prefix/etc/foo/c", "prefix/var/rinstall/previous/foo"];
const lines = (first, last = "end") => `${first}\n2\n3\n4\n${last}\n`;
const SPEC = spec("exe: [p], config: [c], data: [d]");
const ONE = { p: "p1", c: lines("one"), "d/same": "same", "d/old/x": "x", "install.yml": SPEC };
const TWO = { p: "p2", c: lines("two"), "d/old": null, "d/new": "new" };

function installed(files = ONE) {
  const box = new Sandbox(files);
  box.install("--pkg-version", "1");
  return {
    box,
    update: (...flags) => box.source(TWO).install("-U", "--pkg-version", "2", ...flags),
    rollback: (...flags) => box.ok(["rollback", "foo", ...box.system, "-y", "--no-sync", ...flags]),
    refusesRollback: () => box.refuses(["rollback", "foo", ...box.system, "-y"]),
    diff: (options) => box.run(["diff", ...box.system], options),
  };
}

describe("rollback", () => {
  test("is a dry run without -y, needs no source, and goes forward the second time", () => {
    const { box, update, rollback } = installed();
    const [one, inode] = [box.files(), statSync(box.path("prefix/bin/p")).ino];
    expect(update().stdout).not.toMatch(/previous|shipped/);
    const two = box.files();
    const kept = readdirSync(box.path(KEPT, "1")).filter((name) => /^\d+$/.test(name));
    expect([kept.length, box.modeOf(KEPT)]).toEqual([3, "700"]);
    expect(kept.map((name) => statSync(box.path(KEPT, "1", name)).ino)).toContain(inode);

    box.write({ project: null, "project/": "" });
    const dry = box.ok(["rollback", "foo", ...box.system]);
    expect([box.files(), dry.stderr]).toEqual([two, expect.stringContaining("foo goes from 2 to 1")]);
    expect(rollback().stdout).toBe(
      dry.stdout.replaceAll("Would install", "Installing").replaceAll("Would remove", "Removing"),
    );
    expect([box.files(), box.record("foo").version]).toEqual([one, "1"]);
    box.ok(["verify", ...box.system]);
    rollback();
    expect([box.files(), box.record("foo").version, readdirSync(box.path(KEPT))]).toEqual([two, "2", ["3"]]);
    box.uninstall("foo");
    expect(box.exists("prefix")).toBe(false);
  });

  test("treats later edits as an update does", () => {
    const { box, update, rollback } = installed();
    update();
    box.write({ [CONF]: "my conf", "prefix/bin/p": "my program" });
    expect(rollback().stderr).toContain("keeps your edits; the restored version goes to");
    expect(box.files()).toMatchObject({ "bin/p": "p1", "etc/foo/c": "my conf", "etc/foo/c.new": lines("one") });
    expect(box.saved()).toEqual(["my program"]);
  });

  test("brings the old configuration back after its successor's offer was taken", () => {
    const { box, update, rollback } = installed();
    box.write({ [CONF]: "mine" });
    update();
    box.exec(["mv", box.path(`${CONF}.new`), box.path(CONF)]);
    rollback();
    expect(box.read(CONF)).toBe(lines("one"));
  });

  test("brings a removed file back as closed as it was, and links as links", () => {
    const box = new Sandbox({ "d/a": "a", "d/private": "secret", "install.yml": spec("libs: [d]") });
    linkSync(box.path("project/d/a"), box.path("project/d/b"));
    box.install();
    chmodSync(box.path("prefix/lib/private"), 0o600);
    box.source({ d: null }).source({ "d/other": "" }).install("-U");
    box.ok(["rollback", "foo", ...box.system, "-y"]);
    expect([box.modeOf("prefix/lib/private"), statSync(box.path("prefix/lib/a")).nlink]).toEqual(["600", 2]);
  });

  test("stays possible after an update that changes nothing, or only repairs", () => {
    const { box, update, rollback } = installed();
    update();
    const state = box.tree();
    update();
    expect(box.tree()).toEqual(state);
    box.write({ "prefix/bin/p": null });
    update();
    rollback();
    expect(box.read("prefix/bin/p")).toBe("p1");
  });

  test.each(["--merge-config", "--update-config"])("also undoes a second run of the update with %s", (flag) => {
    const { box, update, rollback } = installed();
    const before = box.write({ [CONF]: lines("one", "mine") }).files();
    update();
    update(flag);
    rollback();
    expect(box.files()).toEqual(before);
  });

  test("leaves an offer that the next update can still merge", () => {
    const { box, update, rollback } = installed();
    update();
    box.write({ [CONF]: lines("two", "mine") });
    rollback();
    box.source({ c: lines("three") }).install("-U", "--merge-config");
    expect(box.read(CONF)).toBe(lines("three", "mine"));
  });

  test("survives the same files without a version, names what it cannot bring back, and goes with --no-keep", () => {
    const { box, update, rollback } = installed();
    update();
    expect(box.install("-U").stderr).toContain("up to date");
    box.write({ "prefix/share/foo/same": null });
    expect(rollback().stderr).toContain("foo/same cannot be brought back");
    update();
    update("--no-keep");
    expect(box.exists(KEPT)).toBe(false);
  });

  test("stays possible after the same files are given their forgotten version", () => {
    const { box, update, rollback } = installed();
    box.source(TWO).install("-U");
    update();
    expect(box.record("foo").version).toBe("2");
    expect(rollback().stderr).toContain("foo goes from 2 to 1");
    expect(box.read("prefix/bin/p")).toBe("p1");
  });

  test("keeps owning configuration that the update put back, and the user then edited", () => {
    const { box, update, rollback } = installed();
    box.write({ [CONF]: null });
    update();
    box.write({ [CONF]: "mine" });
    rollback();
    expect(box.ok(["files", "foo", ...box.system]).stdout).toContain(box.path(CONF));
    update();
    expect(box.files("prefix/etc/foo")).toEqual({ c: "mine", "c.new": lines("two") });
  });

  test("is not spoilt by a write to another name of a replaced file", () => {
    const { box, update, rollback } = installed();
    linkSync(box.path("prefix/bin/p"), box.path("other-name"));
    box.write({ "prefix/share/foo/old/x": "mine" });
    update();
    box.write({ "other-name": "later", [`prefix/var/rinstall/saved/foo-1${box.prefix}/share/foo/old/x`]: "later" });
    rollback();
    expect(box.files()).toMatchObject({ "bin/p": "p1", "share/foo/old/x": "mine" });
  });

  test("is no reason to refuse an update of an edited file that its owner cannot read", () => {
    const box = new Sandbox(ONE);
    box.install();
    box.source(TWO).write({ "prefix/bin/p": { text: "mine", mode: 0o200 } });
    box.ok(["install", ...box.system, "-U", "-y"], box.unprivileged());
    box.exec(["chmod", "-R", "u+r", box.prefix]);
    expect([box.read("prefix/bin/p"), box.saved()]).toEqual(["p2", ["mine"]]);
  });

  test("is refused before any change if a kept file is damaged or gone", () => {
    const { box, update, refusesRollback } = installed();
    update();
    expect(box.write({ [`${KEPT}/1/0`]: "p?", [`${KEPT}/1/1`]: null }) && refusesRollback()).toMatch(
      /bin\/p no longer matches its checksum[\s\S]*is missing/,
    );
    expect(box.write({ [`${KEPT}/1/manifest.json`]: "{}" }) && refusesRollback()).toContain(
      "manifest.json is missing or damaged",
    );
  });

  test("has nothing to go back to after a first install, with --no-keep, or under a destdir", () => {
    const { box, update, refusesRollback } = installed();
    expect(refusesRollback()).toContain("no earlier version of foo");
    update();
    box.source({ p: "p3" }).install("-U", "--no-keep");
    expect([box.exists("prefix/var/rinstall/previous"), refusesRollback()]).toEqual([
      false,
      expect.stringContaining("--no-keep"),
    ]);
    const staged = ["install", "--no-config", "--prefix", "/usr", "-D", box.path("stage"), "-yU"];
    box.ok(staged);
    box.source({ p: "p4" }).ok(staged);
    expect(Object.keys(box.tree("stage/usr/var/rinstall"))).toEqual(["foo.pkg"]);
    expect(box.read("stage/usr/var/rinstall/foo.pkg")).not.toMatch(new RegExp(`installed|${box.root}`));
  });

  test.skipIf(cannotMount())("works with the records on another file system, and a full one loses nothing", () => {
    const box = new Sandbox({ p: "1".repeat(300_000), "install.yml": spec("exe: [p]") }).write({ "prefix/var/": "" });
    const script = `mount -t tmpfs -o size=1m none "$0/var" && r() { "$NODE" "$COMMAND" "$@" --no-config --prefix "$0" -qy; } && NODE=$1 COMMAND=$2
      r install && echo two > p && r install -U && r rollback foo && wc -c < "$0/bin/p"
      cat /dev/zero > "$0/var/filler" 2>/dev/null; truncate -s -100K "$0/var/filler"
      r install -U; wc -c < "$0/bin/p"; r install -U --no-keep && cat "$0/bin/p"`;
    const { stdout, stderr } = box.run([], { through: [...PRIVATE_MOUNTS, "sh", "-c", script, box.prefix] });
    expect([stdout, stderr]).toEqual(["300000\n300000\ntwo\n", expect.stringContaining("pass --no-keep")]);
  });
});

describe("--merge-config", () => {
  test("applies a clean merge, sets the user's file aside, and still counts it as edited", () => {
    const { box, update, rollback } = installed();
    chmodSync(box.write({ [CONF]: lines("one", "mine") }).path(CONF), 0o600);
    expect(update("--merge-config").stdout).toContain("Merging c -> ");
    expect([box.read(CONF), box.modeOf(CONF), box.exists(`${CONF}.new`), box.saved()]).toEqual([
      lines("two", "mine"),
      "600",
      false,
      [lines("one", "mine")],
    ]);
    expect(box.ok(["verify", ...box.system]).stdout).toContain("edited");
    rollback();
    expect(box.read(CONF)).toBe(lines("one", "mine"));
    box.uninstall("foo");
    expect(box.read(CONF)).toBe(lines("one", "mine"));
  });

  test.each([
    ["a clash", lines("mine")],
    ["a binary file", lines("one", "\0")],
  ])("leaves %s alone, with an offer", (_name, text) => {
    const { box, update } = installed();
    box.write({ [CONF]: text });
    expect(update("--merge-config").stderr).toContain("cannot be merged");
    expect([box.read(CONF), box.read(`${CONF}.new`)]).toEqual([text, lines("two")]);
  });

  test("takes up an offer that has waited through several updates, also from an archive", () => {
    const { box, update } = installed();
    box.write({ [CONF]: lines("one", "mine") });
    update();
    box.source({ c: `zero\n${lines("two")}` }).install("-U");
    box.ok(["tarball", "--tarball-name", "r"]);
    box.install("-U", "--merge-config", "r.tar.gz");
    expect([box.read(CONF), box.exists(`${CONF}.new`)]).toEqual([`zero\n${lines("two", "mine")}`, false]);
  });
});

describe("diff", () => {
  test("shows edits, then the waiting offer, with status 1", () => {
    const { box, update, diff } = installed();
    expect(diff()).toMatchObject({ status: 0, stdout: "" });
    const path = box.write({ [CONF]: lines("one", "mine") }).path(CONF);
    const edits = `--- ${path} (shipped)\n+++ ${path}\n@@ -2,4 +2,4 @@\n 2\n 3\n 4\n-end\n+mine\n`;
    expect(diff()).toMatchObject({ status: 1, stdout: edits });
    update();
    const offer = `--- ${path}\n+++ ${path}.new\n@@ -1,5 +1,5 @@\n-one\n+two\n 2\n 3\n 4\n-mine\n+end\n`;
    expect(diff().stdout).toBe(edits + offer);
    // Once the offer is dealt with, it is the version to compare with.
    box.write({ [CONF]: lines("two", "mine"), [`${CONF}.new`]: null });
    expect(diff().stdout).toBe(edits);
  });

  test("names both targets of a changed symlink", () => {
    const { box, diff } = installed({ "c/site": { link: "a" }, "install.yml": spec("config: [c]") });
    box.write({ "prefix/etc/foo/site": null }).write({ "prefix/etc/foo/site": { link: "b" } });
    expect(diff().stdout).toContain("site is a symlink to b, but was shipped as a symlink to a");
  });

  test.skipIf(process.geteuid() !== 0)("shows nobody a file that they could not read", () => {
    const box = new Sandbox({
      open: "open\n",
      secret: "secret\n",
      "install.yml": spec("config: [open, {src: secret, mode: 600}]", "0.3.0"),
    });
    const asUser = box.unprivileged();
    box.install();
    box.write({ open: "edited\n", secret: "password\n" }, "prefix/etc/foo");
    const { stdout, stderr } = box.run(["diff", ...box.system], asUser);
    expect([stdout, stderr]).toEqual([
      expect.stringMatching(/-open\n\+edited\n$/),
      expect.stringContaining("secret is not compared"),
    ]);
    expect(box.exec(["grep", "-rl", "^secret", box.prefix], asUser).stdout).toBe("");
  });
});

describe("what is installed", () => {
  test("list --long and --json give the version, date, size and source, and mark an offer", () => {
    const { box, update } = installed();
    box.write({ [CONF]: "mine" });
    update();
    const [summary] = JSON.parse(box.ok(["list", ...box.system, "--json"]).stdout).packages;
    expect(summary).toMatchObject({
      name: "foo",
      version: "2",
      files: 5,
      size: 23,
      source: { type: "directory", location: box.project },
      waiting: [box.path(`${CONF}.new`)],
    });
    expect(Math.abs(Date.parse(summary.installed) - statSync(summary.record).mtimeMs)).toBeLessThan(60_000);
    const [head, row] = box
      .ok(["list", ...box.system, "--long"])
      .stdout.split("\n")
      .map((line) => line.split(/ {2,}/));
    expect([head, row]).toEqual([
      ["NAME", "VERSION", "DATE", "FILES", "SIZE", "SOURCE"],
      ["foo", "2", summary.installed.slice(0, 10), "5", "23 B", box.project, "(1 .new waiting)"],
    ]);
    expect(box.ok(["list", ...box.system]).stdout).toBe("foo\n");
  });

  test("a package in another usual place is pointed out, with a command that works", () => {
    const box = new Sandbox(ONE);
    const root = ["--destdir", box.path("root")];
    box.ok(["install", "--prefix", "/usr", "--localstatedir", "/var", "-y", ...root]);
    expect(box.ok(["list", "--user", ...root]).stderr).toContain(
      '"rinstall list --prefix /usr --localstatedir /var --destdir',
    );
    const [, command] = /run: rinstall (.*)/.exec(box.refuses(["uninstall", "foo", "--user", "-y", ...root]));
    box.ok(command.split(" "));
    expect(box.tree("root")).toEqual({});
  });

  test("the library lists, verifies, rolls back and recovers", async () => {
    const { box, update } = installed();
    update();
    const site = { config: false, env: {}, directories: { prefix: box.prefix } };
    await applyPlan(await planRollback(["foo"], site));
    expect(await listPackages(site)).toMatchObject([{ name: "foo", version: "1" }]);
    box.write({ "prefix/bin/p": null, "prefix/var/rinstall/journal": "" });
    expect(await verifyPackages([], site)).toMatchObject([{ path: box.path("prefix/bin/p"), problem: "missing" }]);
    expect(await recover(site)).toEqual({ changed: true, recovery: "undone", warnings: [] });
  });
});

/** Copies a stored sample into the sandbox, whose prefix takes the place of the sample's. */
function opened(sample) {
  const box = new Sandbox({ ...ONE, ...TWO });
  cpSync(`${REPO}/fixtures/formats/${sample}`, box.prefix, { recursive: true });
  for (const path of Object.keys(box.tree()).filter((each) => /\.(pkg|json)$/.test(each)))
    box.write({ [`prefix/${path}`]: box.read(`prefix/${path}`).replaceAll("/opt/sample", box.prefix) });
  return box;
}

test("a package that 0.3.0 installed can be listed, diffed, updated, rolled back and uninstalled", () => {
  const box = opened("installed-0.3.0").write({ [CONF]: lines("one", "mine") });
  const before = box.files();
  expect(box.ok(["list", ...box.system, "--long"]).stdout).toMatch(/^foo +- +- +4 +21 B +-$/m);
  expect(box.run(["diff", ...box.system])).toMatchObject({
    status: 1,
    stdout: expect.stringContaining("what was shipped is unknown"),
  });
  box.install("-U", "--merge-config");
  expect([box.read(CONF), box.read(`${CONF}.new`)]).toEqual([lines("one", "mine"), lines("two")]);
  box.ok(["rollback", "foo", ...box.system, "-y"]);
  expect(box.files()).toEqual(before);
  box.uninstall("foo");
  expect(box.files()).toEqual({ "etc/foo/c": lines("one", "mine") });
});

test("the sample of what an update keeps, format 1, rolls back", () => {
  const box = opened("previous-1");
  box.ok(["rollback", "foo", ...box.system, "-y"]);
  expect(box.files()).toEqual({
    "bin/p": "p1",
    "etc/foo/c": lines("one"),
    "share/foo/same": "same",
    "share/foo/old/x": "x",
  });
});
