import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { REPO, Sandbox } from "../support/sandbox.js";
import { lacks } from "../support/tools.js";

const expectedFiles = (libdir, confMode = "640") => ({
  "etc/greet/greet.conf": confMode,
  "usr/bin/greet": "755",
  "usr/bin/hi": "-> greet",
  "usr/include/greet.h": "644",
  [`${libdir}/pkgconfig/greet.pc`]: "644",
  "usr/share/bash-completion/completions/greet": "644",
  "usr/share/fish/vendor_completions.d/greet.fish": "644",
  "usr/share/greet/phrases/en": "644",
  "usr/share/greet/phrases/fr": "644",
  "usr/share/man/man1/greet.1": "644",
  "usr/share/man/man5/greet.conf.5": "644",
});

/** A release of the example beside the recipes, an installed rinstall on PATH, and an ordinary user to build as. */
function workshop() {
  const box = new Sandbox().write({ "root/": "" });
  box.install("-P", REPO);
  box.ok(["tarball", "-P", `${REPO}/fixtures/greet`, "--tarball-name", "greet-1.0"]);
  box.exec(["cp", "-r", `${REPO}/fixtures/packaging/.`, "."]);
  const asUser = box.unprivileged();
  const build = (words, cwd = box.project) => {
    const result = box.exec(words, {
      ...asUser,
      cwd,
      env: { PATH: `${box.prefix}/bin:${process.env.PATH}`, TMPDIR: box.home, DPKG_ADMINDIR: undefined },
    });
    expect(result.status, result.stdout + result.stderr).toBe(0);
    return result.stdout;
  };
  const find = (directory, pattern) =>
    box.path(
      directory,
      readdirSync(box.path(directory), { recursive: true }).find((name) => pattern.test(name)),
    );
  /** The unpacked package's files with their modes, none of which may mention where it was built. Only some tools gzip man pages. */
  const contents = () => {
    const files = Object.entries(box.tree("root", { modes: true })).filter(
      ([path]) => !path.endsWith("/") && !path.startsWith("."),
    );
    for (const [path, text] of files) expect(text, path).not.toMatch(/rinstall-test|debian\/greet/);
    expect(box.read("root/usr/bin/greet")).toContain('cat "/usr/share/greet/phrases');
    return Object.fromEntries(
      files.map(([path, text]) => [path.replace(/\.gz$/, ""), text.startsWith("->") ? text : text.split(" ")[0]]),
    );
  };
  return { box, build, find, contents };
}

test.skipIf(lacks("makepkg", "fakeroot", "bsdtar"))("makepkg", () => {
  const { build, find, contents } = workshop();
  build(["makepkg", "--nodeps"]);
  build(["bsdtar", "-xpf", find("project", /\.pkg\.tar/), "-C", "../root"]);
  expect(contents()).toEqual(expectedFiles("usr/lib"));
});

test.skipIf(lacks("rpmbuild", "bsdtar"))("rpmbuild", () => {
  const { box, build, find, contents } = workshop();
  const macros = { _topdir: box.path("rpm"), _sourcedir: box.project, _tmppath: box.home, _libdir: "/usr/lib64" };
  build([
    "rpmbuild",
    "-bb",
    "--nodeps",
    ...Object.entries(macros).map((macro) => `--define=${macro.join(" ")}`),
    "greet.spec",
  ]);
  build(["bsdtar", "-xpf", find("rpm/RPMS", /\.rpm$/), "-C", "../root"]);
  expect(contents()).toEqual(expectedFiles("usr/lib64"));
});

test.skipIf(lacks("dpkg-buildpackage", "dh"))("dpkg-buildpackage", () => {
  const { box, build, find, contents } = workshop();
  build(["tar", "xzf", "greet-1.0.tar.gz"]);
  build(["mv", "debian", "greet-1.0"]);
  build(["dpkg-buildpackage", "-b", "-d", "-us", "-uc"], box.path("project/greet-1.0"));
  build(["dpkg-deb", "-x", find("project", /\.deb$/), "../root"]);
  // dh_fixperms opens the configuration's mode, as Debian policy has it.
  expect(contents()).toEqual({ ...expectedFiles("usr/lib", "644"), "usr/share/doc/greet/changelog": "644" });
});
