import type { Variable } from "../dirs/variables.js";
import { RELATION_KEYS, TEXT_FACT_KEYS } from "./facts.js";
import { READERS, type Reader } from "./readers.js";

export const VERSIONS = ["0.1.0", "0.2.0", "0.3.0", "0.4.0", "0.5.0"] as const;
export type Version = (typeof VERSIONS)[number];

/** Where a kind's files go, and how they are treated there. */
export interface Location {
  variable: Variable;
  /** A path below the variable; `<pkg>` and `<version>` stand for the package's. */
  subdirectory?: string;
  /** Users edit these files, so the three-way rule protects them. */
  config?: true;
}

export interface Kind extends Location {
  /** `completions.bash` is the key `bash` inside `completions`. */
  key: string;
  aliases?: string[];
  /** The name of its directory, which people type in place of the key. An error then suggests the key. */
  mistypedAs?: string;
  description: string;
  since?: Version;
  /** In user scope: installed, left out, installed with --user-extras, or installed elsewhere. */
  user: "yes" | "no" | "extra" | Location;
  /** From this version on, a user install includes it after all. */
  userSince?: Version;
  executable?: true;
  /** Entries may drop the package's directory with `use-pkg-name: false`. */
  packageDirectory?: true;
  /** A rule that makes the rest of the path from the file's name or the entry's fields. With "anywhere", `dst` is all of it. */
  layout?: "man" | "pam" | "icon" | "terminfo" | "anywhere";
  /** Where the flat format puts it, if elsewhere. */
  flat?: Location;
  flatOnly?: true;
  reader?: Reader;
}

const data = (subdirectory: string): Location => ({ variable: "datarootdir", subdirectory });

// biome-ignore format: one row per kind
export const KINDS: readonly Kind[] = [
  { key: "exe", mistypedAs: "bin", description: "Programs", variable: "bindir", user: "yes", executable: true },
  { key: "admin-exe", aliases: ["admin_exe"], mistypedAs: "sbin", description: "Programs for administrators", variable: "sbindir", user: "no", executable: true },
  { key: "libs", description: "Libraries", variable: "libdir", user: "yes", reader: READERS.loader },
  { key: "libexec", description: "Programs that other programs run", variable: "libexecdir", user: "yes", executable: true },
  { key: "includes", aliases: ["include"], description: "Header files", variable: "includedir", user: "no", userSince: "0.4.0" },
  { key: "man", description: "Man pages", variable: "mandir", user: "extra", layout: "man" },
  { key: "data", mistypedAs: "share", description: "Data files", variable: "datadir", subdirectory: "<pkg>", user: "yes", packageDirectory: true, flat: { variable: "datarootdir" } },
  { key: "docs", description: "Documentation", variable: "docdir", user: "extra", packageDirectory: true, flat: data("doc/<pkg><version>") },
  { key: "config", mistypedAs: "etc", description: "Configuration", variable: "sysconfdir", subdirectory: "<pkg>", config: true, user: "yes", packageDirectory: true, flat: { variable: "sysconfdir", config: true } },
  { key: "user-config", description: "Each user's configuration", variable: "docdir", subdirectory: "user-config", user: { variable: "sysconfdir", config: true } },
  { key: "licenses", description: "Licence texts", ...data("licenses/<pkg>"), user: "yes", packageDirectory: true },
  { key: "desktop-files", description: "Desktop entries", ...data("applications"), user: "yes", reader: READERS.desktop },
  { key: "appstream-metadata", description: "AppStream metadata", ...data("metainfo"), user: "no" },
  { key: "appdata", description: "AppData metadata", ...data("appdata"), user: "no", flatOnly: true },
  { key: "completions.bash", description: "Completions for bash", ...data("bash-completion/completions"), user: "yes" },
  { key: "completions.elvish", description: "Completions for elvish", ...data("elvish/lib"), user: "yes", since: "0.2.0" },
  { key: "completions.fish", description: "Completions for fish", ...data("fish/vendor_completions.d"), user: "extra" },
  { key: "completions.zsh", description: "Completions for zsh", ...data("zsh/site-functions"), user: "extra" },
  { key: "completions.nushell", description: "Completions for nushell", ...data("nushell/vendor/autoload"), user: "yes", since: "0.3.0" },
  { key: "pam-modules", description: "PAM modules", variable: "pam_modulesdir", user: "no", layout: "pam", reader: READERS.pam },
  { key: "systemd-units", description: "systemd system units", variable: "systemd_unitsdir", subdirectory: "system", user: "no", reader: READERS.systemd },
  { key: "systemd-user-units", description: "systemd user units", variable: "systemd_unitsdir", subdirectory: "user", user: "yes", since: "0.2.0", reader: READERS.userSystemd },
  { key: "icons", description: "Icons", ...data("icons"), user: "yes", layout: "icon", reader: READERS.desktop },
  { key: "terminfo", description: "Terminal descriptions", ...data("terminfo"), user: "no", layout: "terminfo", reader: READERS.terminfo },
  { key: "pkg-config", description: "pkg-config files", variable: "libdir", subdirectory: "pkgconfig", user: "no", userSince: "0.4.0" },
  { key: "fonts", description: "Fonts", ...data("fonts/<pkg>"), user: "yes", since: "0.3.0", reader: READERS.fontconfig },
  { key: "mime", description: "MIME type definitions", ...data("mime/packages"), user: "yes", since: "0.3.0", reader: READERS.desktop },
  { key: "dbus-services", description: "D-Bus session services", ...data("dbus-1/services"), user: "yes", since: "0.3.0", reader: READERS.desktop },
  { key: "locale", description: "Translations", ...data("locale"), user: "yes", since: "0.3.0" },
  { key: "dbus-system-services", description: "D-Bus system services", ...data("dbus-1/system-services"), user: "no", since: "0.3.0", reader: READERS.busServices },
  { key: "dbus-policies", description: "D-Bus policies", ...data("dbus-1/system.d"), user: "no", since: "0.3.0", reader: READERS.busPolicies },
  { key: "polkit-actions", description: "polkit actions", ...data("polkit-1/actions"), user: "no", since: "0.3.0", reader: READERS.polkit },
  { key: "info", description: "Info manuals", ...data("info"), user: "no", since: "0.3.0" },
  { key: "udev-rules", description: "udev rules", variable: "prefix", subdirectory: "lib/udev/rules.d", user: "no", since: "0.3.0", reader: READERS.udev },
  { key: "sysusers", description: "System accounts", variable: "prefix", subdirectory: "lib/sysusers.d", user: "no", since: "0.3.0", reader: READERS.sysusers },
  { key: "tmpfiles", description: "Temporary file rules", variable: "prefix", subdirectory: "lib/tmpfiles.d", user: "no", since: "0.3.0", reader: READERS.tmpfiles },
  { key: "gsettings-schemas", description: "GSettings schemas", ...data("glib-2.0/schemas"), user: "yes", since: "0.4.0", reader: READERS.desktop },
  { key: "wayland-sessions", description: "Wayland sessions", ...data("wayland-sessions"), user: "no", since: "0.4.0", reader: READERS.desktop },
  { key: "xsessions", description: "X sessions", ...data("xsessions"), user: "no", since: "0.4.0", reader: READERS.desktop },
  { key: "autostart", description: "Programs that start with the desktop", variable: "sysconfdir", subdirectory: "xdg/autostart", config: true, user: { variable: "sysconfdir", subdirectory: "autostart", config: true }, since: "0.4.0", reader: READERS.autostart },
  { key: "cmake", description: "CMake package files", variable: "libdir", subdirectory: "cmake/<pkg>", user: "yes", packageDirectory: true, since: "0.4.0" },
  { key: "files", description: "Files that have no kind", variable: "prefix", user: "yes", layout: "anywhere", since: "0.4.0" },
  { key: "directories", description: "Empty and state directories", variable: "prefix", user: "yes", layout: "anywhere", since: "0.4.0" },
];

