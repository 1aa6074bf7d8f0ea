// What the name of a release's asset says of the build in it.
import { isPlatform, meaningOf, PACKING, type Token, tokensOf } from "../name-tokens.js";
import { isInstallable } from "./asset-kinds.js";

/** Words too ambiguous to cut from a package's name, but enough to tell an asset from its siblings. The first counts. */
type Hints = readonly (readonly [meaning: string, word: RegExp])[];
const SYSTEM_HINTS: Hints = [
  ["other", /^(android(eabi)?|aix|plan9|ios|wasi(p\d)?|wasm(32)?|haiku|redox|zos|ohos|termux|uclibc\w*)$/],
  ["win32", /^(exe|msi|msvc|mingw\d*|cygwin|w64)$/],
  ["darwin", /^(apple|dmg|(macos|darwin|osx|mac)\d+)$/],
  ["linux", /^(ubuntu\d*|debian\d*|alpine|musl|gnu|lin|lnx|appimage)$/],
];
const PROCESSOR_HINTS: Hints = [
  ["other", /^(mips\w*|sparc\w*|ppc\w*|powerpc\w*|s390|riscv\w*|loong\w*|arm(32\w*|[5-7]\w?)|m68k)$/],
  ["arm64", /^(m1|silicon|aarch|arm64\w+)$/],
  ["ia32", /^(linux[-_]?|x)?32$/],
  ["x64", /^(intel|(linux[-_]?)?64)$/],
  ["universal", /^(all|any|noarch)$/],
];
const LIBC_HINTS: Hints = [
  ["musl", /^(musl|alpine)/],
  ["static", /^static(ally)?$/],
  ["glibc", /^(gnu|glibc|manylinux|ubuntu|debian|appimage)/],
];
const HINTS = [...SYSTEM_HINTS, ...PROCESSOR_HINTS, ...LIBC_HINTS];

/** Before the platform, a word is part of the program's name, unless it is one of these. */
const VARIANT =
  /^(extended|withdeploy|full|max|nossl|lite|slim|minimal|portable|standalone|baseline|legacy|compat|fips|nightly|latest|cuda\d*|rocm|vulkan|gpu|no|with|without)$/;
/** After the platform, a word names a variant, unless it is one of these. */
const ROLE = /^(client|server|agent|daemon|cli|gui|desktop|plugin|update|updater|sdk)$/;

export interface AssetName {
  name: string;
  /** In lower case, and empty for a bare program. */
  packing: string;
  isInstallable: boolean;
  /** Node's names, or "other". */
  systems: string[];
  /** Node's names, "universal" or "other". */
  processors: string[];
  /** "glibc", "musl" or "static". */
  libc?: string;
  program: string;
  version?: string;
  /** What else sets it apart from other builds of its program for its platform. */
  marks: string[];
}

export function parseAssetName(name: string, project: string): AssetName {
  const packing = PACKING.exec(name)?.[0].toLowerCase() ?? "";
  const all = tokensOf(respelled(name.slice(0, name.length - packing.length).toLowerCase()));
  const tokens = withoutProject(all, project);
  const words = [...tokens.map(({ text }) => text), packing.slice(1)];
  const system = hintIn(words, SYSTEM_HINTS);
  const systems = system === "other" ? [system] : meaningsOf(tokens, "system", system);

  const isHint = (token: Token): boolean => tokens.includes(token) && !!hintIn([token.text], HINTS);
  const isSaid = (token: Token): boolean => tokens.includes(token) && (isPlatform(token) || isHint(token));
  const version = tokens.find(({ kind }) => kind === "version");
  const rest = all.filter((token) => !isSaid(token) && token.kind !== "qualifier" && token !== version);
  const start = all.findIndex(
    (token, index) => isSaid(token) && all.slice(0, index).some((each) => rest.includes(each)),
  );
  const namesProgram = (token: Token): boolean =>
    !tokens.includes(token) ||
    (token.kind === "word" &&
      (start < 0 || all.indexOf(token) < start ? !VARIANT.test(token.text) : ROLE.test(token.text)));
  return {
    name,
    packing,
    isInstallable: isInstallable(name, words) && !words.includes(`lib${project.toLowerCase()}`),
    systems,
    processors: meaningsOf(tokens, "processor", hintIn(words, PROCESSOR_HINTS)),
    libc: hintIn(words, LIBC_HINTS),
    program: rest
      .filter(namesProgram)
      .map(({ text }) => text)
      .join("-"),
    version: version?.text,
    marks: rest.filter((token) => !namesProgram(token)).map(({ text }) => text),
  };
}

/** "arm_64" is one word, and the level of "amd64v3" is a mark of its own. Level 1 is the plain build. */
function respelled(stem: string): string {
  // No Mac of today runs 32-bit programs, so there "arm" and "x86" are short for the 64-bit ones.
  const widened = /(darwin|mac(os)?|osx)(?![a-z])/.test(stem)
    ? stem.replace(/(?<=[-_.])(arm|x86)(?=$|[-_.](?!64))/, "$1_64")
    : stem;
  return widened
    .replace(/(arm|aarch)[-_]64(-?bit)?/, "arm64")
    .replace(/(?<=amd64|x86[-_]64)[-_]?v([1-4])(?![.]?\d)/, (_, level) => (level === "1" ? "" : `-level${level}`));
}

/** The project's name says nothing of the build, be it "wasm-tools" or "mac-cleanup". */
function withoutProject(tokens: readonly Token[], project: string): readonly Token[] {
  const own = tokensOf(project.toLowerCase()).map(({ text }) => text);
  const end = tokens.findIndex(
    ({ text }, index) => !own.includes(text) || tokens.findIndex((each) => each.text === text) < index,
  );
  return end < 0 ? [] : tokens.slice(end);
}

function hintIn(words: readonly string[], hints: Hints): string | undefined {
  return hints.find(([, pattern]) => words.some((word) => pattern.test(word)))?.[0];
}

function meaningsOf(tokens: readonly Token[], kind: Token["kind"], hint: string | undefined): string[] {
  const meanings = tokens.flatMap((token) => (token.kind === kind && meaningOf(token)) || []);
  return meanings.length === 0 && hint ? [hint] : meanings;
}
