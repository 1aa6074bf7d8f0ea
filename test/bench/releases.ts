import { existsSync, mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { compare, isInstalled, RINSTALL, run, SCRATCH, write } from "./harness.js";
import { clear, OUT, SITE } from "./install.js";

/** A prebuilt release. Its files are slices of Node's own program, so they compress as real ones do. */
function release(name, count, meanSize, hasLargeProgram) {
  const root = join(SCRATCH, name, "tool");
  if (existsSync(root)) return root;
  const node = readFileSync(process.execPath);
  write(join(root, "bin/tool"), hasLargeProgram ? node : "#!/bin/sh\n");
  run(["chmod", "755", join(root, "bin/tool")]);
  for (let index = 0, start = 0; index < count; index++) {
    const size = 1 + ((index * 7919) % (2 * meanSize));
    start = (start + size) % (node.length - 2 * meanSize);
    write(join(root, "lib", `d${Math.floor(index / 20)}`, `f${index}`), node.subarray(start, start + size));
  }
  return root;
}

const RELEASES = {
  "one large program and 4,000 files": () => release("program", 4000, 10_000, true),
  "17,000 files of 330 MB": () => release("files", 17_000, 19_400, false),
};
const PACKERS = {
  "tar.gz": ["tar", "-czf"],
  "tar.xz": ["tar", "-I", "xz -1 -T1", "-cf"],
  "tar.zst": ["tar", "--zstd", "-cf"],
  "tar.bz2": ["tar", "-cjf"],
  zip: ["zip", "-qr"],
};

function packed(root, format) {
  const archive = `${root}.${format}`;
  if (!existsSync(archive)) run([...PACKERS[format], archive, "tool"], join(root, ".."));
  return archive;
}

function emptied() {
  clear();
  mkdirSync(OUT);
}

const unpacking = (format, rounds, target) => () => {
  for (const [title, make] of Object.entries(RELEASES)) {
    const archive = packed(make(), format);
    const peer = format === "zip" ? ["unzip", "-q", archive, "-d", OUT] : ["tar", "-xf", archive, "-C", OUT];
    compare(`A .${format}: ${title}`, rounds, [
      { name: peer.slice(0, 2).join(" "), words: peer, before: emptied },
      {
        name: "rinstall --no-sync",
        words: [...RINSTALL, "install", archive, ...SITE, "-y", "--no-sync"],
        before: emptied,
        target,
        memory: 400,
      },
    ]);
  }
};

export const RELEASE_WORKLOADS = {
  gzip: unpacking("tar.gz", 5, 1),
  xz: unpacking("tar.xz", 3, 1.3),
  zstd: unpacking("tar.zst", 5, 2),
  bzip2: unpacking("tar.bz2", 3, 1.3),
  zip: unpacking("zip", 3),

  dpkg() {
    if (!isInstalled("dpkg-deb")) return;
    const root = RELEASES["17,000 files of 330 MB"]();
    const tree = join(SCRATCH, "deb");
    write(
      join(tree, "DEBIAN/control"),
      "Package: tool\nVersion: 1\nArchitecture: all\nMaintainer: none\nDescription: none\n",
    );
    run(["cp", "-al", root, join(tree, "opt")]);
    run(["dpkg-deb", "-Zgzip", "-z6", "--build", tree, `${tree}.deb`]);
    const before = () => {
      emptied();
      for (const name of ["status", "info/format", "updates/.keep"])
        write(join(OUT, "var/lib/dpkg", name), name === "info/format" ? "1\n" : "");
    };
    const dpkg = [
      "dpkg",
      `--root=${OUT}`,
      "--log=/dev/null",
      "--force-not-root",
      "--force-bad-path",
      "-i",
      `${tree}.deb`,
    ];
    compare("17,000 files from a .tar.gz, flushed", 3, [
      { name: "dpkg -i", words: dpkg, before },
      { name: "rinstall", words: [...RINSTALL, "install", packed(root, "tar.gz"), ...SITE, "-y"], before, target: 1 },
    ]);
  },
};