/** What an entry of `icons` becomes when it is a bare path or says `pixmaps: true`. */
export const PIXMAPS: Kind = { key: "icons", description: "Icons outside any theme", ...data("pixmaps"), user: "no" };

export const SHELLS: readonly string[] = KINDS.flatMap(({ key }) => key.match(/^completions\.(.+)/)?.[1] ?? []);

/** The keys of an entry that later versions added. */
export const ENTRY_KEYS_SINCE: Readonly<Record<string, Version>> = {
  exclude: "0.3.0",
  mode: "0.3.0",
  optional: "0.3.0",
  link: "0.3.0",
  scope: "0.4.0",
  os: "0.4.0",
  owner: "0.4.0",
  group: "0.4.0",
  replace: "0.4.0",
  "follow-links": "0.4.0",
  flatten: "0.4.0",
  gzip: "0.4.0",
  wrapper: "0.5.0",
};

/** The keys of a package, other than kinds, that later versions added. */
export const PACKAGE_KEYS_SINCE: Readonly<Record<string, Version>> = {
  version: "0.4.0",
  vars: "0.4.0",
  ...Object.fromEntries([...TEXT_FACT_KEYS, ...RELATION_KEYS].map((key) => [key, "0.5.0"])),
};

/** What an entry's `os` may name, each with Node's name for it. */
export const SYSTEMS: Readonly<Record<string, string>> = {
  linux: "linux",
  macos: "darwin",
  darwin: "darwin",
  freebsd: "freebsd",
  netbsd: "netbsd",
  openbsd: "openbsd",
  illumos: "sunos",
  android: "android",
};

const KINDS_BY_KEY = new Map(
  KINDS.flatMap((kind) => [kind.key, ...(kind.aliases ?? [])].map((key) => [key, kind] as const)),
);

export function kindOf(key: string): Kind | undefined {
  return KINDS_BY_KEY.get(key);
}

export function isAtLeast(version: Version, floor: Version = VERSIONS[0]): boolean {
  return VERSIONS.indexOf(version) >= VERSIONS.indexOf(floor);
}

/** A var's name from 0.5.0, as a regular expression's source. Before, it has no hyphen. */
export const VAR_NAME = "[A-Za-z_][\\w-]*";
