import { isVariable } from "../dirs/variables.js";
import type { Found } from "./survey.js";

/** An entry to propose, under a kind's key. */
export interface Proposal {
  key: string;
  fields: {
    src?: string;
    link?: string;
    dst?: string;
    tmpl?: true;
    optional?: true;
    dimensions?: string;
    pixmaps?: true;
    type?: string;
    exclude?: string[];
    mode?: string;
  };
}

type Rule = (file: Found, project: string) => Proposal | undefined;

export const HOUSEKEEPING =
  /^(configure|config\.\w+|autogen|bootstrap|build|compile|depcomp|missing|ltmain|libtool|(un)?install(-sh)?|setup|release|publish|gradlew|mvnw|(run[-_]?)?tests?([-_].*)?|.*[-_]test|ci|lint)(\.\w+)?$/;
/** Desktops look only in the directories that the hicolor theme lists. */
const HICOLOR_SIZES = [16, 22, 24, 32, 36, 48, 64, 72, 96, 128, 192, 256, 512];
export const LICENCE = /^(LICEN[CS]E|COPYING|UNLICENSE|NOTICE)([-._].*)?$/i;
const LIBRARY = /^lib.+\.(a|dylib|so(\.\d+)*)$/;
const LIBRARY_DIRECTORY = /^(|(build|out|lib|src)(\/(lib|src))?)$/;

export const as = (key: string, { path }: Found, more: Proposal["fields"] = {}): Proposal => ({
  key,
  fields: { src: path, ...more },
});
const when = (condition: boolean, key: string, file: Found): Proposal | undefined =>
  condition ? as(key, file) : undefined;

/** A `NAME.in` becomes a template, if rinstall can fill in every one of its placeholders. */
function plainOrTemplate(key: string, file: Found): Proposal | undefined {
  if (!file.name.endsWith(".in")) return as(key, file);
  const isFillable = [...file.head().matchAll(/@(\w+)@/g)].every(([, name]) => isVariable(name as string));
  return isFillable ? as(key, file, { dst: file.name.slice(0, -3), tmpl: true }) : undefined;
}

export function completion(file: Found): Proposal | undefined {
  const { name, path } = file;
  const isAmongCompletions = /complet/i.test(path);
  if (/^_|\.zsh$/.test(name) && file.head().startsWith("#compdef")) {
    return as(
      "completions.zsh",
      file,
      name.startsWith("_") ? {} : { dst: `_${name.slice(0, -4).replace(/[-_.]completions?$/, "")}` },
    );
  }
  const shell = { bash: "bash", fish: "fish", elv: "elvish", nu: "nushell" }[
    /\.(bash|fish|elv|nu)$/.exec(name)?.[1] ?? ""
  ];
  if (shell)
    return when(
      isAmongCompletions || (!file.isExecutable && /^\s*complete\s/m.test(file.head())),
      `completions.${shell}`,
      file,
    );
  return when(
    isAmongCompletions && !/\.(?!sh$)\w+$/.test(name) && /^\s*complete\s+-[FWo]/m.test(file.head()),
    "completions.bash",
    file,
  );
}

function unit(file: Found): Proposal | undefined {
  if (!/\.(service|socket|timer|path|target|mount)(\.in)?$/.test(file.name)) return undefined;
  if (file.head().includes("[D-BUS Service]"))
    return plainOrTemplate(/^User=/m.test(file.head()) ? "dbus-system-services" : "dbus-services", file);
  if (!/^\[(Unit|Service|Socket|Timer|Path|Mount)\]/m.test(file.head())) return undefined;
  const isUsers =
    /(^|\/)user(\/|$)/.test(file.directory) || /^WantedBy=(default|graphical-session)\.target/m.test(file.head());
  return plainOrTemplate(isUsers ? "systemd-user-units" : "systemd-units", file);
}

