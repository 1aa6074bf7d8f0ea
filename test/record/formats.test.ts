import { readFileSync, utimesSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { decodeText } from "../../src/input/text.js";
import { parseRecord, serializeRecord } from "../../src/record/format.js";
import { settledStampOf } from "../../src/record/stamp.js";
import { REPO, Sandbox, spec } from "../support/sandbox.js";

const BLAKE3_OF_ABC = "6437b3ac38465133ffb63b75273a8db548c558465d79db03fd359c6cd5bd9d85";
const sample = (name) => readFileSync(`${REPO}/fixtures/formats/${name}`, "utf8");

function sandboxWith(name, stored, files) {
  const box = new Sandbox();
  return box.write(
    { ...files, [`var/rinstall/${stored}`]: sample(name).replaceAll("/usr/local", box.prefix) },
    "prefix",
  );
}

describe("a record of the Rust rinstall", () => {
  const installed = (files) =>
    sandboxWith("record-rust.pkg", "hello.pkg", { "bin/hello": "abc", "etc/hello.conf": "", ...files });

  test("uninstalls, by name or by path, and keeps edits", () => {
    const clean = installed();
    clean.uninstall("hello");
    expect([clean.files(), clean.tree("prefix/var/rinstall")]).toEqual([{}, {}]);
    const edited = installed({ "etc/hello.conf": "mine" });
    edited.ok(["uninstall", "--user", "-y", "../prefix/var/rinstall/hello.pkg"]);
    expect(edited.files()).toEqual({ "etc/hello.conf": "mine" });
  });

  test.each([
    ["mine", {}, true],
    ["", {}, false],
    ["mine", { "etc/hello/hello.conf": "carried over" }, false],
  ])("when configuration %j moves, with %j there, a warning names both files: %s", (text, files, warns) => {
    const box = installed({ "etc/hello.conf": text, ...files });
    box.source({ "hello.conf": "fresh", "install.yml": spec({ hello: "config: [hello.conf]" }) });
    const warning = `your edits stay in ${box.prefix}/etc/hello.conf, but hello now has a fresh ${box.prefix}/etc/hello/hello.conf`;
    expect(box.install("-U").stderr.includes(warning)).toBe(warns);
    expect(box.files()["etc/hello.conf"]).toBe(text || undefined);
    expect(box.install("-U").stderr).not.toContain("your edits");
  });

  test("updates, adopting the files of directory entries that it forgot", () => {
    const box = installed({ "share/hello/same": "same" });
    box
      .source({ hello: "v2", "d/same": "same", "install.yml": spec({ hello: "exe: [hello], data: [d]" }) })
      .install("-U");
    expect(box.record("hello").files.map(({ path }) => path.slice(box.prefix.length))).toEqual([
      "/bin/hello",
      "/share/hello/same",
    ]);
    expect(box.saved()).toEqual([]);
  });
});

test("record format 1 opens whole, and uninstalls", () => {
  expect([...serializeRecord(parseRecord(decodeText(Buffer.from(sample("record-1.pkg")), "x")))].join("")).toBe(
    sample("record-1.pkg"),
  );
  const box = sandboxWith("record-1.pkg", "hello.pkg", {
    "bin/hello": "abc",
    "bin/hi": { link: "hello" },
    "etc/hello.conf": "",
  });
  box.write({ [`prefix/var/rinstall/saved/hello-1${box.prefix}/bin/hello`]: "earlier" }).uninstall("hello");
  expect(box.tree()).toEqual({ "bin/": "", "bin/hello": "earlier" });
});

test.each([
  ["journal", { "bin/dropped": "out", "bin/hello": "old" }],
  ["journal.committed", { "bin/hello": "new", "share/table": "new" }],
])("journal format 1 recovers as %s", (name, expected) => {
  const files = {
    "bin/hello": "new",
    "bin/.rinstall-sample-0.old": "old",
    "bin/.rinstall-sample-1.out": "out",
    "share/table": "new",
    "lib/": "",
  };
  const box = sandboxWith("journal-1", name, files);
  for (const path of ["bin/hello", "share/table"]) utimesSync(box.path("prefix", path), 1_700_000_000, 1_700_000_000);
  box.ok(["recover", ...box.system, "-y"]);
  expect(box.files()).toEqual(expected);
  expect(box.exists("prefix/lib")).toBe(name === "journal");
});

test("our record is YAML with the three keys that the Rust rinstall needs, with either hasher", () => {
  const box = new Sandbox({ "d/a": "abc", "d/l": { link: "a" }, "install.yml": spec("data: [d]") });
  const expected = [
    expect.objectContaining({ path: `${box.prefix}/share/foo/a`, checksum: BLAKE3_OF_ABC, replace: true }),
  ];
  box.install();
  expect(parse(box.read("prefix/var/rinstall/foo.pkg"), { version: "1.1" }).files).toEqual(expected);
  // A copy outside the checkout cannot find the optional native hasher.
  box.exec(["cp", "-r", `${REPO}/dist`, box.root]);
  box.command = box.path("dist/rinstall.js");
  box.uninstall("foo");
  box.install();
  expect(box.record("foo").files).toEqual(expected);
});

test.each([
  ['{"format": 2, "path": "/x", "files": {}}', "upgrade rinstall"],
  ["path: /x\nfiles:\n  - {path: relative, checksum: no, replace: true}\n", "foo.pkg:3:12"],
  ['{"path": "/x", "files": [', "foo.pkg:1:"],
  ["", "is damaged"],
])("the record %j stops its own package and only warns others", (text, message) => {
  const box = new Sandbox({ a: "a", "install.yml": spec({ bar: "exe: [a]" }) }).write({
    "prefix/var/rinstall/foo.pkg": text,
  });
  expect(box.refuses(["uninstall", "foo", ...box.system, "-y"])).toContain(message);
  expect(box.install().stderr).toMatch(/^warning: .*foo/);
});

test("a file that changed within the clock's tick gets no stamp", () => {
  const at = (ctimeMs, now) => settledStampOf({ ino: 1, size: 2, mtimeMs: 3, ctimeMs }, now);
  expect([at(5000.5, 5010), at(5000.5, 5100)]).toEqual([undefined, "1:2:3000:5000500"]);
  expect([at(5000, 6500), at(5000, 7100)]).toEqual([undefined, "1:2:3000:5000000"]);
});
