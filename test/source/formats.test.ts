import * as fs from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { indexArchive } from "../../src/source/archive/index-archive.js";
import { PIECE_BYTES } from "../../src/source/archive/stored-file.js";
import { ONE_IN, seedOr } from "../support/cases.js";
import { Sandbox, spec } from "../support/sandbox.js";
import { lacks } from "../support/tools.js";

const SEED = seedOr();
const SPEC = { "install.yml": spec("data: [d]") };
/** Dense in what the filters for machine code act on. */
const CODE_SAMPLE = Buffer.from(
  fc.sample(fc.constantFrom(0, 0, 0xff, 0xe8, 0xe9, 0xeb, 0x94, 0x90, 1, 0x7f), {
    seed: SEED,
    numRuns: 300_000 / ONE_IN + 1,
  }),
);
/** Longer than a piece, so that it crosses a decoder's buffers. */
const CODE = Buffer.alloc(PIECE_BYTES + 100_001, CODE_SAMPLE);

function make(box, script) {
  const result = box.exec(["sh", "-ec", script]);
  expect(result.status, result.stderr).toBe(0);
}

const tarThrough = (filter) => `tar -cf ../t install.yml d; (${filter}) < ../t > ../a`;
const inTwo = (program, between = ":") => `head -c 1300 ../t | ${program}; ${between}; tail -c +1301 ../t | ${program}`;
const zipped = (flags) => `zip -qry -1 ${flags} ../a.zip install.yml d; mv ../a.zip ../a`;
const surrounded = (before, after) => `(${before}; cat ../a; ${after}) > ../b; mv ../b ../a`;
/** Each member is a name, its content, the writer's system and the attributes. */
const pythonZip = (members, method = "DEFLATED") => `python3 - <<'END'
import zipfile
with zipfile.ZipFile("../a", "w") as z:
  z.write("install.yml")
  for name, data, system, attributes in ${JSON.stringify(members)}:
    info = zipfile.ZipInfo(name)
    info.create_system, info.external_attr = system, attributes
    z.writestr(info, data, zipfile.ZIP_${method})
END`;

const XZ_FLAGS = ["-9", "-Ccrc32", "-Csha256", "-Cnone", "-T2 --block-size=70000", "--lzma2=dict=128MiB,mf=hc3"];
const XZ_FILTERS = ["--x86", "--x86=start=4096", "--arm", "--arm64", "--delta=dist=3 --x86"];

describe.for([
  ...XZ_FLAGS.map((flags) => ["xz", tarThrough(`xz -1 ${flags}`)]),
  ...XZ_FILTERS.map((flags) => ["xz", tarThrough(`xz ${flags} --lzma2=preset=1`)]),
  ["xz", tarThrough(inTwo("xz -1", "head -c 8 /dev/zero"))],
  ...["zstd", "zstd --long=27", "zstd --no-check", inTwo("zstd")].map((filter) => ["zstd", tarThrough(filter)]),
  ["pzstd", tarThrough("pzstd -q")],
  ...["bzip2 -1", inTwo("bzip2", "bzip2 < /dev/null")].map((filter) => ["bzip2", tarThrough(filter)]),
  ["gzip", tarThrough(inTwo("gzip -1"))],
  ...["", "-0", "-fz", "-D"].map((flags) => ["zip", zipped(flags)]),
  // Some builds of zip refuse a symlink together with data descriptors.
  ["zip", `rm d/link; ${zipped("-fd")}`],
  ["bsdtar", "bsdtar --format=zip -cf ../a install.yml d"],
  ...["--format=zip", "-j", "--zstd"].map((flag) => ["bsdtar", `bsdtar ${flag} -cf - install.yml d | cat > ../a`]),
  ...["", "-fz"].map((flags) => ["zip", `${zipped(flags)}; ${surrounded("echo stub", "echo signature")}`]),
  ["zip", `${zipped("")}; ${surrounded("echo stub", ":")}; mv ../a ../a.zip; zip -qA ../a.zip; mv ../a.zip ../a`],
])("%s: %s", ([tool, script]) => {
  test.skipIf(lacks(tool))("installs what the directory does", () => {
    const box = new Sandbox({ ...SPEC, "d/é 語": "text", "d/a\\b": "", "d/sub/run": "#!/bin/sh\n" });
    fs.writeFileSync(box.path("project/d/code"), CODE);
    // libarchive takes a backslash for a separator, and needs a locale for other letters.
    if (tool === "bsdtar") make(box, "rm d/a?b d/*' '*");
    make(box, `chmod 755 d/sub/run; ln -s sub/run d/link; touch -d @1700000001 d/code; ${script}`);
    box.install();
    const expected = box.tree("prefix/share", { modes: true });
    box.uninstall("foo");
    // With no program to find, our own decoders read it.
    box.env.PATH = box.home;
    box.install("--tarball", "../a");
    expect(box.tree("prefix/share", { modes: true })).toEqual(expected);
    expect(fs.readFileSync(box.path("prefix/share/foo/code")).equals(CODE)).toBe(true);
  });
});

