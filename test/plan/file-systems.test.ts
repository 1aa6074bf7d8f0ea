import { linkSync, readdirSync, renameSync } from "node:fs";
import { describe, expect, onTestFinished, test } from "vitest";
import { admin, cannotMountImages, mount } from "../support/mounts.js";
import { IS_ROOT, Sandbox, spec } from "../support/sandbox.js";
import { Studio } from "../support/studio.js";

const [CONF, PROGRAM] = ["prefix/etc/foo/c", "prefix/bin/p"];

describe.skipIf(cannotMountImages("chattr"))("what cannot be renamed", () => {
  const PINS = {
    "a mount point": (box, path) => mount("--bind", box.write({ host: box.read(path) }).path("host"), box.path(path)),
    immutable: (box, path) => {
      admin("chattr", "+i", box.path(path));
      onTestFinished(() => void admin("chattr", "-i", box.path(path)));
    },
  };
  function pinned(how, path) {
    const box = new Sandbox({ c: "c1", p: "p1", "install.yml": spec("config: [c], exe: [p]") });
    box.install();
    PINS[how](box, path);
    return box.source({ c: "c2", p: "p2" });
  }

  test.each(Object.keys(PINS))("configuration that is %s is the user's", (how) => {
    const box = pinned(how, CONF);
    expect(box.refusesInstall("-U", "--update-config")).toContain(`is ${how}, so it cannot be replaced`);
    box.install("-U");
    expect(box.files()).toEqual({ "bin/p": "p2", "etc/foo/c": "c1", "etc/foo/c.new": "c2" });
    box.uninstall("foo", "--force");
    expect(box.files()).toEqual({ "etc/foo/c": "c1" });
  });

  test.each(Object.keys(PINS))("a program that is %s stops the dry run, with a way out", (how) => {
    const box = pinned(how, PROGRAM);
    expect(box.refuses(["install", ...box.system, "-U"])).toMatch(
      /bin\/p is .*cannot be replaced\n {2}hint: .*(unmount|chattr)/,
    );
    expect(box.refuses(["uninstall", "foo", ...box.system])).toContain("cannot be removed");
  });

  /** Turns what is at `path` into the lower layer of an overlay, as a container's image is. */
  function layer(box, path) {
    renameSync(box.path(path), box.path("lower"));
    box.write({ [`${path}/`]: "", "upper/": "", "work/": "" });
    const options = `lowerdir=${box.path("lower")},upperdir=${box.path("upper")},workdir=${box.path("work")},redirect_dir=off`;
    mount("-t", "overlay", "-o", options, "overlay", box.path(path));
  }

  test("a directory of a container's image gives way to a file", () => {
    const box = new Sandbox({ "d/x/deep/y": "y", "install.yml": spec("libs: [d]") });
    box.install();
    layer(box, "prefix");
    box.source({ "d/x": null }).source({ "d/x": "file" }).install("-U");
    expect(box.tree("prefix/lib")).toEqual({ x: "file" });
  });

  test("and a version there can be pruned", () => {
    const studio = new Studio();
    studio.deploy();
    layer(studio, "area");
    studio.source({ "pkg/a": "two" }).deploy();
    studio.deploy("--prune", "1");
    expect(studio.tree("area/prod/lib/versions")).toEqual({ "pkg.1/": "", "pkg.1/a": "two" });
  });
});

test.skipIf(!IS_ROOT)("another user's file in a sticky directory stops the dry run", () => {
  const box = new Sandbox({ p: "p", "install.yml": spec("exe: [p]") }).write({ "prefix/bin/": "" });
  const asUser = box.unprivileged();
  box.write({ [PROGRAM]: "root's" });
  admin("chown", "0", box.path("prefix/bin"));
  admin("chmod", "1777", box.path("prefix/bin"));
  expect(box.refuses(["install", ...box.system, "--force"], asUser)).toContain("in a sticky directory");
});

test.skipIf(process.platform !== "linux")("where case counts, names that differ by it are two files", () => {
  const box = new Sandbox({ "d/a": "small", "d/A": "capital", "install.yml": spec("libs: [d]") });
  box.install();
  expect(box.files()).toEqual({ "lib/A": "capital", "lib/a": "small" });
  expect(box.source({ "d/a": null }).install("-U").stdout).toContain("Removing");
  expect(box.files()).toEqual({ "lib/A": "capital" });
});

describe.skipIf(cannotMountImages("/usr/sbin/mkfs.exfat", "/usr/sbin/mount.exfat-fuse"))(
  "where case is ignored",
  () => {
    function onExfat(files) {
      const box = new Sandbox({ ...files, "install.yml": spec("libs: [d], config: [c]") }).write({
        "prefix/": "",
        "project/c/": "",
      });
      admin("truncate", "-s", "16M", box.path("image"));
      admin("mkfs.exfat", box.path("image"));
      mount("-t", "exfat-fuse", "-o", "loop", box.path("image"), box.prefix);
      const rename = (from, to) => renameSync(box.path("project", from), box.path("project", to));
      // The kernel remembers each spelling for a second.
      return { box, rename, settle: () => admin("sleep", "1.1") };
    }

    test("a rename by case alone is an update, and edits under the old spelling are kept", () => {
      const { box, rename, settle } = onExfat({ "d/readme": "same", "d/docs/x": "x1", "c/conf": "c1" });
      box.install();
      box.write({ "prefix/etc/foo/conf": "mine" }).source({ "d/docs/x": "x2" });
      for (const [from, to] of [
        ["d/readme", "d/ReadMe"],
        ["d/docs", "d/Docs"],
        ["c/conf", "c/Conf"],
      ])
        rename(from, to);
      settle();
      box.install("-U");
      settle();
      expect(box.files()).toEqual({ "lib/ReadMe": "same", "lib/docs/x": "x2", "etc/foo/conf": "mine" });
      box.uninstall("foo");
      expect([readdirSync(box.prefix), box.files()]).toEqual([["etc"], { "etc/foo/conf": "mine" }]);
    });

    test("two sources that differ only by case collide", () => {
      const { box } = onExfat({ "d/a": "same" });
      linkSync(box.path("project/d/a"), box.path("project/d/A"));
      const { stderr } = box.write({ "prefix/notes": "" }).run(["install", ...box.system]);
      expect(stderr).toMatch(/lib\/A and .*lib\/a are one file on this file system/);
    });
  },
);
