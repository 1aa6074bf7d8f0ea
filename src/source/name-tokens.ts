// Cuts a file's name into words, and tells which of them speak of a platform or a version.

/** The endings that rinstall reads. wget numbers a second download after its ending. */
export const PACKING = /(\.(tar|t[gx]z|tbz2?|tzst|gz|xz|bz2|zstd?|zip|appimage|jar))+(\.\d+)?$/i;

const SEPARATOR = "[-_. ]|\\+(?=[a-z\\d])";
const END = `(?=$|${SEPARATOR})`;

/** Spellings by Node's name for what they mean. */
const SYSTEMS = {
  linux: "(?:many|musl)?linux(?:[-_]?(?:32|64)|\\d+)?|ubuntu[-_.]?\\d\\d\\.?(?:04|10)(?!\\.\\d)",
  darwin: "darwin|mac(?:osx?)?|osx",
  win32: "win(?:dows|32|64)?",
  freebsd: "freebsd",
  netbsd: "netbsd",
  openbsd: "openbsd",
  dragonfly: "dragonfly",
  sunos: "illumos|solaris",
  android: "android",
};
const PROCESSORS = {
  x64: "(?:x86[-_]64|amd64)(?:v[1-4])?|x64|intel[-_]?64|64-?bit",
  ia32: "x86|i[3-6]86|386|ia32|32-?bit",
  arm64: "aarch64|arm64|armv8",
  arm: "arm(?:hf|el|v\\d[a-z]*)?",
  riscv64: "riscv64(?:gc)?",
  ppc64: "(?:ppc|powerpc)64(?:le|el)?",
  s390x: "s390x",
  loong64: "loong(?:arch)?64",
  universal: "universal2?",
};
const SYSTEM = Object.values(SYSTEMS).join("|");
const PROCESSOR = Object.values(PROCESSORS).join("|");
const QUALIFIER = "unknown|pc|apple|(?:gnu|musl)(?:eabi(?:hf)?)?|glibc\\d*|msvc|ubuntu|alpine|static|bin|stable";

const STAGE = "(?:alpha|beta|rc|pre|preview|dev|nightly|snapshot|canary|milestone|post)\\d*|m\\d+";
const COMMIT = "(?!ed25519)g?(?=[a-f]*\\d)[\\da-f]{7,40}";
/** "-rc-2", "-29", "-g1a2b3c4", "-ee.0" and "+k0s.0" all carry a version on. */
const TAIL = `(?:(?![-.+](?:${SYSTEM}|${PROCESSOR})${END})(?:[-.~](?:${STAGE}|\\d+(?!\\.\\d)|${COMMIT}|[a-z]+\\.\\d+)|\\.\\d+|\\+[a-z\\d]+)${END})*`;
const DOTTED = "v?\\d+(?:\\.\\d+)+[a-z\\d]*";
const DATE = "v?(?:\\d{4}-\\d\\d-\\d\\d|\\d{8})(?:T\\d[-\\d]*Z?)?";
/** "21", "1_86_0", "3rc1", "b4300" or "r27c", but not the start of "2-1.0.3". */
const COUNT = `(?:v?\\d+(?:[-_](?!${PROCESSOR})\\d+)*(?:[-.]?(?:${STAGE})(?:\\.\\d+)?)?|b\\d{3,}|r\\d{2,}[a-z]?)(?!\\.\\d)`;

/**
 * A qualifier says something of the platform only beside a system or a processor.
 * A number is a version in some places and part of a name in others.
 */
export type Kind = "system" | "processor" | "qualifier" | "version" | "number" | "word";

export interface Token {
  kind: Kind;
  /** What stands before it: nothing at the start, nor for the version of "go1.22". */
  separator: string;
  text: string;
}

/** The first that fits counts. */
const PATTERNS: readonly (readonly [Kind, string])[] = [
  ["system", `(?:${SYSTEM})${END}`],
  ["processor", `(?:${PROCESSOR})${END}`],
  ["qualifier", `(?:${QUALIFIER})${END}`],
  ["version", `(?:${DOTTED}|${DATE}|${COMMIT})${TAIL}${END}`],
  ["number", `${COUNT}(?:-${COMMIT})?${END}`],
  ["word", `[^-_. ]*?[a-z](?=\\d+\\.\\d)|.+?${END}`],
];
const TOKEN = new RegExp(
  `((?:${SEPARATOR})*)(?:${PATTERNS.map(([kind, pattern]) => `(?<${kind}>${pattern})`).join("|")})`,
  "gis",
);

/** Nothing is dropped: `textOf` gives the stem back. */
export function tokensOf(stem: string): Token[] {
  return [...stem.matchAll(TOKEN)].map(({ 0: whole, 1: separator = "", groups }) => ({
    kind: PATTERNS.find(([kind]) => groups?.[kind])?.[0] ?? "word",
    separator,
    text: whole.slice(separator.length),
  }));
}

export function textOf(tokens: readonly Token[]): string {
  return tokens.map(({ separator, text }) => separator + text).join("");
}

export function isPlatform(token: Token | undefined): boolean {
  return token?.kind === "system" || token?.kind === "processor";
}

const MEANINGS = Object.entries({ ...SYSTEMS, ...PROCESSORS });

/** Node's name for the system or processor that a token spells: "darwin" for "macOS", and "x64" for "amd64". */
export function meaningOf({ text }: Token): string | undefined {
  return MEANINGS.find(([, spellings]) => new RegExp(`^(?:${spellings})$`, "i").test(text))?.[0];
}

/** A browser numbers a second download before what it takes for the ending. */
export const COPY_NUMBER = /(?<=\S) ?\(\d+\)(?=$|\.)/;
