// What the name of a download says: "ripgrep-14.1.1-x86_64-unknown-linux-musl.tar.gz" is ripgrep 14.1.1.
import { COPY_NUMBER, isPlatform, PACKING, type Token, textOf, tokensOf } from "../../source/name-tokens.js";

const RUNNABLE_PACKING = /(?<=.)\.(appimage|jar)$/i;
/** As in "mc.RELEASE.2025-08-13". Before a dotted version these end real names, such as "semantic-release". */
const VERSION_LABEL = /^(version|release|build|rev)$/i;
/** The year and count of "7z2408", or a whole date. Other digits, as in "x264" and "rp2040", are the name's. */
const GLUED_DATE = /(?<=[a-z])[12]\d[01]\d(\d\d|\d{4})?$/i;

export interface Naming {
  /** Absent if the file is named only for its version or platform. */
  name?: string;
  version?: string;
}

export function namingOf(fileName: string): Naming {
  const { tokens, isPacked } = parse(fileName);
  return namingIn(tokens, isPacked);
}

/**
 * "yq_linux_amd64" is run as "yq", and "rover_v0.3.3" as "rover" if that is the version of its release.
 * "clang-18" and "ld-linux-helper" keep their names.
 */
export function commandOf(fileName: string, releaseVersion?: string): string {
  const { tokens: all, ending } = parse(fileName, RUNNABLE_PACKING);
  const tokens = releaseVersion ? withoutVersion(all, releaseVersion) : all;
  const { head } = split(tokens, false);
  const rest = tokens.slice(head.length);
  const isDecorated = head.length > 0 && rest.some(isPlatform) && rest.every(({ kind }) => kind !== "word");
  return textOf(isDecorated ? head : tokens) + ending;
}

/** A program that was downloaded by itself loses its version too, so that the next one replaces it. */
export function loneCommandOf(fileName: string): string | undefined {
  const { tokens, ending, isPacked } = parse(fileName);
  const { name } = namingIn(afterPlatform(tokens), isPacked);
  return name && name + ending;
}

function parse(fileName: string, packing = PACKING): { tokens: Token[]; ending: string; isPacked: boolean } {
  const original = fileName.replace(COPY_NUMBER, "");
  const unpacked = original.replace(packing, "");
  const stem = unpacked.replace(/\.exe$/i, "");
  const tokens = tokensOf(stem);
  // Maven repositories end every program in .exe.
  const isForLinux = tokens.some(({ kind, text }) => kind === "system" && /linux/i.test(text));
  return { tokens, ending: isForLinux ? "" : unpacked.slice(stem.length), isPacked: unpacked !== original };
}

function namingIn(tokens: readonly Token[], isPacked: boolean): Naming {
  const isRelease = isPacked || tokens.some(isPlatform);
  const { head, version } = split(tokens, isRelease);
  const next = tokens[head.length];
  const belongsToNext = ({ kind, text }: Token): boolean =>
    isPlatform(next) ? kind === "qualifier" : !!next && !/\d\.\d/.test(next.text) && VERSION_LABEL.test(text);
  const last = head.findLastIndex((token, index) => index === 0 || !belongsToNext(token));
  const name = textOf(head.slice(0, last + 1)) || undefined;
  if (version) return { name, version: versionIn(version) };
  const date = isRelease ? GLUED_DATE.exec(name ?? "") : null;
  return { name: name?.slice(0, date?.index), version: date?.[0] };
}

/** The head is what stands before the version and the platform. */
function split(tokens: readonly Token[], isRelease: boolean): { head: readonly Token[]; version?: Token } {
  // With nothing better, "go1.22.linux-amd64" is go 1.22. But "lua5.4-cjson" is one name.
  const endsName = (next?: Token): boolean => next?.kind !== "word" || next.separator === ".";
  const version =
    tokens.find((_, index) => isVersionAt(tokens, index)) ??
    tokens.find(({ kind }, index) => isRelease && kind === "version" && endsName(tokens[index + 1]));
  // A name may start like a platform, as "arm-gnu-toolchain" does.
  const end = tokens.findIndex((token, index) => token === version || (index > 0 && isPlatform(token)));
  const head = end < 0 ? tokens : tokens.slice(0, end);
  const isNamed = !isPlatform(head[0]) || head.slice(1).some(({ kind }) => kind === "word");
  return { head: isNamed ? head : [], version };
}

function isVersionAt(tokens: readonly Token[], index: number): boolean {
  const token = tokens[index] as Token;
  if (token.kind === "version") return index === 0 || !isSeries(token);
  if (token.kind !== "number" || index === 0 || (token.separator === "." && /^\d{1,3}$/.test(token.text))) return false;
  // Only at the end or before the platform: "gtk-3-demo" has no version.
  const next = tokens.slice(index + 1).find(({ kind }) => kind !== "qualifier");
  return !next || isPlatform(next);
}

/** The numbers of "python3.12" and "clang-18" tell a command from its siblings. */
function isSeries({ separator, text }: Token): boolean {
  return separator ? /^v?\d{1,3}$/.test(text) : /^\d+\.\d+(?![.\d])/.test(text);
}

/** Package managers want a digit first, so the build "b4300" is 4300. */
function versionIn({ kind, text }: Token): string {
  return text.replace(kind === "number" ? /^\D/ : /^v/i, "");
}

function withoutVersion(tokens: readonly Token[], version: string): readonly Token[] {
  const start = tokens.findIndex((token) => versionIn(token) === version.replace(/^v/i, "") && !isSeries(token));
  if (start < 1) return tokens;
  const end = tokens.findIndex(({ kind }, index) => index > start && kind !== "qualifier");
  return [...tokens.slice(0, start), ...(end < 0 ? [] : tokens.slice(end))];
}

/** "linux-amd64-opm" is opm. One word is too little to go by: "linux-wifi-hotspot" is a name. */
function afterPlatform(tokens: readonly Token[]): readonly Token[] {
  const start = tokens.findIndex((token) => !isPlatform(token) && token.kind !== "qualifier");
  const first = tokens[start];
  if (first?.kind !== "word" || tokens.slice(0, start).filter(isPlatform).length < 2) return tokens;
  return [{ ...first, separator: "" }, ...tokens.slice(start + 1)];
}
