import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import fc from "fast-check";
import { describe, expect, onTestFinished, test } from "vitest";
import { libcOf, thisMachine } from "../../src/source/github/machine.js";
import { assetsFor, isCompanionFile } from "../../src/source/github/pick-asset.js";

const MACHINES = {
  x64: { system: "linux", processor: "x64", libc: "glibc" },
  arm64: { system: "linux", processor: "arm64", libc: "glibc" },
  x64Musl: { system: "linux", processor: "x64", libc: "musl" },
  arm64Musl: { system: "linux", processor: "arm64", libc: "musl" },
  intelMac: { system: "darwin", processor: "x64" },
  armMac: { system: "darwin", processor: "arm64" },
};
const split = (text) => text.split(/\s+/).filter(Boolean);

/** What it shows, the release, what is left for each machine, and the project if it is not "kiln". */
const RELEASES = [
  [
    "target triples",
    `kiln-1.2.0-x86_64-unknown-linux-gnu.tar.gz kiln-1.2.0-x86_64-unknown-linux-musl.tar.gz
     kiln-1.2.0-aarch64-unknown-linux-gnu.tar.gz kiln-1.2.0-aarch64-linux-android.tar.gz
     kiln-1.2.0-armv7-unknown-linux-musleabihf.tar.gz kiln-1.2.0-x86_64-apple-darwin.tar.gz
     kiln-1.2.0-aarch64-apple-ios.tar.gz kiln-1.2.0-x86_64-pc-windows-gnu.zip`,
    {
      x64: "kiln-1.2.0-x86_64-unknown-linux-gnu.tar.gz",
      x64Musl: "kiln-1.2.0-x86_64-unknown-linux-musl.tar.gz",
      arm64: "kiln-1.2.0-aarch64-unknown-linux-gnu.tar.gz",
      arm64Musl: "",
      armMac: "kiln-1.2.0-x86_64-apple-darwin.tar.gz",
    },
  ],
  [
    "glibc runs a musl build",
    "kiln-linux-x64-musl.zip kiln-linux-mips64.zip",
    { x64: "kiln-linux-x64-musl.zip", arm64: "" },
  ],
  [
    "a static build",
    "kiln_linux_amd64 kiln_linux_amd64_static",
    { x64: "kiln_linux_amd64", x64Musl: "kiln_linux_amd64_static" },
  ],
  [
    "beside a musl build, the plain one is for glibc",
    "kiln-linux-x64 kiln-linux-musl-x64 kiln-linux-arm64",
    { x64: "kiln-linux-x64", x64Musl: "kiln-linux-musl-x64", arm64Musl: "" },
  ],
  [
    "universal before emulation",
    "kiln_Darwin_all.tar.gz kiln_Darwin_x86_64.tar.gz",
    { armMac: "kiln_Darwin_all.tar.gz", intelMac: "kiln_Darwin_x86_64.tar.gz", x64: "" },
  ],
  ["an Intel Mac runs no ARM build", "kiln-macos-arm.zip", { armMac: "kiln-macos-arm.zip", intelMac: "" }],
  [
    "the Mac that is not named",
    "kiln-mac.tgz kiln-mac-x86.tgz",
    { armMac: "kiln-mac.tgz", intelMac: "kiln-mac-x86.tgz" },
  ],
  ["no processor", "kiln-linux.zip kiln-osx.zip", { x64: "kiln-linux.zip", arm64: "", armMac: "kiln-osx.zip" }],
  ["no system", "kiln kiln-arm64 kiln-armhf kiln-2.0.tar.gz", { x64: "kiln", arm64: "kiln-arm64", armMac: "" }],
  [
    "odd spellings",
    "kiln-linux-aarch_64.zip kiln-linux-ppcle_64.zip kiln-linux-x86_32.zip kiln_Linux_64bit.zip kiln-linux32",
    { x64: "kiln_Linux_64bit.zip", arm64: "kiln-linux-aarch_64.zip" },
  ],
  [
    "nothing to install",
    `kiln_linux_amd64.deb kiln-linux-x86_64.rpm kiln-linux-x86_64.pkg.tar.zst kiln-linux-x64.7z kiln-linux-x64.tar.lz
     kiln-linux-x64.vsix kiln-linux-x64-debug.tar.gz kiln-linux-x64-installer.sh libkiln-linux-x64.zip kiln-1.0.tar.gz
     kiln-linux-x64.tar.gz.sig kiln-macos.dmg kiln-macos.pkg kiln-macos.dSYM.zip kiln.exe`,
    { x64: "", armMac: "" },
  ],
  [
    "one of several packings",
    "kiln-linux-x64 kiln-3.1-linux-x64.zip kiln-3.1-linux-x64.tar.xz kiln-3.1-linux-x64.tar.gz",
    { x64: "kiln-3.1-linux-x64.tar.gz" },
  ],
  [
    "an AppImage as the last resort",
    "kiln-x86_64.AppImage kiln-linux-x86_64.tar.xz kiln-aarch64.AppImage",
    { x64: "kiln-linux-x86_64.tar.xz", arm64: "kiln-aarch64.AppImage", arm64Musl: "" },
  ],
  [
    "the plain build",
    "kiln_extended_1.0_linux-amd64.tgz kiln_1.0_linux-amd64.zip kiln_1.0_linux-amd64v3.tgz kiln_1.0_linux-amd64-pgo.tgz",
    { x64: "kiln_1.0_linux-amd64.zip" },
  ],
  ["only variants", "kiln-linux-x64-gtk kiln-linux-x64-qt", { x64: "kiln-linux-x64-gtk kiln-linux-x64-qt" }],
  ["two versions", "kiln-8.1-linux-x64 kiln-8.2-linux-x64", { x64: "kiln-8.1-linux-x64 kiln-8.2-linux-x64" }],
  ["two programs, its own first", "glaze-linux-x64 kiln-linux-x64", { x64: "kiln-linux-x64 glaze-linux-x64" }],
  ["a server", "kiln-linux-x64 kiln-server-linux-x64", { x64: "kiln-linux-x64 kiln-server-linux-x64" }],
  ["a server named last", "kiln-linux-x64 kiln-linux-x64-server", { x64: "kiln-linux-x64 kiln-linux-x64-server" }],
  [
    "a helper does not stand in",
    "kiln-linux-x64-gnu glaze-linux-x64-musl glaze-linux-arm64-musl glaze-macos",
    { x64Musl: "", arm64: "", armMac: "" },
  ],
  ["one script", "kiln.sh kiln.sh.asc LICENSE kiln.1", { x64: "kiln.sh", arm64Musl: "kiln.sh", armMac: "kiln.sh" }],
  ["one jar", "kiln-2.1.jar kiln-2.1-sources.jar kiln-2.1-javadoc.jar", { arm64Musl: "kiln-2.1.jar" }],
  ["a jar where no build fits", "kiln.jar kiln-linux-x64.zip", { x64: "kiln-linux-x64.zip", armMac: "kiln.jar" }],
  ["only source", "kiln-2.1.tar.xz kiln-2.1.zip kiln_2.1_amd64.deb", { x64: "", armMac: "" }],
  ["an archive for any machine", "kiln-2.1-bin.tar.gz kiln-2.1-src.tar.gz", { arm64: "kiln-2.1-bin.tar.gz" }],
  ["no assets", "", { x64: "" }],
  [
    "the project's name says nothing of the build",
    "mac-docs-linux-x64.tgz mac-docs-mac-x64.tgz",
    { x64: "mac-docs-linux-x64.tgz", intelMac: "mac-docs-mac-x64.tgz" },
    "mac-docs",
  ],
  ["a program about sums", "sbom-kit-linux-x64 sbom-kit-linux-x64.sbom", { x64: "sbom-kit-linux-x64" }, "sbom-kit"],
];