export function icon(file: Found, project: string): Proposal | undefined {
  const [, stem = "", format] = /^(.*)\.(png|svg|xpm)$/.exec(file.name) ?? [];
  const isNamedLikeOne = stem.toLowerCase().split(".").at(-1) === project.toLowerCase() || stem === "icon";
  if (!format || !(isNamedLikeOne || /(^|\/)(icons?|hicolor|pixmaps)(\/|$)/.test(file.directory))) return undefined;
  const header = Buffer.from(file.head(), "latin1");
  const isPng = header.length >= 24 && header.toString("latin1", 12, 16) === "IHDR";
  const size = isPng
    ? HICOLOR_SIZES.find((side) => side === header.readUInt32BE(16) && side === header.readUInt32BE(20))
    : undefined;
  const [, filed, type] = /(?:^|\/)(\d+x\d+|scalable|symbolic)(?:\/([^/]+))?$/.exec(file.directory) ?? [];
  const dimensions = filed ?? (format === "svg" ? "scalable" : size && `${size}x${size}`);
  // A theme would take "icon" for the name of a stock icon.
  const dst = stem === "icon" ? `${project}.${format}` : undefined;
  if (dimensions) return as("icons", file, { dst, dimensions, type: type === "apps" ? undefined : type });
  return isPng || format === "xpm" ? as("icons", file, { dst, pixmaps: true }) : undefined;
}

function library(file: Found): Proposal | undefined {
  if (!LIBRARY.test(file.name) || !LIBRARY_DIRECTORY.test(file.directory)) return undefined;
  if (file.link === undefined) return as("libs", file);
  return file.link.includes("/") ? undefined : { key: "libs", fields: { link: file.link, dst: file.name } };
}

function header(file: Found): Proposal | undefined {
  if (!/\.(h|hh|hpp|hxx)$/.test(file.name) || !/^include(\/|$)/.test(file.directory)) return undefined;
  return as(
    "includes",
    file,
    file.directory === "include" ? {} : { dst: `${file.directory.slice("include/".length)}/` },
  );
}

const RULES: Rule[] = [
  (file) => when(LICENCE.test(file.name) ? !file.directory : file.directory === "LICENSES", "licenses", file),
  (file) => when(!file.directory && /^(README|CHANGELOG|NEWS)(\.\w+)?$/i.test(file.name), "docs", file),
  header,
  (file) => (/\.pc(\.in)?$/.test(file.name) ? plainOrTemplate("pkg-config", file) : undefined),
  (file) =>
    /\.([1-9][a-z]*|[nl])(\.in)?$/.test(file.name) &&
    (/^\.(TH|SH|Dd|so)\s/m.test(file.head()) || /(^|\/)man[\dnl]?$/.test(file.directory))
      ? plainOrTemplate("man", file)
      : undefined,
  (file) =>
    when(/\.([1-9][a-z]*|[nl])\.gz$/.test(file.name) && /(^|\/)(man[\dnl]?|docs?)$/.test(file.directory), "man", file),
  completion,
  (file) => (/\.desktop(\.in)?$/.test(file.name) ? plainOrTemplate("desktop-files", file) : undefined),
  (file) => when(/\.(metainfo|appdata)\.xml$/.test(file.name), "appstream-metadata", file),
  unit,
  icon,
];

/** What the files look like they are for. `hasPrograms` says that cargo builds some. */
export function recognise(files: readonly Found[], project: string, hasPrograms: boolean): Proposal[] {
  const proposals: Proposal[] = [];
  const others: Found[] = [];
  for (const file of files) {
    let proposal = library(file);
    for (const rule of file.link === undefined ? RULES : []) proposal ??= rule(file, project);
    if (proposal) proposals.push(proposal);
    else others.push(file);
  }

  const programsIn = (directories: RegExp): Found[] =>
    others.filter(
      (file) =>
        file.isExecutable &&
        directories.test(file.directory) &&
        (file.directory === "bin" || !HOUSEKEEPING.test(file.name)) &&
        /^(#!|.ELF|\xcf\xfa\xed\xfe)/.test(file.head()),
    );
  // Beside real programs or a library, what lies in scripts/ is the developers' own tooling.
  const isLibrary = proposals.some(({ key }) => key === "libs");
  const programs = programsIn(hasPrograms ? /^bin$/ : /^(|bin|build(\/bin)?)$/);
  if (programs.length === 0 && !hasPrograms && !isLibrary) programs.push(...programsIn(/^(scripts?|src)$/));
  for (const file of programs) proposals.push(plainOrTemplate("exe", file) ?? as("exe", file));

  if (isLibrary && !proposals.some(({ key }) => key === "includes")) {
    const headers = others.filter(
      ({ name, directory }) =>
        /^(|src)$/.test(directory) && /\.(h|hpp)$/.test(name) && !/^config\.h$|internal|priv/.test(name),
    );
    proposals.push(...headers.map((file) => as("includes", file)));
  }
  return proposals;
}