describe.for([...["gzip", "xz", "zstd", "bzip2"].map((tool) => [tool, tarThrough(inTwo(tool))]), ["zip", zipped("")]])(
  "spoilt %s",
  ([tool, script]) => {
    function prepare() {
      const box = new Sandbox({ ...SPEC, d: "some words, ".repeat(20) });
      make(box, script);
      return [box, fs.readFileSync(box.path("a"))];
    }
    const flipped = (bytes, at) => bytes.map((byte, index) => (index === at ? byte ^ (1 << (at % 8)) : byte));

    test.skipIf(lacks(tool))("is refused by the command", () => {
      const [box, good] = prepare();
      for (const bytes of [good.subarray(0, -3), flipped(good, 90)]) {
        fs.writeFileSync(box.path("a"), bytes);
        expect(box.refusesInstall("--tarball", "../a")).toContain("the archive ../a is damaged");
      }
    });

    test.skipIf(lacks(tool))("never gives other names or bytes", async () => {
      const [box, good] = prepare();
      async function read(bytes) {
        // ext4 flushes a file that is rewritten in place.
        fs.rmSync(box.path("a"));
        fs.writeFileSync(box.path("a"), bytes);
        const { items } = await indexArchive({ name: "a", file: box.path("a") });
        return [...items.values()].map(({ path, content }) => [path, content?.checksum]);
      }
      const members = await read(good);
      // Nothing guards a zip member's type, and a file that has become a device cannot be installed.
      const allowed = [members, ...members.map(([path], index) => members.with(index, [path, undefined]))];
      for (let at = 0; at < good.length; at += ONE_IN) {
        await expect(read(good.subarray(0, at))).rejects.toMatchObject({ code: "invalid-archive" });
        const result = await read(flipped(good, at)).catch((error) => error);
        if (result instanceof Error) expect(result.code, result.stack).toMatch(/^(invalid-archive|limit-exceeded)$/);
        else expect(tool === "zip" ? allowed : [members]).toContainEqual(result);
      }
    });
  },
);

describe.for([
  ["zip", zipped("-P secret"), "uses encryption"],
  ["python3", pythonZip([["d", "x", 3, 0]], "LZMA"), "uses the zip method LZMA"],
  ["python3", pythonZip([["../d", "x", 3, 0]]), "leads out of the archive"],
  ["python3", pythonZip([["d\\..\\..\\x", "x", 0, 32]]), "leads out of the archive"],
  [
    "python3",
    pythonZip([
      ["d", "..", 3, 0o120777 * 65536],
      ["d/x", "x", 3, 0],
    ]),
    "leads through a symlink",
  ],
  ["zip", `${zipped("")}; gzip ../a; mv ../a.gz ../a`, "compression around a zip"],
  ["zip", `${zipped("")}; ${surrounded("echo '#!/bin/sh'", ":")}`, "uses a program before a zip"],
  // What is left ends with a whole zip, which is only a member.
  ["zip", "zip -q in.zip install.yml d; zip -q0 ../o.zip in.zip; head -c -40 ../o.zip > ../a", "ends too early"],
  ...["bzip2", "zstd"].map((tool) => [tool, tarThrough(inTwo(tool, "head -c 9 /dev/zero")), "data after its padding"]),
  ["tar", tarThrough("head -c 2048"), "ends too early"],
  ...[1100, 1536, 1538].map((size) => ["gzip", tarThrough(`head -c ${size} | gzip`), "ends too early"]),
  ["gzip", tarThrough("head -c 2048 | gzip | head -c -8"), "is damaged"],
  ["xz", tarThrough("xz --sparc --lzma2"), "uses the xz filter SPARC"],
  ["zstd", tarThrough("zstd --long=30"), "limit of 128 MiB"],
])("%s %#", ([tool, script, message]) => {
  test.skipIf(lacks(tool))(`is refused: ${message}`, () => {
    const box = new Sandbox({ ...SPEC, d: "data" });
    make(box, script);
    expect(box.refusesInstall("--tarball", "../a")).toContain(message);
  });
});

