import * as fs from "node:fs";
import { dirname } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { membersOfTar } from "../../src/source/archive/tar/read.js";
import { openSource } from "../../src/verbs/open.js";
import { runsOf, seedOr } from "../support/cases.js";
import { Sandbox, spec } from "../support/sandbox.js";
import { lacks } from "../support/tools.js";

const SEED = seedOr();
const SPEC = { "install.yml": spec("data: [d]") };
const APPLE_DOUBLE = "\0\x05\x16\x07\0\x02\0\0Mac OS X        ";

const tar = (program, ...flags) => [program, ...flags, "-cf", "../archive", "install.yml", "d"];
const python = (format) => [
  "python3",
  "-c",
  `import tarfile\nwith tarfile.open("../archive", "w:gz", format=tarfile.${format}_FORMAT) as t: t.add(".", "top")`,
];
/** Each writer, and whether its format holds long names and any time. */
const WRITERS = [
  ...["v7", "ustar"].map((format) => [tar("tar", `--format=${format}`), false]),
  ...["oldgnu", "gnu"].map((format) => [tar("tar", "-S", `--format=${format}`, "--label=a label"), true]),
  ...["0.0", "0.1", "1.0"].map((v) => [tar("tar", "-S", "--format=pax", `--sparse-version=${v}`), true]),
  [tar("tar", "-z", "--format=pax", "--label=a label", "--pax-option=comment=global"), true],
  [tar("tar", "--listed-incremental=../snapshot"), true],
  ...["v7", "ustar"].map((format) => [tar("bsdtar", `--format=${format}`), false]),
  [tar("bsdtar", "--format=gnutar"), false, true],
  [tar("bsdtar", "--format=pax"), true],
  [tar("bsdtar", "-z"), true],
  [python("USTAR"), false],
  [python("GNU"), true],
  [python("PAX"), true],
].map(([words, anyTime, longNames = anyTime]) => ({
  title: words.join(" ").replace("\n", "; "),
  words,
  anyTime,
  longNames,
}));

function plantRandomTree(box, seed, { longNames, anyTime }) {
  const letters = ["a", "b", " ", "\n", "=", "é", "語", "\\", "9 ", ...(longNames ? ["x".repeat(45)] : [])];
  const name = fc.string({ unit: fc.constantFrom(...letters), minLength: 1, maxLength: 5 });
  const path = fc.array(name, { minLength: 1, maxLength: 4 }).map((names) => names.join("/"));
  const files = fc.record({
    path,
    target: path,
    bytes: fc.uint8Array({ maxLength: 1100, size: "max" }),
    pages: fc.array(fc.nat(120), { maxLength: 60, size: "max" }),
    time: fc.constantFrom(0, 1, 1_700_000_000, ...(anyTime ? [2 ** 33 + 5] : [])),
  });
  let latest = "";
  for (const [index, file] of fc.sample(files, { seed, numRuns: 30, unbiased: true }).entries()) {
    const location = box.path("project/d", `${file.path}.${index}`);
    fs.mkdirSync(dirname(location), { recursive: true });
    const form = ["file", "hard link", "sparse", "symlink", "directory", "file"][index % 6];
    if (form === "hard link") fs.linkSync(latest, location);
    else if (form === "symlink") fs.symlinkSync(file.target, location);
    else if (form === "directory") fs.mkdirSync(location);
    else {
      const fd = fs.openSync(location, "w", index % 4 ? 0o644 : 0o755);
      if (form === "sparse") fs.ftruncateSync(fd, 400_000 + index);
      const pages = form === "file" ? [0] : index === 2 ? [] : file.pages;
      for (const page of pages) fs.writeSync(fd, file.bytes, 0, file.bytes.length, page * 8192);
      fs.futimesSync(fd, file.time, file.time);
      fs.closeSync(fd);
      latest = location;
    }
  }
}

function staged(box, name, ...flags) {
  box.ok(["install", "--packaging", "--no-config", "--prefix=/usr", "-y", "-D", box.path(name), ...flags]);
  return box.tree(`${name}/usr/share/foo`, { modes: true });
}

function make(box, words) {
  const { status, stderr } = box.exec(words, { env: { LC_ALL: "C.UTF-8" } });
  expect(status, stderr).toBe(0);
}

