import { linkSync, readFileSync, statSync, utimesSync } from "node:fs";
import { gunzipSync, gzipSync } from "node:zlib";
import { Header } from "tar/header";
import { describe, expect, test } from "vitest";
import { Sandbox, spec } from "../support/sandbox.js";
import { lacks } from "../support/tools.js";

const LONG = `${"é".repeat(60)}/new\nline ${"x".repeat(120)}`;
const TRICKY = {
  "install.yml": spec(
    {
      foo: `type: rust, exe: [foo, {link: foo, dst: alias}], libs: ["*.so*", {src: tree/inner/f, dst: through}], config: [{src: t, tmpl: true}],
        data: [$PROJECTDIR/foo, {src: tree, dst: tree, exclude: "*.o"}, {src: tree/link, dst: followed}], licenses: [../LICENSE, "../docs/*.md"],
        docs: [install.yml, {src: gone, optional: true}, {src: t, dst: twice}, {src: t, dst: thrice, mode: "600"}]`,
      bar: "data: [foo]",
    },
    "0.3.0",
  ),
  "target/release/foo": { text: "built", mode: 0o700 },
  "target/release/libfoo.so.1": "lib",
  "target/release/libfoo.so": { link: "libfoo.so.1" },
  "foo/asset": "asset",
  "../LICENSE": "above",
  "../docs/a.md": "doc",
  t: "@prefix@",
  "real/f": "f",
  "tree/inner": { link: "../real" },
  "tree/link": { link: "../t" },
  "tree/long-link": { link: LONG },
  "tree/empty/": "",
  "tree/zero": "",
  "tree/junk.o": "junk",
  [`tree/${LONG}`]: "long",
};

function staged(box, name, ...flags) {
  box.ok(["install", "--packaging", "--no-config", "--prefix=/usr", "-y", "-D", box.path(name), ...flags]);
  return box.tree(name, { modes: true });
}

/** An archive of `[header, content]` pairs, however wrong. */
function handMade(members) {
  const blocks = members.flatMap(([data, text = ""]) => {
    const block = Buffer.alloc(512);
    new Header({ type: "File", mode: 0o644, size: text.length, mtime: new Date(0), ...data }).encode(block);
    return [block, Buffer.from(text.padEnd(Math.ceil(text.length / 512) * 512, "\0"))];
  });
  return gzipSync(Buffer.concat([...blocks, Buffer.alloc(1024)]));
}

describe.skipIf(lacks("tar"))("with the real tar", () => {
  test("the project, the archive and the unpacked archive install the same tree", () => {
    const box = new Sandbox(TRICKY).write({ "out/": "" });
    expect(box.ok(["tarball", "--tarball-name", "../foo-1.tar.gz"]).stdout).toBe("Wrote ../foo-1.tar.gz\n");
    const expected = staged(box, "direct");
    expect(expected).toMatchObject({
      "usr/bin/foo": "755 built",
      "usr/share/foo/asset": "644 asset",
      "usr/share/licenses/foo/LICENSE": "644 above",
      "usr/share/foo/followed": "644 @prefix@",
    });
    box.exec(["tar", "xzf", "../foo-1.tar.gz", "-C", "../out"]);
    box.write({ project: null, LICENSE: null, docs: null, "project/": "" });
    expect(staged(box, "streamed", "--tarball", "../foo-1.tar.gz")).toEqual(expected);
    expect(staged(box, "unpacked", "-P", "../out/foo-1")).toEqual(expected);
  });

  test("install.yml comes first, then the marker and the sorted sources, owned by 0", () => {
    const box = new Sandbox({
      ".package/install.yml": spec("exe: [z], data: [d]"),
      z: { text: "z", mode: 0o700 },
      "d/a": "a",
      unlisted: "",
    });
    box.ok(["tarball", "--tarball-name", "x", "--directory-name", "top"], { env: { SOURCE_DATE_EPOCH: "86400" } });
    const listing = box.exec(["tar", "--utc", "--numeric-owner", "-tvzf", "x.tar.gz"]).stdout.trim().split("\n");
    expect(listing.map((line) => line.replace(/ 0\/0 +\d+ 1970-01-02 00:00/, ""))).toEqual([
      "-rw-r--r-- top/install.yml",
      "-rw-r--r-- top/.tarball",
      "drwxr-xr-x top/d/",
      "-rw-r--r-- top/d/a",
      "-rwxr-xr-x top/z",
    ]);
  });

  test("hard links are stored once, however long their names", () => {
    const box = new Sandbox({ "install.yml": spec("data: [d]"), [`d/${LONG}`]: "x".repeat(100_000), "../out/": "" });
    for (const name of ["d/ö1", "d/ö2"]) linkSync(box.path("project/d", LONG), box.path("project", name));
    box.ok(["tarball", "--tarball-name", "x"]);
    expect(gunzipSync(readFileSync(box.path("project/x.tar.gz"))).length).toBeLessThan(120_000);
    box.exec(["tar", "xzf", "x.tar.gz", "-C", "../out"]);
    expect(statSync(box.path("out/x/d/ö2")).nlink).toBe(3);
    expect(staged(box, "streamed", "--tarball", "x.tar.gz")).toEqual(staged(box, "direct"));
  });

  test.each([
    ["czf", "-C", "..", "project"],
    ["czf", "."],
    ["cf", "--format=pax", "target", "hard", "soft", "t", "install.yml"],
  ])("an archive of plain tar installs: %s %s", (mode, ...words) => {
    const box = new Sandbox({
      "install.yml": spec("type: rust, exe: [foo, soft, hard], data: [{src: t, tmpl: true}]"),
      "target/release/foo": "built",
      t: "@bindir@",
      soft: { link: "t" },
    });
    box.exec(["ln", "t", "hard"]);
    box.exec(["tar", mode, box.path("plain"), ...words]);
    expect(staged(box, "streamed", "--tarball", "../plain")).toEqual(staged(box, "direct"));
  });
});