test.skipIf(lacks("python3"))(
  "a zip from elsewhere gets Unix names and modes, and loses the Finder's data",
  async () => {
    const box = new Sandbox(SPEC);
    make(
      box,
      pythonZip([
        ["d\\run", "#!/bin/sh", 0, 32],
        ["d\\text", "x", 0, 32],
        ["__MACOSX/", "", 3, 0],
        ["__MACOSX/d/._run", "x", 3, 0],
      ]),
    );
    const { items } = await indexArchive({ name: "a", file: box.path("a") });
    expect([...items.keys()]).toEqual(["/", "/install.yml", "/d", "/d/run", "/d/text"]);
    expect([items.get("/d/run").mode, items.get("/d/text").mode]).toEqual([0o755, 0o644]);
  },
);

test.skipIf(lacks("zip")).for([
  [5000, 10],
  [5000, 4999],
  [5000, 5001],
  [3 * PIECE_BYTES, 10],
  [3 * PIECE_BYTES, 2 * PIECE_BYTES],
])("a zip member of %i bytes that claims %i is refused", async ([size, claimed]) => {
  const box = new Sandbox({ ...SPEC, d: "x".repeat(size) });
  make(box, zipped(""));
  const bytes = fs.readFileSync(box.path("a"));
  bytes.writeUInt32LE(claimed, bytes.lastIndexOf("PK\x01\x02") + 24);
  fs.writeFileSync(box.path("a"), bytes);
  await expect(indexArchive({ name: "a", file: box.path("a") })).rejects.toThrow("d has a wrong size");
});

describe.for(["gzip", "xz", "zstd", "bzip2"])("in %s", (tool) => {
  test.skipIf(lacks(tool)).for([2048, 2100])("a tar may end at byte %i, without its closing blocks", (size) => {
    const box = new Sandbox({ ...SPEC, d: "data" });
    make(box, tarThrough(`head -c ${size} | ${tool}`));
    box.install("--tarball", "../a");
    expect(box.read("prefix/share/foo/d")).toBe("data");
  });
});

test.skipIf(lacks("zip")).for([
  ["a script", surrounded("echo '#!/bin/sh'", ":"), ["/", "/tool"]],
  ["a tar", "tar -C .. -cf ../b a; mv ../b ../a", ["/", "/a"]],
  ["other text", surrounded("echo stub", ":"), ["/", "/install.yml", "/d"]],
])("%s that ends with a zip is read as what it is", async ([, script, paths]) => {
  const box = new Sandbox({ ...SPEC, d: "data" });
  make(box, `${zipped("")}; ${script}`);
  expect([...(await indexArchive({ name: "a", file: box.path("a") }, "tool")).items.keys()]).toEqual(paths);
});

test.skipIf(lacks("zip"))("a zip keeps times to the second", async () => {
  const box = new Sandbox({ ...SPEC, d: "" });
  make(box, `touch -d @1700000001 d; ${zipped("")}`);
  expect((await indexArchive({ name: "a", file: box.path("a") })).find("/d").mtime).toBe(1700000001000);
});

describe.for(["cat", "gzip", "xz", "zstd", "bzip2"])("through %s", (tool) => {
  test.skipIf(lacks(tool))("a program is a lone file, read twice from a descriptor", async () => {
    const box = new Sandbox({ run: "#!/bin/sh\n" });
    make(box, `${tool} < run > ../a`);
    const file = fs.openSync(box.path("a"));
    const tree = await indexArchive({ name: "a", file }, "tool");
    expect([tree.isLoneFile, tree.find("/tool")]).toMatchObject([true, { mode: 0o755, size: 10 }]);
    expect([tree.headOf("/tool"), ...(await tree.read(["/tool"]))].map(String)).toEqual(["#!/bin/sh\n", "#!/bin/sh\n"]);
    fs.closeSync(file);
  });
});

test.skipIf(lacks("tar")).for([0, 100, 148, 257])("a tar with damage at byte %i is no lone file", async (at) => {
  const box = new Sandbox(SPEC);
  make(box, `tar -cf ../a install.yml; printf X | dd of=../a bs=1 seek=${at} conv=notrunc`);
  await expect(indexArchive({ name: "a", file: box.path("a") }, "tool")).rejects.toThrow("is damaged");
});
