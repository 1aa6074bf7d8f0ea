// A small Debian in a scratch directory, and the three package managers at work in it.
import { execFile } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { PRIVATE_MOUNTS } from "./tools.js";

const PATH = "/usr/sbin:/usr/bin:/sbin:/bin";

/** Runs a program without blocking. It throws if the status is not 0, unless the program `mayFail`. */
export function run([program, ...words], { input = "", mayFail = false, ...options } = {}) {
  return new Promise((finish, fail) => {
    const child = execFile(program, words, { maxBuffer: 1 << 28, ...options }, (error, stdout, stderr) =>
      error && !mayFail
        ? fail(new Error(`${error.message}\n${stdout}`))
        : finish({ status: error?.code ?? 0, stdout, stderr }),
    );
    child.stdin.on("error", () => {}).end(input);
  });
}

/** From this machine's own release and apt sources. It has no Node, and of systemd only sysusers and tmpfiles. */
export async function bootstrap(path) {
  const [, release] = /^VERSION_CODENAME="?(\w+)/m.exec(readFileSync("/etc/os-release", "utf8"));
  const { stdout: input } = await run([
    ...["apt-get", "indextargets", "--no-release-info", "--format", "deb $(REPO_URI) $(RELEASE) $(COMPONENT)"],
    ...["Created-By: Packages", `Release: ${release}`, "Component: main"],
  ]);
  const include = "--include=passwd,libstdc++6,systemd-standalone-sysusers,systemd-standalone-tmpfiles";
  const options = ["--variant=essential", "--dpkgopt=force-unsafe-io", include];
  await run([...PRIVATE_MOUNTS, "mmdebstrap", ...options, release, path, "-"], { input });
  return path;
}

export class Root {
  static async copyOf(original, path) {
    await run(["cp", "-a", original, path]);
    return new Root(path);
  }

  constructor(path) {
    this.path = path;
  }

  /** Runs a program of this machine, while the root has a /proc. That mount vanishes with the program. */
  beside(words) {
    const env = { PATH, HOME: `${this.path}/root`, LC_ALL: "C" };
    return run([...PRIVATE_MOUNTS, "--pid", "--fork", `--mount-proc=${this.path}/proc`, ...words], { env });
  }

  inside(words) {
    return this.beside(["chroot", this.path, "env", "HOME=/root", ...words]);
  }

  async output(...words) {
    return (await this.inside(words)).stdout.trimEnd();
  }

  read(path) {
    return readFileSync(this.path + path, "utf8");
  }

  write(path, text, mode = 0o644) {
    mkdirSync(this.path + path.replace(/[^/]*$/, ""), { recursive: true });
    writeFileSync(this.path + path, text, { mode });
  }

  async paths(...tests) {
    return (await run(["find", this.path, "-mindepth", "1", ...tests, "-printf", "/%P\\0"])).stdout
      .split("\0")
      .slice(0, -1)
      .sort();
  }
}

const rpm = (root, ...words) =>
  root.beside(["rpm", "--root", root.path, "--dbpath", "/var/lib/rpm", "--noplugins", ...words]);

const pacman = (root, ...words) => {
  const own = { root: "", config: "/etc/pacman.conf", dbpath: "/var/lib/pacman", logfile: "/var/log/pacman.log" };
  const empty = ["cachedir", "hookdir", "gpgdir"].map((flag) => [flag, "/var/cache/pacman"]);
  const flags = [...Object.entries(own), ...empty].map(([flag, path]) => `--${flag}=${root.path}${path}`);
  return root.beside(["pacman", ...flags, "--noconfirm", ...words]);
};

/**
 * By format. rpm and pacman know nothing of what Debian installed, so `prepare` tells them what their own base system
 * would: then they check dependencies as they always do.
 */
export const MANAGERS = {
  deb: {
    async prepare() {},
    async install(root, files) {
      await run(["cp", ...files, `${root.path}/tmp`]);
      const copies = files.map((file) => file.replace(/.*\//, "/tmp/"));
      const result = await root.inside(["dpkg", "--force-confold", "--refuse-downgrade", "--install", ...copies]);
      await root.inside(["rm", ...copies]);
      return result;
    },
    remove: (root, names) => root.inside(["dpkg", "--purge", ...names]),
    versionOf: (root, name) => root.output("dpkg-query", "--show", "--showformat=${Version}", name),
  },
  rpm: {
    async prepare(root, files) {
      root.write("/etc/ld.so.conf.d/lib64.conf", "/usr/lib64\n");
      const needs = (await rpm(root, "-qp", "--requires", ...files)).stdout.match(/^(libc\.so\.6|rtld)\(.*/gm);
      const provides = [...new Set(needs), "/bin/sh", "/usr/bin/pkg-config", "/usr/sbin/useradd"].join(" ");
      const tags = ["Name: base", "Version: 1", "Release: 1", "Summary: base", "License: MIT", `Provides: ${provides}`];
      root.write("/tmp/base.spec", [...tags, "%description", "%files", ""].join("\n"));
      const macros = ["_topdir", "_tmppath", "_rpmdir", "_dbpath"].map((name) => `--define=${name} ${root.path}/tmp`);
      await root.beside(["rpmbuild", "-bb", ...macros, "--define=_rpmfilename base.rpm", `${root.path}/tmp/base.spec`]);
      await rpm(root, "-U", `${root.path}/tmp/base.rpm`);
    },
    install: (root, files) => rpm(root, "-U", ...files),
    remove: (root, names) => rpm(root, "-e", ...names),
    versionOf: async (root, name) => (await rpm(root, "-q", "--qf=%{VERSION}-%{RELEASE}", name)).stdout,
  },
  arch: {
    async prepare(root) {
      const info = ["pkgname = base", "pkgver = 1-1", "arch = any", "provides = glibc", "provides = shadow", ""];
      const input = [".PKGINFO", ...(await root.paths("-type", "d")).map((path) => path.slice(1))].join("\n");
      root.write("/.PKGINFO", info.join("\n"));
      root.write("/etc/pacman.conf", "[options]\nArchitecture = auto\nSigLevel = Never\n");
      await run(["tar", "-cf", "tmp/base.pkg.tar", "--no-recursion", "-T", "-"], { cwd: root.path, input });
      await root.inside(["mkdir", "/var/lib/pacman", "/var/cache/pacman"]);
      await pacman(root, "-U", "--dbonly", `${root.path}/tmp/base.pkg.tar`);
    },
    install: (root, files) => pacman(root, "-U", ...files),
    remove: (root, names) => pacman(root, "-R", ...names),
    versionOf: async (root, name) => (await pacman(root, "-Q", name)).stdout.trim().split(" ")[1],
  },
};
