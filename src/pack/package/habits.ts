// Each distribution's habits, as data.

import type { VariableValues } from "../../dirs/variables.js";
import type { PackageFormat } from "../../spec/facts.js";
import type { Habits } from "./types.js";

const FHS: VariableValues = {
  prefix: "/usr",
  sysconfdir: "/etc",
  localstatedir: "/var",
  runstatedir: "/run",
  systemd_unitsdir: "@prefix@/lib/systemd",
};
const VOLATILE: [RegExp, string] = [
  /^\/(var\/)?(run|lock|tmp)\//,
  "does not outlast a boot; make it with a tmpfiles rule",
];
const LOCAL: [RegExp, string] = [
  /^\/usr\/local\//,
  "is under /usr/local, which packages leave to the administrator; build for the prefix /usr",
];

const unsearched = (directory: string): [RegExp, string] => [
  new RegExp(`^(/usr)?/${directory}/lib[^/]*\\.so`),
  "is in another distribution's libdir, where the loader will not look; build for this one's",
];
const MULTIARCH = unsearched("lib/[^/]+-linux-[^/]+");

export const HABITS: Record<PackageFormat, Habits> = {
  deb: {
    tool: { program: "dpkg-deb", from: "dpkg" },
    needs: ["maintainer"],
    directories: { ...FHS, libdir: "@exec_prefix@/lib/<triplet>" },
    locations: {
      "completions.zsh": { variable: "datarootdir", subdirectory: "zsh/vendor-completions" },
      licenses: { variable: "docdir" },
    },
    compresses: /\/share\/doc\/[^/]+\/(changelog|NEWS\.Debian)$/,
    libraryMode: 0o644,
    reserved: /^\/DEBIAN(\/|$)/,
    unwelcome: [VOLATILE, LOCAL, unsearched("lib64")],
    spell: (name) => name.toLowerCase().replaceAll("_", "-"),
    names: /^[a-z0-9][a-z0-9+.-]+$/,
    relationNames: /^[a-z0-9][a-z0-9+.-]+(:[a-z0-9-]+)?$/,
    prerelease: "~",
    accountTools: "passwd",
  },
  rpm: {
    tool: { program: "rpmbuild", from: "rpm-build, or on Debian and Ubuntu rpm" },
    needs: ["license"],
    directories: { ...FHS, libdir: "@exec_prefix@/<lib>" },
    locations: {},
    libraryMode: 0o755,
    unwelcome: [VOLATILE, LOCAL, MULTIARCH],
    spell: (name) => name,
    names: /^\w[\w+.-]*$/,
    relationNames: /^[\w/][\w+.:/@-]*(\([\w+.:/@-]*\))*$/,
    prerelease: "~",
    accountTools: "/usr/sbin/useradd",
  },
  arch: {
    tool: { program: "zstd", from: "zstd" },
    needs: [],
    directories: { ...FHS, sbindir: "@bindir@", libexecdir: "@libdir@/<pkg-name>" },
    abandons: { libexecdir: "/usr/libexec" },
    locations: {},
    libraryMode: 0o755,
    reserved: /^\/\./,
    unwelcome: [
      VOLATILE,
      LOCAL,
      MULTIARCH,
      [/^\/(s?bin|lib(64)?|usr\/(sbin|lib64))\//, "lies behind a symlink on Arch, where pacman will refuse it"],
    ],
    spell: (name) => name.toLowerCase(),
    names: /^[a-z0-9@_+][a-z0-9@._+-]*$/,
    relationNames: /^[\w@+][\w@.+-]*$/,
    // To pacman, letters straight after a number make an earlier version.
    prerelease: "",
    accountTools: "shadow",
  },
};

/** The package that has each interpreter, where the base system lacks it. rpm takes a path. */
// biome-ignore format: one row per interpreter
export const INTERPRETERS: Record<string, Partial<Record<PackageFormat, string>>> = {
  bash: { rpm: "/bin/bash", arch: "bash" },
  fish: { deb: "fish", rpm: "/usr/bin/fish", arch: "fish" },
  node: { deb: "nodejs", rpm: "/usr/bin/node", arch: "nodejs" },
  perl: { deb: "perl", rpm: "/usr/bin/perl", arch: "perl" },
  php: { deb: "php-cli", rpm: "/usr/bin/php", arch: "php" },
  python3: { deb: "python3", rpm: "/usr/bin/python3", arch: "python" },
  ruby: { deb: "ruby", rpm: "/usr/bin/ruby", arch: "ruby" },
  zsh: { deb: "zsh", rpm: "/usr/bin/zsh", arch: "zsh" },
};

/** By the ID and ID_LIKE of os-release. */
export const DISTRIBUTIONS: Record<string, PackageFormat> = {
  debian: "deb",
  ubuntu: "deb",
  fedora: "rpm",
  rhel: "rpm",
  centos: "rpm",
  suse: "rpm",
  opensuse: "rpm",
  mageia: "rpm",
  arch: "arch",
};
