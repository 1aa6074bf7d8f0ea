// What a copy costs in disk space, and in passes through an archive.
import { randomBytes } from "node:crypto";
import { closeSync, ftruncateSync, openSync, readFileSync, statfsSync, statSync, writeSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { admin, cannotMountImages, mount } from "../support/mounts.js";
import { NOBODY, Sandbox, spec } from "../support/sandbox.js";
import { breakAt, traceOf } from "../support/sweep.js";
import { cannotMount, cannotTrace, lacks, PRIVATE_MOUNTS } from "../support/tools.js";

const MIB = 1024 * 1024;
const isSame = (box, one, other) => readFileSync(box.path(one)).equals(readFileSync(box.path(other)));

test.skipIf(lacks("tar")).each([[[]], [["r.tar"]]])("a sparse file keeps its holes (%j)", (source) => {
  const box = new Sandbox({ other: "o", "install.yml": spec("libs: [image, other]") });
  const fd = openSync(box.path("project/image"), "w");
  for (const position of [0, 5 * MIB + 4095]) writeSync(fd, "data", position);
  ftruncateSync(fd, 20 * MIB + 1);
  closeSync(fd);
  box.exec(["tar", "-Scf", "r.tar", "install.yml", "image", "other"]);
  box.install(...source);
  expect([isSame(box, "project/image", "prefix/lib/image"), box.read("prefix/lib/other")]).toEqual([true, "o"]);
  expect(statSync(box.path("prefix/lib/image")).blocks).toBeLessThanOrEqual(
    statSync(box.path("project/image")).blocks + 32,
  );
  box.ok(["verify", ...box.system]);
});

describe("an archive", () => {
  function packed() {
    const box = new Sandbox({
      big: randomBytes(3 * MIB),
      t: "@prefix@",
      "install.yml": spec("libs: [big, {src: big, dst: again}, {src: t, tmpl: true}]"),
    });
    box.ok(["tarball", "--tarball-name", "r"]);
    box.write({ "tmp/": "" }).env.TMPDIR = box.path("tmp");
    const expectInstalled = () => {
      expect([
        isSame(box, "project/big", "prefix/lib/big"),
        isSame(box, "project/big", "prefix/lib/again"),
        box.read("prefix/lib/t"),
      ]).toEqual([true, true, box.prefix]);
      box.ok(["verify", ...box.system]);
    };
    return { box, expectInstalled, words: ["install", "r.tar.gz", ...box.system] };
  }

  test.skipIf(cannotTrace())("is unpacked into a temporary file by a real run only, which is gone after", () => {
    const { box, words, expectInstalled } = packed();
    expect(traceOf(box, words, ".")).toEqual([]);
    expect(traceOf(box, [...words, "-y"], "tmp").map(({ name }) => name)).toContain("write");
    expect(box.tree("tmp")).toEqual({});
    expectInstalled();
  });

  test("is read again where there is no temporary directory", () => {
    const { box, words, expectInstalled } = packed();
    box.write({ tmp: null }).ok([...words, "-y"]);
    expectInstalled();
  });

  test.skipIf(cannotMount())("or too small a one", () => {
    const { box, words, expectInstalled } = packed();
    box.ok([...words, "-y"], {
      through: [...PRIVATE_MOUNTS, "sh", "-c", 'mount -t tmpfs -o size=5m none "$TMPDIR" && "$@"', "sh"],
    });
    expectInstalled();
  });
});

describe.skipIf(cannotMountImages("/usr/sbin/mkfs.xfs"))("on XFS", () => {
  function onXfs() {
    const box = new Sandbox().write({ "area/": "" });
    admin("truncate", "-s", "300M", box.path("image"));
    admin("mkfs.xfs", "-q", box.path("image"));
    mount("-o", "loop", box.path("image"), box.path("area"));
    box
      .write({ big: randomBytes(16 * MIB), "install.yml": spec("libs: [big], data: [big]") }, "area/project")
      .write({ "area/prefix/lib/": "" });
    admin("chown", `${NOBODY}:${NOBODY}`, box.path("area/project/big"));
    admin("chmod", "4666", box.path("area/project/big"));
    const site = ["--no-config", "--prefix", box.path("area/prefix")];
    return { box, site, words: ["install", "-P", box.path("area/project"), ...site, "-y"] };
  }

  test("a large file shares its source's blocks, but not its owner or mode", () => {
    const { box, site, words } = onXfs();
    const free = () => admin("sync", "-f", box.path("area")) + statfsSync(box.path("area")).bfree;
    const before = free();
    box.ok(words);
    expect((before - free()) * 4096).toBeLessThan(0.05 * 32 * MIB);
    for (const path of ["area/prefix/lib/big", "area/prefix/share/foo/big"]) {
      const { uid, gid, mtimeMs } = statSync(box.path(path));
      expect([isSame(box, path, "area/project/big"), box.modeOf(path), uid, gid]).toEqual([true, "644", 0, 0]);
      expect(mtimeMs).toBeCloseTo(statSync(box.path("area/project/big")).mtimeMs, 1);
    }
    box.ok(["verify", ...site]);
  });

  test.skipIf(cannotTrace())("a kill in the middle of a clone leaves nothing after recovery", () => {
    const { box, site, words } = onXfs();
    expect(breakAt(box, words, { name: "fchown", number: 1 }, "kill").wasHit).toBe(true);
    expect(Object.keys(box.tree("area/prefix/lib")).join()).toContain(".rinstall-clone");
    box.ok(["recover", ...site, "-y"]);
    expect(box.tree("area/prefix")).toEqual({ "lib/": "" });
  });
});
