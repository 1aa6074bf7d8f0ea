// A file is more than its bytes: its time, its other names, and who may use it.
import { chmodSync, chownSync, linkSync, statSync, utimesSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { secondsOf } from "../../src/apply/write/metadata.js";
import { IS_ROOT, NOBODY, REPO, Sandbox, spec } from "../support/sandbox.js";
import { cannotMount, lacks, PRIVATE_MOUNTS } from "../support/tools.js";

const [EARLY, LATE] = [1_500_000_000, 1_600_000_000];
const touch = (box, seconds, ...names) => {
  for (const name of names) utimesSync(box.path("project", name), seconds, seconds);
  return box;
};
const timeOf = (box, path) => statSync(box.path("prefix", path)).mtimeMs / 1000;
const inodesOf = (box, ...paths) => new Set(paths.map((path) => statSync(box.path("prefix", path)).ino)).size;

describe("times", () => {
  test("files, templates, configuration and large files get their source's, also when packaging", () => {
    const box = new Sandbox({ a: "a", t: "@prefix@", c: "c", big: "x".repeat(600_000) });
    box.source({ "install.yml": spec("libs: [a, big, {src: t, tmpl: true}], config: [c]") });
    touch(box, EARLY + 0.25, "a", "t", "c", "big").install();
    box.ok(["install", "--no-config", "--packaging", "--prefix", "/", "-D", box.path("prefix/staged"), "-y"]);
    const paths = ["lib/a", "lib/t", "lib/big", "etc/foo/c"].flatMap((path) => [path, `staged/${path}`]);
    expect(paths.map((path) => timeOf(box, path))).toEqual(paths.map(() => EARLY + 0.25));
  });

  test("so do files that other threads copy", () => {
    const names = Array.from({ length: 1700 }, (_, n) => `d/${n % 16}/${n}`);
    const box = new Sandbox({
      ...Object.fromEntries(names.map((name) => [name, name])),
      "install.yml": spec("libs: [{src: d, dst: d}]"),
    });
    for (const [n, name] of names.entries()) touch(box, EARLY + n, name);
    box.install();
    expect(names.map((name) => timeOf(box, `lib/${name}`) - EARLY)).toEqual(names.map((_, n) => n));
  });

  test("every millisecond is kept to the microsecond, and exactly if a number can hold it", () => {
    const file = new Sandbox({ a: "" }).path("project/a");
    for (let part = 0; part < 1000; part++) {
      utimesSync(file, 0, secondsOf(EARLY * 1000 + part));
      const microseconds = statSync(file, { bigint: true }).mtimeNs / 1000n;
      expect(Number(microseconds)).toBe(EARLY * 1e6 + part * 1000);
    }
    expect([0, 250].map((part) => secondsOf(EARLY * 1000 + part))).toEqual([EARLY, EARLY + 0.25]);
  });

  test("alone they are no change, but an update that changes anything brings them in line", () => {
    const box = touch(
      new Sandbox({ a: "a", b: "b", c: "c", "install.yml": spec("libs: [a, b], config: [c]") }),
      EARLY,
      "a",
      "b",
      "c",
    );
    box.install();
    utimesSync(box.write({ "prefix/etc/foo/c": "mine" }).path("prefix/etc/foo/c"), 5, 5);
    expect(touch(box, LATE, "a", "b", "c").install("-U").stderr).toContain("up to date");
    expect(timeOf(box, "lib/a")).toBe(EARLY);
    expect(touch(box.source({ b: "B" }), LATE, "b").install("-U").stdout).not.toContain("lib/a");
    expect(["lib/a", "lib/b", "etc/foo/c"].map((path) => timeOf(box, path))).toEqual([LATE, LATE, 5]);
  });

  test("changed content never gets the time of what it replaces, not in a later update either", () => {
    const box = new Sandbox({ "install.yml": spec("libs: [a, b]") });
    const release = (a, b) => {
      touch(box.source({ a, b }), EARLY, "a", "b").install("-U");
      return ["lib/a", "lib/b"].map((path) => timeOf(box, path) === EARLY);
    };
    expect([release("1", "1"), release("2", "1"), release("2", "2"), release("3", "2")]).toEqual([
      [true, true],
      [false, true],
      [false, false],
      [false, false],
    ]);
  });

  test("an archive's times are kept, and files without one share the install's", () => {
    const box = new Sandbox({ a: "a", b: "b", "install.yml": spec("libs: [a, b]") });
    box.ok(["tarball", "--tarball-name", "none"]);
    box.source({ b: "B" }).ok(["tarball", "--tarball-name", "dated"], { env: { SOURCE_DATE_EPOCH: `${EARLY}` } });
    box.install("--tarball", "dated.tar.gz");
    expect([timeOf(box, "lib/a"), timeOf(box, "lib/b")]).toEqual([EARLY, EARLY]);
    const start = Date.now() / 1000;
    box.install("-U", "--tarball", "none.tar.gz");
    expect(timeOf(box, "lib/a")).toBe(timeOf(box, "lib/b"));
    expect(timeOf(box, "lib/a")).toBeGreaterThan(start - 1);
  });
});

describe("hard links", () => {
  function linked(body = "libs: [d], config: [d]") {
    const box = new Sandbox({ "d/a": "one", "install.yml": spec(body, "0.3.0") });
    linkSync(box.path("project/d/a"), box.path("project/d/b"));
    return box;
  }

  test.each([[[]], [["--tarball", "r.tar.gz"]]])("stay links, except configuration (%j)", (flags) => {
    const box = linked();
    box.ok(["tarball", "--tarball-name", "r"]);
    box.install(...flags);
    expect([inodesOf(box, "lib/a", "lib/b"), inodesOf(box, "lib/a", "etc/foo/a", "etc/foo/b")]).toEqual([1, 3]);
    box.ok(["verify", ...box.system]);
    box.uninstall("foo");
    expect(box.exists("prefix")).toBe(false);
  });

  test("a new name joins the others, and names that part ways are told apart", () => {
    const box = linked("libs: [d]");
    box.install();
    linkSync(box.path("project/d/a"), box.path("project/d/c"));
    box.install("-U");
    expect(inodesOf(box, "lib/a", "lib/b", "lib/c")).toBe(1);
    box.source({ "d/b": null }).source({ "d/b": "two" }).install("-U");
    expect(box.files()).toEqual({ "lib/a": "one", "lib/b": "two", "lib/c": "one" });
  });

  test("names with different modes are different files", () => {
    const box = linked("libs: [d/a, {src: d/b, mode: 600}]");
    box.install();
    expect([box.modeOf("prefix/lib/a"), box.modeOf("prefix/lib/b")]).toEqual(["644", "600"]);
  });

  test.skipIf(cannotMount())("across file systems they become copies", () => {
    const box = linked("exe: [d/a], libs: [d]").write({ "prefix/lib/": "" });
    const script = 'mount -t tmpfs none "$0/lib" && "$@" >/dev/null && stat -c %h "$0/bin/a" "$0/lib/a" "$0/lib/b"';
    const through = [...PRIVATE_MOUNTS, "sh", "-c", script, box.prefix];
    expect(box.ok(["install", ...box.system, "-y"], { through }).stdout).toBe("1\n2\n2\n");
  });
});

describe("access", () => {
  const [CONF, PROGRAM] = ["prefix/etc/foo/c", "prefix/bin/p"];
  function installed() {
    const box = new Sandbox({ c: "c1", p: "p1", "install.yml": spec("config: [c], exe: [p]") });
    box.install();
    const tool = (...words) => {
      const result = box.exec(words, { cwd: box.root, env: { PATH: `${process.env.PATH}:/usr/sbin` } });
      expect(result.status, result.stderr).toBe(0);
      return result.stdout.trim();
    };
    return {
      box,
      tool,
      aclOf: (path) => tool("getfacl", "-cnp", path),
      update: (...flags) => box.source({ c: "c2", p: "p2" }).install("-U", ...flags),
    };
  }

  test("what was taken from a program stays away, and what was added goes", () => {
    const { box, update } = installed();
    chmodSync(box.path(PROGRAM), 0o770);
    if (IS_ROOT) chownSync(box.path(PROGRAM), 0, 100);
    expect(update().stderr).toContain("taken away from");
    expect([box.read(PROGRAM), box.modeOf(PROGRAM)]).toEqual(["p2", "750"]);
    if (IS_ROOT) expect(statSync(box.path(PROGRAM)).gid).toBe(100);
    expect(box.install("-U").stderr).toContain("up to date");
  });

  test("an offer is as private as the configuration that it may replace", () => {
    const { box, update } = installed();
    chmodSync(box.write({ [CONF]: "secret" }).path(CONF), 0o600);
    update();
    expect(box.modeOf(`${CONF}.new`)).toBe("600");
  });

  test("a set-id bit that an administrator added stays with the old bytes only", () => {
    const { box, update } = installed();
    chmodSync(box.path(PROGRAM), 0o4755);
    box.install("-U");
    expect(box.modeOf(PROGRAM)).toBe("4755");
    expect(update().stderr).toContain(`chmod u+s ${box.path(PROGRAM)}`);
    expect(box.modeOf(PROGRAM)).toBe("755");
  });

  test("a written archive stays as private as the one that it replaces", () => {
    const { box } = installed();
    box.source({ "r.tar.gz": { text: "old", mode: 0o600 } }).ok(["tarball", "--tarball-name", "r"]);
    expect(box.modeOf("project/r.tar.gz")).toBe("600");
  });

  describe.skipIf(lacks("setfacl", "setfattr", `${REPO}/node_modules/@napi-rs/xattr`))(
    "with extended attributes",
    () => {
      test("ACLs and other attributes carry over", () => {
        const { box, tool, aclOf, update } = installed();
        tool("chmod", "600", CONF);
        tool("setfacl", "-m", `u:${NOBODY}:rw`, CONF, PROGRAM);
        tool("setfattr", "-n", "user.origin", "-v", "admin", CONF, PROGRAM);
        const before = [aclOf(CONF), aclOf(PROGRAM)];
        expect(box.install("-U").stderr).toContain("up to date");
        expect(update().stderr).not.toContain("warning");
        expect([box.read(CONF), aclOf(CONF), aclOf(PROGRAM)]).toEqual(["c2", ...before]);
        expect(tool("getfattr", "--only-values", "-n", "user.origin", CONF, PROGRAM)).toBe("adminadmin");
      });

      test("a directory's default ACL does not come back to a file that had none", () => {
        const { tool, aclOf, update } = installed();
        tool("setfacl", "-dm", `u:${NOBODY}:rwx`, "prefix/bin");
        update();
        expect(aclOf(PROGRAM)).toBe("user::rwx\ngroup::r-x\nother::r-x");
      });

      test.skipIf(!IS_ROOT || lacks("/usr/sbin/setcap"))(
        "capabilities do not, and the warning's command grants them again",
        () => {
          const { tool, update } = installed();
          tool("setcap", "cap_net_bind_service,cap_bpf=ep cap_chown=ei", PROGRAM);
          const before = tool("getcap", PROGRAM);
          const [, command] = /run: (setcap .*)/.exec(update().stderr);
          expect(tool("getcap", PROGRAM)).toBe("");
          tool("sh", "-c", command);
          expect(tool("getcap", PROGRAM)).toBe(before);
        },
      );

      test.skipIf(cannotMount())("a set-aside copy on another file system keeps its ACL", () => {
        const { box, tool, aclOf } = installed();
        box.write({ [PROGRAM]: "mine" });
        tool("setfacl", "-m", `u:${process.geteuid()}:r`, PROGRAM);
        const before = tool("getfacl", "-cp", PROGRAM).split("\n").length;
        const script = 'mkdir "$0" && mount -t tmpfs none "$0" && "$@" >/dev/null && getfacl -cp $(find "$0" -type f)';
        const through = [...PRIVATE_MOUNTS, "sh", "-c", script, box.path("prefix/var/rinstall/saved")];
        expect(
          box
            .ok(["install", ...box.system, "-yU"], { through })
            .stdout.trim()
            .split("\n"),
        ).toHaveLength(before);
        expect(aclOf(PROGRAM)).toContain("mask::");
      });

      test("without the optional package, a file with an ACL is closed to all but its owner, with a warning", () => {
        const { box, tool, aclOf, update } = installed();
        tool("chmod", "600", CONF);
        tool("setfacl", "-m", `u:${NOBODY}:rw`, CONF);
        tool("cp", "-r", `${REPO}/dist`, "dist");
        box.command = box.path("dist/rinstall.js");
        expect(update().stderr).toMatch(/an ACL on .*foo\/c cannot be kept without the package @napi-rs\/xattr/);
        expect([aclOf(CONF), box.modeOf(PROGRAM)]).toEqual(["user::rw-\ngroup::---\nother::---", "755"]);
      });
    },
  );
});

test("uninstall names each directory that stays for what else is in it", () => {
  const box = new Sandbox({ "d/pkg/a.py": "", "d/other/b.py": "", "install.yml": spec("libs: [d]") });
  box.install();
  const { stderr } = box.write({ "prefix/lib/pkg/__pycache__/a.pyc": "" }).uninstall("foo");
  expect(stderr.match(/.* stays.*/g)).toEqual([
    `note: ${box.prefix}/lib/pkg stays, because it is not empty: it holds __pycache__`,
  ]);
});
