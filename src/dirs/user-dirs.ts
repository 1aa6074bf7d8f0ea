import { posix } from "node:path";
import { RinstallError } from "../errors.js";
import { readTextFile } from "../input/text.js";
import { absolute, type Lookup, nativeDirectoriesOf, xdgVariable } from "./base.js";
import type { BaseDirectories, UserDirectories } from "./standard-types.js";

/** Each key's name in `XDG_…_DIR`, and in English. */
const NAMES: Record<keyof UserDirectories, [xdg: string, english: string]> = {
  desktop: ["DESKTOP", "Desktop"],
  documents: ["DOCUMENTS", "Documents"],
  downloads: ["DOWNLOAD", "Downloads"],
  music: ["MUSIC", "Music"],
  pictures: ["PICTURES", "Pictures"],
  public: ["PUBLICSHARE", "Public"],
  templates: ["TEMPLATES", "Templates"],
  videos: ["VIDEOS", "Videos"],
  fonts: ["FONTS", "Fonts"],
};
const ASSIGNMENT = /^\s*XDG_([A-Z]+)_DIR\s*=\s*"(\$HOME(?=[/"])|(?=\/))((?:[^"\\]|\\.)*)"/;
const MAX_LINE_LENGTH = 16 * 1024;

export function userDirectoriesOf(lookup: Lookup, base: BaseDirectories): UserDirectories {
  const { home, paths, platform, env, xdgFirst } = lookup;
  const inHome = (name: string): string => paths.join(home, name);
  const configured = platform === "linux" ? parseUserDirs(readUserDirs(base.config), home) : undefined;
  const exceptions: Partial<UserDirectories> = {
    linux: { fonts: paths.join(base.data, "fonts") },
    darwin: { videos: inHome("Movies"), fonts: inHome("Library/Fonts"), templates: undefined },
    win32: {
      public: absolute(paths, env.PUBLIC),
      templates: paths.join(nativeDirectoriesOf(lookup).config, "Microsoft/Windows/Templates"),
      fonts: undefined,
    },
  }[platform];
  const entries = Object.entries(NAMES).map(([key, [xdg, english]]) => {
    const native =
      key in exceptions ? exceptions[key as keyof UserDirectories] : configured ? configured.get(xdg) : inHome(english);
    return [key, xdgFirst ? (xdgVariable(lookup, `XDG_${xdg}_DIR`) ?? native ?? inHome(english)) : native];
  });
  return Object.fromEntries(entries) as UserDirectories;
}

/** The directories of a user-dirs.dirs, by their XDG name. One that is set to home itself is switched off. */
export function parseUserDirs(text: string, home: string): Map<string, string | undefined> {
  const directories = new Map<string, string | undefined>();
  for (const line of text.split("\n")) {
    const [, name, inHome, rest] = (line.length <= MAX_LINE_LENGTH && ASSIGNMENT.exec(line)) || [];
    if (name === undefined || rest === undefined || /[\0\uFFFD]/.test(rest)) continue;
    const path = absolute(posix, (inHome ? home : "") + rest.replace(/\\(.)/g, "$1"));
    directories.set(name, path === home ? undefined : path);
  }
  return directories;
}

/** Lines that are passed over for a reason that the user could not guess. */
export function userDirsWarnings({ platform }: Lookup, { config }: BaseDirectories): string[] {
  const lines = platform === "linux" ? readUserDirs(config).split("\n") : [];
  return lines.flatMap((line, index) =>
    /^\s*XDG_.*\uFFFD/.test(line)
      ? `${config}/user-dirs.dirs:${index + 1}: this line is not valid UTF-8, and is passed over`
      : [],
  );
}

function readUserDirs(config: string): string {
  try {
    return readTextFile(`${config}/user-dirs.dirs`)?.text ?? "";
  } catch (error) {
    // A file that this user may not read must not take the base directories down with it.
    if (error instanceof RinstallError && error.code === "system") return "";
    throw error;
  }
}
