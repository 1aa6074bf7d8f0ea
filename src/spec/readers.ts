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
  autostart: { name: "the session manager", searches: under(["/etc/xdg", "$XDG_CONFIG_HOME", "$XDG_CONFIG_DIRS"], "autostart"), followsUser: true, remedy: "link the files into /etc/xdg/autostart" },
  udev: systemdReader("udev", "udev/rules.d"),
  sysusers: systemdReader("systemd-sysusers", "sysusers.d"),
  tmpfiles: systemdReader("systemd-tmpfiles", "tmpfiles.d"),
} as const satisfies Record<string, Reader>;
