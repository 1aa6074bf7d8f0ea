// Each manager is the real one, with a database in the sandbox.
import { readdirSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { systemOwnersOf } from "../../src/plan/disk/system-packages.js";
import { Sandbox, spec } from "../support/sandbox.js";
import { cannotMount, lacks, PRIVATE_MOUNTS } from "../support/tools.js";

function succeeds(box, ...words) {
  const { status, stderr, stdout } = box.exec(words);
  expect(status, stderr).toBe(0);
  return stdout.trim();
}

/** `register` makes a package own these paths of the sandbox, of which a directory ends in a slash. */
const MANAGERS = {
  dpkg: {
    tools: ["dpkg-query"],
    register(box, paths, name = "theirs") {
      const stanza = `Package: ${name}\nStatus: install ok installed\nVersion: 1\nArchitecture: all\n\n`;
      const list = paths.map((path) => `${box.path(path)}\n`).join("");
      box.write({ status: box.read("dpkg/status") + stanza, [`info/${name}.list`]: list }, "dpkg");
    },
    damage: (box) => box.write({ "dpkg/info/theirs.list": null, "dpkg/info/other.list": "" }),
  },
  rpm: {
    tools: ["rpm", "rpmbuild"],
    register(box, paths) {
      box.write({ ".rpmmacros": `%_dbpath ${box.path("rpm")}\n%_tmppath ${box.path("home")}\n` }, "home");
      box.write(Object.fromEntries(paths.map((path) => [path, ""])), `image${box.root}`);
      // A pattern, because a spec cannot spell every name.
      const patternOf = (path) => box.path(path.replace(/[^\w/.é]/g, "?"));
      const files = paths.map((path) => `${path.endsWith("/") ? "%dir " : ""}${patternOf(path)}\n`).join("");
      const head = "Name: theirs\nVersion: 1\nRelease: 1\nSummary: s\nLicense: MIT\nBuildArch: noarch\nAutoReqProv: no";
      const install = `cp -a ${box.path("image")}/. %{buildroot}`;
      box.write({
        "t.spec": `%define __os_install_post %{nil}\n${head}\n%description\n%install\n${install}\n%files\n${files}`,
      });
      succeeds(box, "rpmbuild", "-bb", box.path("t.spec"));
      const built = box.path("home/rpmbuild/RPMS/noarch/theirs-1-1.noarch.rpm");
      succeeds(box, "rpm", "--dbpath", box.path("rpm"), "--install", "--justdb", "--nodeps", "--noplugins", built);
    },
    damage(box) {
      for (const name of readdirSync(box.path("rpm"))) box.write({ [name]: "damaged" }, "rpm");
    },
  },
  pacman: {
    tools: ["pacman", "pacman-conf"],
    register(box, paths) {
      const files = paths
        .map((path) => `${box.root.slice(1)}/${path}\n`)
        .sort()
        .join("");
      const desc = "%NAME%\ntheirs\n\n%VERSION%\n1-1\n\n";
      box.write(
        { ALPM_DB_VERSION: "9\n", "theirs-1-1/desc": desc, "theirs-1-1/files": `%FILES%\n${files}\n` },
        "pacman/local",
      );
      box.write({ "pacman.conf": `[options]\nDBPath = ${box.path("pacman")}\n` });
      for (const tool of this.tools) {
        const text = `#!/bin/sh\nexec ${succeeds(box, "sh", "-c", `command -v ${tool}`)} --config ${box.path("pacman.conf")} "$@"\n`;
        box.write({ [tool]: { text, mode: 0o755 } }, "tools");
      }
      box.env.PATH = `${box.path("tools")}:${box.env.PATH}`;
    },
    damage: (box) => box.write({ "pacman/local/theirs-1-1/files": null }),
  },
};

function sandbox(files = {}) {
  const box = new Sandbox({ p: "p", "d/x": "x", "install.yml": spec("exe: [p], data: [d]") });
  return box.write({ "dpkg/status": "", "dpkg/updates/": "", "dpkg/info/": "", ...files });
}

/** The owner's name for each of these paths of the sandbox. */
function ownersOf(box, paths) {
  const { owners, failure } = systemOwnersOf(
    paths.map((path) => box.path(path)),
    box.env,
  );
  expect(failure).toBeUndefined();
  return paths.map((path) => owners.get(box.path(path))?.replace(/^the \w+ package /, ""));
}

describe.each(Object.entries(MANAGERS))("%s", (name, manager) => {
  const withTool = test.skipIf(lacks(...manager.tools));
  const PROGRAM = { text: "p", mode: 0o755 };

  withTool.each([
    ["their side", "theirs", "real"],
    ["our side", "real", "ours"],
    ["both sides, the same", "ours", "ours"],
    ["both sides, and differs", "theirs", "ours"],
  ])("a file is recognised when the link is on %s", (_side, listed, prefix) => {
    const box = sandbox({ "real/bin/p": PROGRAM, theirs: { link: "real" }, ours: { link: "real" } });
    manager.register(box, [`${listed}/bin/p`]);
    box.system = ["--no-config", "--prefix", box.path(prefix)];
    const { status, stderr } = box.run(["install", ...box.system, "--adopt", "-y"]);
    expect([status, stderr.match(/error: .*/g)]).toEqual([
      1,
      [`error: ${box.path(prefix)}/bin/p belongs to the ${name} package theirs`],
    ]);
  });

  withTool.each([
    ["under another name", "alias/", true],
    ["through a linked parent", "theirs/share/foo/", true],
    ["elsewhere", "other/foo/", false],
  ])("a directory outlasts the package if it is theirs: listed %s", (_how, listed, stays) => {
    const box = sandbox({
      "prefix/share/foo/d/x": "x",
      "other/foo/": "",
      alias: { link: "prefix/share/foo" },
      theirs: { link: "prefix" },
    });
    box.source({ "install.yml": spec("data: [{src: d/x, dst: d/x}]") });
    manager.register(box, [listed]);
    box.install("--adopt");
    box.uninstall("foo");
    expect([box.exists("prefix/share/foo/d"), box.exists("prefix/share/foo")]).toEqual([false, stays]);
  });

  withTool("the text of a path is only text", () => {
    const odd = ["error: x", "a, b: c", "it's", "[a]*", "back\\slash", "end ", "é"];
    const theirs = odd.map((each) => `d/${each}`);
    const nobodys = ["d/error", "d/a", "d/*", "d/?", "d/end", "d/x\nerror: y", "e/error: x", "d/target"];
    const box = sandbox(Object.fromEntries([...theirs, ...nobodys].map((path) => [path, ""])));
    manager.register(box.write({ "d/link": { link: "target" } }), [...theirs, "d/link"]);
    expect(ownersOf(box, [...theirs, ...nobodys])).toEqual([
      ...theirs.map(() => "theirs"),
      ...nobodys.map(() => undefined),
    ]);
  });

  withTool("nothing is adopted from a damaged database", () => {
    const box = sandbox({ "prefix/bin/p": PROGRAM });
    manager.register(box, ["unrelated"]);
    manager.damage(box);
    const { status, stderr } = box.run(["install", ...box.system, "--adopt", "-y"]);
    expect([status, stderr]).toEqual([1, expect.stringContaining(`its owner is unknown, because ${name} failed`)]);
  });
});

test.skipIf(lacks("dpkg-query", "rpm"))(
  "a database without files is no failure, and an absent one is not created",
  () => {
    const box = sandbox({ f: "", "dpkg/info/format": "1\n" });
    box.write({ "home/.rpmmacros": `%_dbpath ${box.path("rpm")}\n` });
    expect([ownersOf(box, ["f"]), box.exists("rpm")]).toEqual([[undefined], false]);
  },
);

test.skipIf(lacks("/var/lib/dpkg/info/dpkg.list"))("by default, dpkg's database is the machine's", () => {
  const box = sandbox();
  delete box.env.DPKG_ADMINDIR;
  expect(ownersOf(box, ["/usr/bin/dpkg-query"])).toEqual(["dpkg"]);
});

test.skipIf(lacks("dpkg-query") || cannotMount())("a bind mount is another spelling too", () => {
  const box = sandbox({ "real/bin/p": "p", "prefix/": "" });
  MANAGERS.dpkg.register(box, ["real/bin/p"]);
  const through = [...PRIVATE_MOUNTS, "sh", "-c", 'mount --bind ../real ../prefix && exec "$@"', "sh"];
  expect(box.run(["install", ...box.system, "--adopt"], { through }).stderr).toContain(
    "belongs to the dpkg package theirs",
  );
});

describe.skipIf(lacks("dpkg-query", "dpkg-divert"))("a diversion", () => {
  test.each([
    ["local", ["--local", "--rename"], { theirs: true }, [undefined, "theirs"]],
    ["local, with the file not moved", ["--local", "--no-rename"], { theirs: true }, ["theirs", "theirs"]],
    ["local, of nobody's file", ["--local", "--rename"], { theirs: false }, [undefined, undefined]],
    [
      "by a package that ships the file",
      ["--package", "wrap", "--rename"],
      { theirs: true, wrap: true },
      ["wrap", "theirs"],
    ],
    [
      "by a package that generates it",
      ["--package", "wrap", "--rename"],
      { theirs: true, wrap: false },
      ["wrap", "theirs"],
    ],
    ["by the only package that ships it", ["--package", "wrap", "--no-rename"], { wrap: true }, ["wrap", "wrap"]],
  ])("%s", (_kind, flags, packages, expected) => {
    const box = sandbox({ "real/p": "", link: { link: "real" } });
    const register = (name) => MANAGERS.dpkg.register(box, [packages[name] ? "link/p" : "unrelated"], name);
    if ("theirs" in packages) register("theirs");
    succeeds(box, "dpkg-divert", "--admindir", box.path("dpkg"), ...flags, "--add", box.path("link/p"));
    if ("wrap" in packages) register("wrap");
    expect(ownersOf(box.write({ "real/p": "" }), ["real/p", "real/p.distrib"])).toEqual(expected);
  });
});

test("no manager is asked about a package's own directory that becomes a file", () => {
  const box = new Sandbox({ "d/x/y": "", "install.yml": spec("data: [d]") });
  box.write({ "tools/rpm": { text: `#!/bin/sh\n: >${box.path("asked")}\n`, mode: 0o755 } });
  box.env.PATH = box.path("tools");
  box.install();
  box.source({ "d/x": null }).source({ "d/x": "file" }).install("-U");
  expect([box.read("prefix/share/foo/x"), box.exists("asked")]).toEqual(["file", false]);
  box.source({ "d/z": "" }).write({ "prefix/share/foo/z": "theirs" }).install("-U", "--force");
  expect(box.exists("asked")).toBe(true);
});
