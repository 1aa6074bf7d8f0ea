// What the name of a download says: "ripgrep-14.1.1-x86_64-unknown-linux-musl.tar.gz" is ripgrep 14.1.1.
const PACKING = /(\.(tar|t[gx]z|tbz2?|tzst|gz|xz|bz2|zstd?|zip|appimage))+$/i;
const SYSTEM =
  "linux(?:[-_]?(?:32|64))?|darwin|mac(?:osx?)?|osx|win(?:dows|32|64)?|(?:free|net|open)bsd|dragonfly|illumos|solaris|android";
const PROCESSOR =
  "x86[-_]64|x86|x64|amd64|i[3-6]86|386|ia32|aarch64|arm(?:64|hf|el|v\\d[a-z]*)?|riscv64(?:gc)?|(?:ppc|powerpc)64(?:le|el)?|s390x|loong(?:arch)?64|(?:32|64)-?bit|universal2?";
/** These say something of the platform only beside a system or a processor. */
const QUALIFIER = "unknown|pc|apple|(?:gnu|musl)(?:eabi(?:hf)?)?|glibc|msvc|static|bin";
const VERSION = "v?\\d+(?:\\.\\d+)*(?:[-.]?(?:alpha|beta|rc|pre|dev)(?:\\.?\\d+)?|(?<=\\.\\d+)[a-z])?(?:\\+[\\da-f]+)?";
const END = "(?=$|[-_.])";

const PLATFORM = new RegExp(`(?:^|[-_.])(?:${SYSTEM}|${PROCESSOR})${END}`, "gi");
const DETAIL = new RegExp(`[-_.](?:${SYSTEM}|${PROCESSOR}|${QUALIFIER}|${VERSION})${END}`, "gi");
/** A bare number is a version only at the end or before the platform: "gtk-3-demo" has none. */
const VERSION_IN_NAME = new RegExp(
  `(?:^(?=v?\\d+\\.\\d)|[-_]|\\.(?=v)|(?<=^go)(?=1\\.))(?:(?=v?\\d+\\.\\d)(${VERSION})${END}|(${VERSION})(?=$|[-_.]\\0))`,
  "i",
);

export interface Naming {
  /** Absent if the file is named only for its version or platform. */
  name?: string;
  version?: string;
}

export function namingOf(fileName: string): Naming {
  const stem = fileName.replace(PACKING, "").replace(/\.exe$/i, "");
  // Blanked, so that the digits of "x86_64" cannot pass for a version.
  const blanked = stem.replace(PLATFORM, (word) =>
    word.replace(/(?<=^[-_.]).+|^[^-_.].*/, (own) => "\0".repeat(own.length)),
  );
  const version = VERSION_IN_NAME.exec(blanked);
  const end = Math.min(version?.index ?? stem.length, blanked.search(/[-_.]\0|$/));
  // A name may start like a platform, as "arm-gnu-toolchain" does.
  const isNamed = /[^\0.]/.test(blanked.slice(0, end).replace(DETAIL, ""));
  return {
    name: isNamed ? stem.slice(0, end) : undefined,
    version: (version?.[1] ?? version?.[2])?.replace(/^v/i, ""),
  };
}

/** "yq_linux_amd64" is run as "yq". "clang-18" and "ld-linux-helper" keep their names. */
export function commandOf(fileName: string): string {
  const [, stem = "", ending = ""] = /^(.*?)(\.exe)?$/is.exec(fileName.replace(/(?<=.)\.appimage$/i, "")) ?? [];
  const { name } = namingOf(stem);
  const suffix = stem.slice(name?.length);
  const isPlatform = suffix.search(PLATFORM) >= 0 && suffix.replace(DETAIL, "") === "";
  return (name && isPlatform ? name : stem) + ending;
}

/** A program that was downloaded by itself loses its version too, so that the next one replaces it. */
export function loneCommandOf(fileName: string): string | undefined {
  const { name } = namingOf(fileName);
  const ending = /\.exe$/i.exec(fileName.replace(PACKING, ""))?.[0] ?? "";
  return name && name + ending;
}
