export type Scope = "system" | "user";

export type Environment = Readonly<Record<string, string | undefined>>;

interface Definition {
  description: string;
  system: string;
  /** The default in user scope, where it differs. */
  user?: string;
  /** Its flag selects system scope, and user scope ignores its environment variable. */
  systemOnly?: true;
}

const TABLE = {
  prefix: { description: "Root of the installation", system: "/usr/local", user: "~/.local", systemOnly: true },
  exec_prefix: { description: "Root for machine-specific files", system: "@prefix@", systemOnly: true },
  bindir: { description: "Programs", system: "@exec_prefix@/bin", user: "@XDG_BIN_HOME@" },
  sbindir: { description: "Programs for administrators", system: "@exec_prefix@/sbin", systemOnly: true },
  libdir: { description: "Libraries", system: "@exec_prefix@/lib" },
  libexecdir: { description: "Programs that other programs run", system: "@exec_prefix@/libexec", systemOnly: true },
  includedir: { description: "Header files", system: "@prefix@/include", systemOnly: true },
  datarootdir: { description: "Root for machine-independent data", system: "@prefix@/share", user: "@XDG_DATA_HOME@" },
  datadir: { description: "Packages' own data", system: "@datarootdir@" },
  sysconfdir: { description: "Configuration", system: "@prefix@/etc", user: "@XDG_CONFIG_HOME@" },
  localstatedir: {
    description: "Changing data, and rinstall's records",
    system: "@prefix@/var",
    user: "@XDG_DATA_HOME@",
  },
  runstatedir: {
    description: "Data that lasts until shutdown",
    system: "@localstatedir@/run",
    user: "@XDG_RUNTIME_DIR@",
  },
  docdir: { description: "Documentation", system: "@datarootdir@/doc/<pkg-name>", systemOnly: true },
  // man-db derives a user's pages from PATH and ignores XDG_DATA_HOME.
  mandir: { description: "Man pages", system: "@datarootdir@/man", user: "@prefix@/share/man", systemOnly: true },
  pam_modulesdir: { description: "PAM modules", system: "@libdir@/security", systemOnly: true },
  systemd_unitsdir: {
    description: "Parent of systemd's system and user unit directories",
    system: "@libdir@/systemd",
    user: "@XDG_DATA_HOME@/systemd",
  },
} satisfies Record<string, Definition>;

export type Variable = keyof typeof TABLE;
export type VariableValues = Partial<Record<Variable, string>>;

export const VARIABLES: Readonly<Record<Variable, Definition>> = TABLE;
export const VARIABLE_NAMES = Object.keys(TABLE) as Variable[];

export const PACKAGE_PLACEHOLDER = "<pkg-name>";

export function isVariable(name: string): name is Variable {
  return Object.hasOwn(TABLE, name);
}

export function defaultOf(name: Variable, scope: Scope): string {
  return VARIABLES[name][scope] ?? VARIABLES[name].system;
}

export function flagOf(name: Variable): string {
  return `--${name.replaceAll("_", "-")}`;
}

/** The first system-only variable that has a value here. Setting one asks for system scope. */
export function systemOnlyAmong(values: VariableValues): Variable | undefined {
  return VARIABLE_NAMES.find((name) => VARIABLES[name].systemOnly && values[name] !== undefined);
}

export function defaultScope(): Scope {
  return process.geteuid?.() === 0 ? "system" : "user";
}
