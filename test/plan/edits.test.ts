import { chmodSync, chownSync, statSync, utimesSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { settledStampOf } from "../../src/record/stamp.js";
import { IS_ROOT, NOBODY, Sandbox, spec, until } from "../support/sandbox.js";

const CONF = "prefix/etc/foo/c";

describe("configuration", () => {
  const configured = () => new Sandbox({ c: "O", "install.yml": spec("config: [c]") });

  test.each([
    ["missing", null, "N", [], { c: "N" }, []],
    ["equal to the new", "N", "N", [], { c: "N" }, []],
    ["unedited", "O", "N", [], { c: "N" }, []],
    ["edited, and not changed by the package", "L", "O", [], { c: "L" }, []],
    ["edited and changed", "L", "N", [], { c: "L", "c.new": "N" }, []],
    ["edited, with --force", "L", "N", ["--force"], { c: "L", "c.new": "N" }, []],
    ["edited, with --update-config", "L", "N", ["--update-config"], { c: "N" }, ["L"]],
    ["unedited, with --update-config", "O", "N", ["--update-config"], { c: "N" }, []],
  ])("%s", (_name, local, shipped, flags, expected, saved) => {
    const box = configured();
    box.install();
    const { stderr } = box
      .write({ [CONF]: local })
      .source({ c: shipped })
      .install("-U", ...flags);
    expect(box.tree("prefix/etc/foo")).toEqual(expected);
    expect(box.saved()).toEqual(saved);
    expect(stderr.includes("c.new")).toBe("c.new" in expected);
    box.uninstall("foo");
    expect(box.files()).toEqual(expected.c === "L" ? { "etc/foo/c": "L" } : {});
  });

  test.each(["mine", "O"])("that was there first (%s) is kept for good", (local) => {
    const box = configured().write({ [CONF]: local });
    expect(box.install("--force").stdout).toContain(`Skipping config c -> ${box.path(CONF)}`);
    box.uninstall("foo", "--force");
    expect(box.files()).toEqual({ "etc/foo/c": local });
  });

  test("that was there first comes back after --update-config and uninstall", () => {
    const box = configured().write({ [CONF]: "mine" });
    box.install("--update-config");
    expect([box.read(CONF), box.saved()]).toEqual(["O", ["mine"]]);
    box.uninstall("foo");
    expect(box.tree()).toEqual({ "etc/": "", "etc/foo/": "", "etc/foo/c": "mine" });
  });

  test("an edited .new is set aside, a deleted one is not offered again, and a merged one goes", () => {
    const box = configured();
    box.install();
    box
      .write({ [CONF]: "L" })
      .source({ c: "N" })
      .install("-U");
    box
      .write({ [`${CONF}.new`]: "notes" })
      .source({ c: "N2" })
      .install("-U");
    expect([box.read(`${CONF}.new`), box.saved()]).toEqual(["N2", ["notes"]]);
    box.write({ [`${CONF}.new`]: null }).install("-U");
    expect(box.exists(`${CONF}.new`)).toBe(false);
    box.source({ c: "N3" }).install("-U");
    box.write({ [CONF]: "N3" }).install("-U");
    expect(box.tree("prefix/etc/foo")).toEqual({ c: "N3" });
  });

  test("dropped by an update goes only if unedited", () => {
    const box = new Sandbox({ c: "O", d: "O", "install.yml": spec("config: [c, d]") });
    box.install();
    box
      .write({ [CONF]: "L" })
      .source({ "install.yml": spec("") })
      .install("-U");
    expect(box.files()).toEqual({ "etc/foo/c": "L" });
  });

  test("keeps the mode and owner that the user gave it", () => {
    const box = configured();
    box.install();
    chmodSync(box.path(CONF), 0o600);
    if (IS_ROOT) chownSync(box.path(CONF), NOBODY, NOBODY);
    for (const version of ["N", "N2"]) box.source({ c: version }).install("-U");
    expect([box.read(CONF), box.modeOf(CONF), statSync(box.path(CONF)).uid]).toEqual([
      "N2",
      "600",
      IS_ROOT ? NOBODY : process.getuid(),
    ]);
  });

  test("replaced by a symlink is not written through", () => {
    const box = configured();
    box.install();
    box.write({ [CONF]: null, dotfile: "O" }).write({ [CONF]: { link: box.path("dotfile") } });
    box.source({ c: "N" }).install("-U");
    expect([box.read("dotfile"), box.read(`${CONF}.new`)]).toEqual(["O", "N"]);
  });
});

describe("other files", () => {
  const program = () => new Sandbox({ a: "v1", "install.yml": spec("exe: [a]") });

  test("each edit is set aside where the output says, and no copy is overwritten", () => {
    const box = program();
    box.install();
    for (const edit of ["first", "second"]) {
      const { stdout } = box.write({ "prefix/bin/a": edit }).install("-U");
      expect(box.read(/Setting aside .* -> (.*)/.exec(stdout)[1])).toBe(edit);
    }
    expect(box.write({ "prefix/bin/a": "third" }).uninstall("foo", "-q").stderr).toContain("saved/foo-3");
    expect([box.files(), box.saved(), box.modeOf("prefix/var/rinstall/saved")]).toEqual([
      {},
      ["first", "second", "third"],
      "700",
    ]);
  });

  test("only uninstall --force deletes edits", () => {
    const box = new Sandbox({ a: "a", "install.yml": spec("exe: [a], config: [a], libs: [a]") });
    box.install();
    box.write({ "bin/a": "edit", "etc/foo/a": "edit", "lib/a": null }, "prefix").uninstall("foo", "--force");
    expect(box.exists("prefix")).toBe(false);
  });

  test("equal size and modification time prove nothing, on either side", async () => {
    const box = new Sandbox({ "d/a": "v1", "install.yml": spec("data: [d]") });
    const [source, installed] = [box.path("project/d/a"), box.path("prefix/share/foo/a")];
    const rewrite = (path, text) => {
      box.exec(["cp", "-p", path, box.path("times")]);
      box.write({ [path]: text }).exec(["touch", "-r", box.path("times"), path]);
    };
    utimesSync(source, 1, 1);
    box.install();
    await until(() => settledStampOf(statSync(installed), Date.now()));
    box.source({ "d/b": "makes the update store stamps" }).install("-U");
    expect(Object.keys(box.record("foo").files[0])).toEqual(expect.arrayContaining(["stamp", "sourceStamp"]));
    rewrite(installed, "me");
    rewrite(source, "v2");
    box.install("-U");
    expect([box.read(installed), box.saved()]).toEqual(["v2", ["me"]]);
  });
});

describe("an update", () => {
  test("touches only what changed, and removes what was dropped", () => {
    const box = new Sandbox({
      "d/same": "s",
      "d/changed": "1",
      "d/mode": "m",
      "d/old/gone": "g",
      "install.yml": spec("data: [d]"),
    });
    box.install("--update");
    const identityOf = (path) => ["ino", "ctimeMs"].map((key) => statSync(box.path("prefix", path))[key]);
    const same = identityOf("share/foo/same");
    const { stdout } = box
      .source({ "d/changed": "2", "d/old": null, "d/added": "a", "d/mode": { text: "m", mode: 0o755 } })
      .install("-U");
    expect(stdout.match(/(?<=Installing )\S+|(?<=Removing ).*/g)).toEqual([
      box.path("prefix/share/foo/old/gone"),
      "d/added",
      "d/changed",
      "d/mode",
      "pkginfo",
    ]);
    expect(box.tree("prefix/share/foo", { modes: true })).toEqual({
      added: "644 a",
      changed: "644 2",
      mode: "755 m",
      same: "644 s",
    });
    expect(identityOf("share/foo/same")).toEqual(same);

    const record = identityOf("var/rinstall/foo.pkg");
    expect(box.install("-U").stdout).toBe(">>> Package foo\n");
    expect(identityOf("var/rinstall/foo.pkg")).toEqual(record);
  });

  test("turns a file, a directory and a symlink into each other", () => {
    const shapes = [{ x: "file" }, { "x/deep/y": "y", "x/z": "z" }, { x: { link: "other" } }];
    const box = new Sandbox({ "d/other/y": "untouched", "install.yml": spec("data: [d]") });
    for (const index of [0, 1, 2, 1, 0, 2, 0]) {
      box.write({ x: null }, "project/d").write(shapes[index], "project/d").install("-U");
      expect(box.tree("prefix/share/foo")).toEqual(box.tree("project/d"));
    }
    box.uninstall("foo");
    expect(box.exists("prefix")).toBe(false);
  });

  test("does not replace a directory that holds someone's file", () => {
    const box = new Sandbox({ "d/x/y": "y", "install.yml": spec("data: [d]") });
    box.install();
    box.write({ "prefix/share/foo/x/mine": "mine" }).source({ "d/x": null }).source({ "d/x": "file" });
    expect(box.refusesInstall("-U", "--force")).toContain("is a directory");
  });
});