test("archives made at other times and umasks are identical", () => {
  const [first, second] = [new Sandbox(TRICKY), new Sandbox(TRICKY)];
  utimesSync(second.path("project/t"), 1, 1);
  linkSync(second.path("project/t"), second.path("a name outside the release"));
  second.exec(["chmod", "-R", "go-rwx", "."]);
  first.ok(["tarball", "--tarball-name", "a"]);
  second.ok(["tarball", "--tarball-name", "a"], { through: ["sh", "-c", 'umask 077; exec "$@"', "sh"] });
  expect(readFileSync(first.path("project/a.tar.gz"))).toEqual(readFileSync(second.path("project/a.tar.gz")));
});

test("an archive of some packages installs by itself, updates, and never holds itself", () => {
  const box = new Sandbox({
    "install.yml": spec({ foo: "data: [{src: ., tmpl: false}]", bar: "exe: [gone]" }),
    a: "a",
  });
  for (const _ of [1, 2]) box.ok(["tarball", "--tarball-name", "x", "-p", "foo"]);
  box.install("--tarball", "x.tar.gz");
  expect(Object.keys(box.files())).toEqual(["share/foo/a", "share/foo/install.yml"]);
  expect(box.install("--tarball", "x.tar.gz", "-U").stdout).toBe(">>> Package foo\n");
});

test("a failed tarball leaves the earlier archive as it was", () => {
  const box = new Sandbox({ "install.yml": spec("exe: [gone]"), "x.tar.gz": "earlier" });
  expect(box.refuses(["tarball", "--tarball-name", "x"])).toContain("gone does not exist");
  expect(box.refuses(["tarball", "--tarball-name", "x", "--directory-name", "../up"], { status: 2 })).toContain(
    "leads out",
  );
});

describe("a bad archive changes nothing", () => {
  const SPEC = [{ path: "p/install.yml" }, spec("exe: [a]")];
  const good = handMade([SPEC, [{ path: "p/a" }, "content ".repeat(300)]]);
  const flipped = Buffer.from(good).fill(0, good.length - 8, good.length - 4);

  test.each([
    ["cut short", good.subarray(0, good.length - 20), "is damaged"],
    ["with a wrong checksum", flipped, "is damaged"],
    ["uncompressed and cut between members", gunzipSync(good).subarray(0, 1024), "ends too early"],
    ["that is text", "<html>".repeat(200), "is not a tar archive"],
    ["that is empty", "", "not a tar archive"],
    ["without install.yml", handMade([[{ path: "a" }, "a"]]), "holds no install.yml"],
    ["with two projects", handMade([SPEC, [{ path: "q/install.yml" }, "x"]]), "several projects"],
    ["with ..", handMade([SPEC, [{ path: "p/../../evil" }, "x"]]), "leads out of the archive"],
    ["with an absolute path", handMade([SPEC, [{ path: "/evil" }, "x"]]), "leads out of the archive"],
    [
      "with a path through a symlink",
      handMade([SPEC, [{ path: "p/l", type: "SymbolicLink", linkpath: ".." }], [{ path: "p/l/x" }, "x"]]),
      "through a symlink",
    ],
    [
      "whose source links outside",
      handMade([SPEC, [{ path: "p/a", type: "SymbolicLink", linkpath: "../../secret" }]]),
      "leads out of the archive",
    ],
    [
      "with a hard link outside",
      handMade([SPEC, [{ path: "p/a", type: "Link", linkpath: "../secret" }]]),
      "leads out of the archive",
    ],
    ["whose source is a device", handMade([SPEC, [{ path: "p/a", type: "CharacterDevice" }]]), "device"],
    ["past the size limit", handMade([SPEC, [{ path: "p/a", size: 2 ** 35 }]]), "limit of 16 GiB"],
  ])("%s", (_name, bytes, message) => {
    const box = new Sandbox({ archive: bytes, "../secret": "secret" });
    expect(box.refusesInstall("--tarball", "archive")).toContain(message);
  });
});
