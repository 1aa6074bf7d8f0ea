import { existsSync, statfsSync } from "node:fs";
import { join } from "node:path";
import { compare, isInstalled, NODE, RINSTALL, run, SCRATCH, write, writeFiles } from "./harness.js";

export const OUT = join(SCRATCH, "out");
export const SITE = ["--no-config", "--prefix", OUT];
export const clear = () => run(["rm", "-rf", OUT]);

export function project(name, count, least, most) {
  const root = join(SCRATCH, name);
  if (existsSync(root)) return root;
  writeFiles(join(root, "files"), count, least, most);
  write(join(root, "install.yml"), "rinstall: 0.2.0\npkgs:\n  bench:\n    data: [files]\n");
  write(
    join(root, "CMakeLists.txt"),
    "cmake_minimum_required(VERSION 3.15)\nproject(bench NONE)\ninstall(DIRECTORY files DESTINATION share)\n",
  );
  write(join(root, "meson.build"), "project('bench')\ninstall_subdir('files', install_dir: 'share')\n");
  return root;
}

export const tenThousand = () => project("ten-thousand", 10_000, 512, 16_384);
export const copy = (root, flag = "-r") => ({
  name: `cp ${flag}`,
  words: ["cp", flag, join(root, "files"), OUT],
  before: clear,
});
const installWords = (root, ...flags) => [...RINSTALL, "install", "-P", root, ...SITE, "-y", ...flags];
const install = (root, more = {}) => ({
  name: "rinstall --no-sync",
  words: installWords(root, "--no-sync"),
  before: clear,
  ...more,
});

function installAfresh(root) {
  clear();
  run(installWords(root, "--no-sync"));
}

function peers(root) {
  const setUps = [
    [
      "cmake --install",
      ["cmake", "-S", root, "-B", `${root}.cmake`, `-DCMAKE_INSTALL_PREFIX=${OUT}`],
      ["cmake", "--install", `${root}.cmake`],
    ],
    [
      "meson install",
      ["meson", "setup", "--prefix", OUT, `${root}.meson`, root],
      ["meson", "install", "--no-rebuild", "-C", `${root}.meson`],
    ],
  ];
  return setUps.flatMap(([name, setUp, words]) => {
    const isMeson = words[0] === "meson";
    if (!isInstalled(words[0]) || (isMeson && !isInstalled("ninja"))) return [];
    run(setUp);
    return { name, words, before: clear };
  });
}

