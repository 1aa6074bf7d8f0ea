// What the name of a release's asset says of it.
import { meaningOf, PACKING, type Token, tokensOf } from "../name-tokens.js";

const COMPANION_ENDING =
  /[._-](sig|asc|gpg|minisig|sigstore|pem|crt|cert|pub|bundle|att|sbom|bom|spdx|cdx|jsonl?|txt|md|ya?ml|zsync|blockmap|(sha-?\d*|md5|b[23]|blake[23]b?)(sums?)?)$/i;
const COMPANION_WORD =
  /(^|[._-])(checksums?|(sha\d*|md5|b[23])sums?|sboms?|provenance|attestations?|signatures?|licen[cs]es?|readme|changelog)($|[._-])/i;
/** Packages, installers, libraries, documents, and archives that rinstall cannot read. */
const UNUSABLE_ENDING =
  /\.(deb|ddeb|rpm|apk|ipk|pkg(\.tar.*)?|snap|flatpak|dmg|msi|msix|msixbundle|nupkg|whl|gem|crate|vsix|mcpb|7z|rar|lz|lz4|lzma|lzo|z|br|iso|img|so|dylib|dll|a|h|wasm|pdb|debug|dbg|dwp|sym|pdf|html?|xml|toml|png|svg|rb|ps1|bat|bash|zsh|fish|1)$/i;
const UNUSABLE_WORD =
  /^(src|sources?|vendor(ed)?|debug|dbg|dbgsym|debuginfo|symbols|dsym|pdb|installer|install|setup|docs?|man|manpages?|completions?|javadoc)$/;
/** Too ambiguous to cut from a package's name, but enough to tell an asset from its siblings. */
const LOOSE_SYSTEMS: readonly (readonly [string, RegExp])[] = [
  ["darwin", /^(apple|macos\d+|darwin\d+|osx\d+)$/],
  ["win32", /^(msvc|mingw\d*|cygwin|w64)$/],
  ["linux", /^(ubuntu|debian|alpine|musl|gnu|lin|lnx)$/],
  ["other", /^(aix|plan9|ios|wasi|wasip\d|wasm(32)?|haiku|redox|zos|androideabi)$/],
];
const LOOSE_PROCESSORS: readonly (readonly [string, RegExp])[] = [
  ["x64", /^(intel|64|linux[-_]?64|win64)$/],
  ["ia32", /^(32|linux[-_]?32)$/],
  ["arm64", /^(m1|silicon|aarch)$/],
  ["universal", /^(all|any|noarch)$/],
  ["other", /^(mips.*|sparc.*|ppc|powerpc|s390|riscv.*|arm\d.*|m68k)$/],
];

export interface Asset {
  name: string;
  /** In lower case, and empty for a bare program. */
  packing: string;
  isUsable: boolean;
  systems: string[];
  processors: string[];
  libc?: "glibc" | "musl" | "static";
  /** What is left without platform and version: the program's name, and that of a variant. */
  words: string[];
}

/** Whether it is a signature, a sum, a bill of materials or the like, and so never a thing to install. */
export function isCompanionFile(name: string): boolean {
  return COMPANION_ENDING.test(name) || COMPANION_WORD.test(name);
}

export function assetOf(name: string, projectWords: readonly string[]): Asset {
  const stem = name.replace(PACKING, "").toLowerCase();
  const packing = name.slice(stem.length).toLowerCase();
  const tokens = tokensOf(stem.replace(/\.exe$/, "-windows")).filter(({ text }) => !projectWords.includes(text));
  const systems = meaningsOf(tokens, "system", LOOSE_SYSTEMS);
  const isLoose = (text: string): boolean => [...LOOSE_SYSTEMS, ...LOOSE_PROCESSORS].some(([, is]) => is.test(text));
  const said = tokens.map(({ text }) => text).join(" ");
  return {
    name,
    packing,
    isUsable:
      !isCompanionFile(name) &&
      !UNUSABLE_ENDING.test(stem.replace(/(?<=\d)\.1$/, "")) &&
      !tokens.some(({ text }) => UNUSABLE_WORD.test(text)),
    systems: packing === ".appimage" ? ["linux"] : systems,
    processors: meaningsOf(tokens, "processor", LOOSE_PROCESSORS),
    libc: /musl|alpine/.test(said)
      ? "musl"
      : /static/.test(said)
        ? "static"
        : /gnu|glibc/.test(said)
          ? "glibc"
          : undefined,
    words: tokensOf(stem)
      .filter(({ kind, text }) => kind === "word" && !isLoose(text))
      .map(({ text }) => text),
  };
}

function meaningsOf(tokens: readonly Token[], kind: Token["kind"], loose: typeof LOOSE_SYSTEMS): string[] {
  const sure = tokens.flatMap((token) => (token.kind === kind && meaningOf(token)) || []);
  return sure.length > 0
    ? sure
    : loose.filter(([, is]) => tokens.some(({ text }) => is.test(text))).map(([name]) => name);
}