describe.each(RELEASES)("%s", (_, release, expected, project = "kiln") => {
  const names = split(release);
  test.each(Object.entries(expected))("on %s, in any order", (machine, left) => {
    fc.assert(
      fc.property(fc.shuffledSubarray(names, { minLength: names.length }), (shuffled) => {
        expect(assetsFor(shuffled, MACHINES[machine], project)).toEqual(split(left));
      }),
      { seed: 1, numRuns: 3 },
    );
  });
});

test("companions are told from programs", () => {
  const companions = split(`SHA256SUMS B3SUMS checksums.txt kiln_1.0_checksums kiln.tgz.sha256 kiln.tgz.sha256sum
    kiln.zip.minisig kiln.pem kiln.spdx.json kiln.intoto.jsonl kiln-linux-x64.sbom`);
  const others = split("kiln kiln.jar kiln.deb sbom-kit-linux-x64 checksum-1.0.tar.gz sigil-linux-x64");
  expect([...companions, ...others].filter(isCompanionFile)).toEqual(companions);
});

describe("the C library", () => {
  /** The least ELF file that names a loader. */
  function programWith(loader) {
    const directory = mkdtempSync(`${tmpdir()}/rinstall-libc-`);
    onTestFinished(() => rmSync(directory, { recursive: true }));
    const head = Buffer.alloc(120);
    head.write("\x7fELF\x02\x01", "latin1");
    for (const [offset, value] of [
      [16, 2],
      [32, 64],
      [54, 56],
      [56, 1],
      [64, loader ? 3 : 1],
      [72, 120],
    ])
      head[offset] = value;
    writeFileSync(`${directory}/program`, Buffer.concat([head, Buffer.from(`${loader}\0`)]));
    return `${directory}/program`;
  }

  test("is that of the first program with a loader", () => {
    const [glibc, musl, none] = ["/lib64/ld-linux-x86-64.so.2", "/lib/ld-musl-aarch64.so.1", ""].map(programWith);
    expect(libcOf([musl, glibc])).toBe("musl");
    expect(libcOf([`${none}-missing`, none, glibc, musl])).toBe("glibc");
    expect(libcOf([none])).toBe("musl");
  });

  test.runIf(process.report.getReport().header.glibcVersionRuntime)("is glibc where Node says so", () => {
    expect(thisMachine()).toEqual({ system: "linux", processor: process.arch, libc: "glibc" });
  });
});
