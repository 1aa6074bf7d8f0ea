import type { Variable } from "../dirs/variables.js";

export const VERSIONS = ["0.1.0", "0.2.0", "0.3.0"] as const;
export type Version = (typeof VERSIONS)[number];

/** Where a kind's files go, and how they are treated there. */
export interface Location {
  variable: Variable;
  /** A path below the variable; `<pkg>` and `<version>` stand for the package's. */
  subdirectory?: string;
  /** Users edit these files, so the three-way rule protects them. */
  config?: true;
}

/** A program that finds a kind's files only in certain directories, on Linux. */
export interface Reader {
  name: string;
  /** `$NAME` stands for each directory in that environment variable. /usr/lib covers /lib. */
  searches: readonly string[];
  /** A file like ld.so.conf, which names more. */
  configuration?: string;
  /** `searches` lists values of the kind's variable, rather than the kind's own directory. */
  searchesVariable?: true;
  /** It looks in subdirectories too. */
  nested?: true;
  /** The names that it reads, if not all. */
  files?: RegExp;
  /** Whoever picks a private prefix expects to point this reader at it, and needs no note. */
  sharedPrefixOnly?: true;
  /** It finds what a user install puts in place. */
  followsUser?: true;
  remedy: string;
}

export interface Kind extends Location {
  /** `completions.bash` is the key `bash` inside `completions`. */
  key: string;
  aliases?: string[];
  description: string;
  since?: Version;
  /** In user scope: installed, left out, installed with --user-extras, or installed elsewhere. */
  user: "yes" | "no" | "extra" | Location;
  executable?: true;
  /** Entries may drop the package's directory with `use-pkg-name: false`. */
  packageDirectory?: true;
  /** A rule that makes the rest of the path from the file's name or the entry's fields. */
  layout?: "man" | "pam" | "icon" | "terminfo";
  /** Where the flat format puts it, if elsewhere. */
  flat?: Location;
  flatOnly?: true;
  reader?: Reader;
}

const data = (subdirectory: string): Location => ({ variable: "datarootdir", subdirectory });

const under = (bases: string[], below: string): string[] => bases.map((base) => `${base}/${below}`);
const DATA_BASES = ["/usr/share", "/usr/local/share", "$XDG_DATA_HOME", "$XDG_DATA_DIRS"];
const SYSTEMD_BASES = ["/etc", "/run", "/usr/local/lib", "/usr/lib"];
const LIBRARY_BASES = ["/usr/lib", "/usr/lib32", "/usr/lib64", "/usr/lib/<multiarch>"];
const systemdReader = (name: string, below: string): Reader => ({
  name,
  searches: under(SYSTEMD_BASES, below),
  remedy: `link the files into /etc/${below}`,
});

// biome-ignore format: one row per reader
export const READERS = {
  loader: { name: "the dynamic loader", searches: [...LIBRARY_BASES, "$LD_LIBRARY_PATH"], configuration: "/etc/ld.so.conf", files: /^lib.*\.so(\.|$)/, sharedPrefixOnly: true, remedy: "unless programs have it as their run path, add it to LD_LIBRARY_PATH or to a file in /etc/ld.so.conf.d" },
  desktop: { name: "the desktop", searches: DATA_BASES, searchesVariable: true, nested: true, sharedPrefixOnly: true, followsUser: true, remedy: "add it to XDG_DATA_DIRS" },
  fontconfig: { name: "fontconfig", searches: under(DATA_BASES, "fonts"), nested: true, sharedPrefixOnly: true, followsUser: true, remedy: "name it in a <dir> element of fonts.conf" },
  terminfo: { name: "ncurses", searches: [...under(["/etc", "/usr/lib", "/usr/share"], "terminfo"), "$HOME/.terminfo", "$TERMINFO", "$TERMINFO_DIRS"], nested: true, sharedPrefixOnly: true, remedy: "add it to TERMINFO_DIRS" },
  pam: { name: "PAM", searches: under(LIBRARY_BASES, "security"), files: /\.so$/, remedy: "pass --pam-modulesdir with the directory of pam_unix.so, or give the module's full path in /etc/pam.d" },
  systemd: { name: "systemd", searches: under(SYSTEMD_BASES, "systemd/system"), remedy: 'pass --systemd-unitsdir /usr/local/lib/systemd, or run "systemctl link" on each unit' },
  userSystemd: { name: "systemd --user", searches: under([...SYSTEMD_BASES, ...DATA_BASES, "/etc/xdg", "$XDG_CONFIG_HOME", "$XDG_CONFIG_DIRS"], "systemd/user"), followsUser: true, remedy: 'run "systemctl --user link" on each unit' },
  busServices: { name: "the D-Bus system bus", searches: under(["/usr/local/share", "/usr/share", "/usr/lib"], "dbus-1/system-services"), remedy: "link the files into /usr/local/share/dbus-1/system-services" },
  busPolicies: { name: "D-Bus", searches: under(["/usr/share", "/etc"], "dbus-1/system.d"), remedy: "link the files into /etc/dbus-1/system.d" },
  polkit: { name: "polkit", searches: ["/usr/share/polkit-1/actions"], remedy: "link the files into /usr/share/polkit-1/actions; only from version 126 does it look under /usr/local too" },
  udev: systemdReader("udev", "udev/rules.d"),
  sysusers: systemdReader("systemd-sysusers", "sysusers.d"),
  tmpfiles: systemdReader("systemd-tmpfiles", "tmpfiles.d"),
} as const satisfies Record<string, Reader>;

// biome-ignore format: one row per kind
export const KINDS: readonly Kind[] = [
  { key: "exe", description: "Programs", variable: "bindir", user: "yes", executable: true },
  { key: "admin-exe", aliases: ["admin_exe"], description: "Programs for administrators", variable: "sbindir", user: "no", executable: true },
  { key: "libs", description: "Libraries", variable: "libdir", user: "yes", reader: READERS.loader },
  { key: "libexec", description: "Programs that other programs run", variable: "libexecdir", user: "yes", executable: true },
  { key: "includes", aliases: ["include"], description: "Header files", variable: "includedir", user: "no" },
  { key: "man", description: "Man pages", variable: "mandir", user: "extra", layout: "man" },
  { key: "data", description: "Data files", variable: "datadir", subdirectory: "<pkg>", user: "yes", packageDirectory: true, flat: { variable: "datarootdir" } },
  { key: "docs", description: "Documentation", variable: "docdir", user: "extra", packageDirectory: true, flat: data("doc/<pkg><version>") },
  { key: "config", description: "Configuration", variable: "sysconfdir", subdirectory: "<pkg>", config: true, user: "yes", packageDirectory: true, flat: { variable: "sysconfdir", config: true } },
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
  { key: "pkg-config", description: "pkg-config files", variable: "libdir", subdirectory: "pkgconfig", user: "no" },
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