export const INSTALL_WORKLOADS = {
  small() {
    const root = project("small", 20, 400_000);
    compare("20 files, 8 MB", 31, [
      { ...NODE, before: clear },
      install(root, { target: 2.3 }),
      copy(root),
      ...peers(root),
    ]);
  },

  many() {
    const root = tenThousand();
    const packaging = {
      name: "rinstall --packaging",
      words: [...RINSTALL, "install", "-P", root, "--no-config", "--packaging", "-D", OUT, "-y"],
      before: clear,
    };
    compare("10,000 files of 0.5 to 16 kB", 7, [
      copy(root, "-a"),
      copy(root),
      install(root, { target: 2 }),
      packaging,
      ...peers(root),
    ]);
  },

  flushed() {
    const root = tenThousand();
    const words = ["sh", "-c", 'cp -r "$1" "$2" && sync -f "$2"', "sh", join(root, "files"), OUT];
    compare("10,000 files, flushed", 7, [
      { name: "cp -r, sync -f", words, before: clear },
      install(root, { name: "rinstall", words: installWords(root), target: 2.1 }),
    ]);
  },

  installed() {
    const root = tenThousand();
    const before = () => installAfresh(root);
    compare("10,000 files, once installed", 7, [
      install(root, { name: "first install", words: installWords(root) }),
      install(root, { name: "first install, --no-sync" }),
      { name: "--update, nothing changed", words: installWords(root, "--update"), before, target: 0.5 },
      { name: "verify", words: [...RINSTALL, "verify", ...SITE], before },
    ]);
  },

  uninstall() {
    const root = tenThousand();
    const before = () => installAfresh(root);
    compare("Removing 10,000 files", 7, [
      { name: "rm -rf", words: ["rm", "-rf", OUT], before },
      {
        name: "uninstall --no-sync",
        words: [...RINSTALL, "uninstall", "bench", ...SITE, "-y", "--no-sync"],
        before,
        target: 1.15,
      },
    ]);
  },

  large() {
    const root = project("large", 4, 256 * 1024 * 1024);
    // A virtual machine may hand free memory back to its host, and whoever uses it next then pays for that.
    const touchMemory = () => run([process.execPath, "-e", "Buffer.alloc(1.5e9, 1)"]);
    const contenders = [copy(root, "-a"), copy(root), install(root, { target: 2.3, memory: 150 }), ...peers(root)];
    compare("4 files of 256 MB", 5, contenders, touchMemory);
  },

  /** Needs root, for a loop-mounted image. */
  shared() {
    if (process.geteuid() !== 0 || !existsSync("/usr/sbin/mkfs.xfs")) return;
    const [image, volume] = [join(SCRATCH, "image"), join(SCRATCH, "xfs")];
    run([
      "sh",
      "-c",
      'truncate -s 4G "$0" && /usr/sbin/mkfs.xfs -q "$0" && mkdir "$1" && mount -o loop "$0" "$1"',
      image,
      volume,
    ]);
    try {
      const root = project("xfs/large", 4, 256 * 1024 * 1024);
      const site = ["--no-config", "--prefix", join(volume, "out")];
      const words = [...RINSTALL, "install", "-P", root, ...site, "-y", "--no-sync"];
      const before = () => run(["rm", "-rf", join(volume, "out")]);
      const used = () =>
        run(["sync", "-f", volume]) &&
        (statfsSync(volume).blocks - statfsSync(volume).bfree) * statfsSync(volume).bsize;
      const start = used();
      run(words);
      const growth = (used() - start) / 1024 ** 3;
      compare("4 files of 256 MB on XFS", 5, [
        {
          name: "verify, which only hashes",
          words: [...RINSTALL, "verify", ...site],
          before: () => before() && run(words),
        },
        { name: "rinstall --no-sync", words, before },
      ]);
      console.log(`  more disk: ${(100 * growth).toFixed(2)}% of the files' size`);
    } finally {
      run(["umount", volume]);
    }
  },

  huge() {
    const root = project("hundred-thousand", 100_000, 512, 16_384);
    const from = (name, ...source) => ({
      name,
      words: [...RINSTALL, "install", ...source, "-y", "--no-sync"],
      before: clear,
      target: 12,
      memory: 400,
    });
    run(["tar", "-czf", `${root}.tar.gz`, "-C", root, "install.yml", "files"]);
    const stage = join(SCRATCH, "stage");
    run(["sh", "-c", 'mkdir -p "$0$1" && cp -a "$2/files" "$0$1"', stage, OUT, root]);
    compare("100,000 files", 3, [
      install(tenThousand(), { name: "rinstall, 10,000 files" }),
      install(root, { target: 12, memory: 400 }),
      from("from a .tar.gz", `${root}.tar.gz`, ...SITE),
      from("--staged", "--staged", stage, "--name", "bench", ...SITE),
      copy(root, "-a"),
    ]);
  },

  entries() {
    const listing = (count) => {
      const root = project(`entries-${count}`, count, 512);
      const lines = Array.from(
        { length: count },
        (_, index) => `      - files/d${Math.floor(index / 100)}/f${index}\n`,
      );
      write(join(root, "install.yml"), `rinstall: 0.2.0\npkgs:\n  bench:\n    data:\n${lines.join("")}`);
      return install(root, { name: `${count} entries` });
    };
    compare("Separate entries in install.yml", 7, [listing(1000), { ...listing(10_000), target: 10 }]);
  },

  packages() {
    const beside = (count) => {
      const others = project(`packages-${count}`, 10, 512);
      const names = Array.from({ length: count }, (_, index) => `  p${index}: {data: [files]}\n`);
      write(join(others, "install.yml"), `rinstall: 0.2.0\npkgs:\n${names.join("")}`);
      const site = ["--no-config", "--prefix", `${others}.prefix`, "-y", "--no-sync"];
      const one = [...RINSTALL, "install", "-P", project("one", 10, 512), ...site];
      run([...RINSTALL, "install", "-P", others, ...site]);
      run(one);
      return {
        name: `beside ${count} packages`,
        words: one,
        before: () => run([...one, "-U"]) && run([...RINSTALL, "uninstall", "bench", ...site]),
      };
    };
    compare("Installing one package beside others of 10 files", 7, [beside(100), { ...beside(1000), target: 10 }]);
  },
};