for (const [index, writer] of WRITERS.entries()) {
  test.skipIf(lacks(writer.words[0]))(`a random tree survives ${writer.title}`, async () => {
    const box = new Sandbox(SPEC);
    plantRandomTree(box, SEED + index, writer);
    make(box, writer.words);
    expect(staged(box, "streamed", "--tarball", "../archive")).toEqual(staged(box, "direct"));

    const { sources } = await openSource({ tarball: "archive", cwd: box.root, env: {} });
    const files = [...sources.items.values()].filter(({ type, path }) => type === "file" && path.includes("/d/"));
    const stats = files.map(({ path }) => fs.statSync(box.path("project", sources.describe(path))));
    expect(files.map(({ mtime }) => mtime)).toEqual(stats.map(({ mtimeMs }) => mtimeMs || undefined));
    const groups = (ids) => ids.map((id) => id && ids.indexOf(id));
    expect(groups(files.map(({ inode }) => inode))).toEqual(
      groups(stats.map((s) => (s.nlink > 1 ? s.ino : undefined))),
    );
  });
}

test.skipIf(lacks("git"))("git archive", () => {
  const box = new Sandbox({ ...SPEC, [`d/${"long".repeat(40)}`]: "a", "d/l": { link: "z".repeat(120) } });
  const commit = "git init -q && git add . && git -c user.name=a -c user.email=a@example.org commit -qm a";
  make(box, ["sh", "-c", `${commit} && git archive --prefix=p/ -o ../archive HEAD`]);
  expect(staged(box, "streamed", "--tarball", "../archive")).toEqual(staged(box, "direct"));
});

describe.skipIf(lacks("tar"))("with GNU tar", () => {
  test("AppleDouble members are left out, unless rinstall packed them", () => {
    const box = new Sandbox({ ...SPEC, "d/._a": APPLE_DOUBLE, "d/._plain": "text", "d/._empty": "" });
    for (const name of ["._b", "kept"]) fs.linkSync(box.path("project/d/._a"), box.path("project/d", name));
    make(box, tar("tar", "--sort=name"));
    expect(Object.keys(staged(box, "streamed", "--tarball", "../archive"))).toEqual(["._empty", "._plain", "kept"]);
    box.ok(["tarball", "--tarball-name", "x"]);
    expect(staged(box, "ours", "--tarball", "x.tar.gz")).toEqual(staged(box, "direct"));
  });

  test.each(["gnu", "pax"])("a time before 1970 in %s format", async (format) => {
    const box = new Sandbox({ ...SPEC, d: "d" });
    make(box, tar("tar", `--format=${format}`, "--mtime=@-1000"));
    const { sources } = await openSource({ tarball: "archive", cwd: box.root, env: {} });
    expect(sources.find("/d").mtime).toBe(-1_000_000);
  });

  test.each([
    ["truncate -s 17G d/big && tar -Scf ../a . && rm d/big", "limit of 16 GiB"],
    ["truncate -s 17G d/big && tar --format=pax -Scf ../a . && rm d/big", "limit of 16 GiB"],
    ["head -c 25000 /dev/zero > d/f && tar -cM -L 20 -f ../first -f ../a .", "uses several volumes"],
    ["mkdir \"d/$(printf '\\377')\" && tar -cf ../a . && rmdir d/*", "not valid UTF-8"],
    ["tar -cf ../a install.yml d && dd if=/dev/zero of=../a count=1 conv=notrunc", "is damaged"],
    ["printf 'LZIP\\1' > ../a", "uses lzip compression, which is not supported"],
    ["printf 'PK\\3\\4' > ../a", "ends too early"],
  ])("%s is refused", (script, message) => {
    const box = new Sandbox({ ...SPEC, "d/": "" });
    make(box, ["sh", "-c", script]);
    expect(box.refusesInstall("--tarball", "../a")).toContain(message);
  });

  test.each(["0.0", "0.1", "1.0"])("a spoilt sparse %s archive gives whole members or a refusal", async (version) => {
    const box = new Sandbox({ ...SPEC, d: "data" });
    fs.truncateSync(box.path("project/d"), 20_000);
    make(box, tar("tar", "-S", "--format=pax", `--sparse-version=${version}`));
    const good = fs.readFileSync(box.path("archive"));
    async function read(bytes) {
      async function* pieces() {
        for (let at = 0; at < bytes.length; at += 333) yield bytes.subarray(at, at + 333);
      }
      for await (const { size, content } of membersOfTar(pieces())) {
        let length = 0;
        for await (const piece of content) length += piece.length;
        expect(length).toBe(size);
      }
    }
    await read(good);
    const property = fc.asyncProperty(fc.nat(4200), fc.constantFrom(..."09 ,\n=\0x"), (at, character) =>
      read(Buffer.from(good).fill(character, at, at + 1)).catch(
        (error) => void expect(error.code).toBe("invalid-archive"),
      ),
    );
    await fc.assert(property, runsOf(500));
  });
});
