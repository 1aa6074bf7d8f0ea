// The errors for a source that holds nothing to run.

import { RinstallError } from "../../errors.js";
import { someOf } from "../../os/printable.js";
import { isCompiled, SHARED_LIBRARY } from "../binary.js";
import { type Found, SKIPPED } from "../found.js";
import { binFlagOf, JAR } from "./commands.js";
import { isForUsers, isInBin, isNamedFor } from "./entry-points.js";

/** How to leave a tree in ./stage, by the file that shows the build system. */
const BUILDS: [file: RegExp, command: string][] = [
  [/^meson\.build$/, 'meson setup build && meson install -C build --destdir "$PWD/stage"'],
  [/^CMakeLists\.txt$/, 'cmake -B build && cmake --build build && DESTDIR="$PWD/stage" cmake --install build'],
  [/^configure$/, './configure && make && make DESTDIR="$PWD/stage" install'],
  [/^configure\.(ac|in)$/, 'autoreconf -i && ./configure && make && make DESTDIR="$PWD/stage" install'],
  [/^Cargo\.toml$/, "cargo install --path . --no-track --root stage/usr/local"],
  [/^go\.mod$/, 'GOBIN="$PWD/stage/usr/local/bin" go install ./...'],
  [/^(setup\.py|pyproject\.toml)$/, "pip install --root stage ."],
];
const ARCHIVE = /\.(tar(\.\w+)?|t[gx]z|tbz2?|tzst|zip|7z|deb|rpm)$/i;
const MAKE = 'make && make DESTDIR="$PWD/stage" install';
const MAKEFILE = /^(GNUm|M|m)akefile$/;
const COMPILED_LANGUAGE = /\.(c|cc|cpp|cxx|rs|go|zig|hs|ml|java|swift|f90)$/;

const LOOKS: [start: RegExp, what: string, hint?: string][] = [
  [/^$/, "an empty file"],
  [/^(\xef\xbb\xbf)?\s*<(!doctype html|html|head|body)/i, "a web page"],
  [/^!<arch>\ndebian/, "a Debian package", 'install it with apt, or unpack it with "dpkg-deb -x" and use --staged'],
  [/^\xed\xab\xee\xdb/, "an RPM package", 'install it with rpm, or unpack it with "rpm2archive" and use --staged'],
  [/^%PDF/, "a PDF document"],
  [/^(7z\xbc\xaf|Rar!)/, "a 7-Zip or RAR archive", "unpack it, and install the directory"],
  [/^\s*<\w|^<\?xml/, "an XML document"],
  [/^\s*[[{]/, "JSON text"],
  [/^[^\0]*$/, 'text without a "#!" line'],
];

export function notAProgram(fileName: string, file: Found): RinstallError {
  const [, known = "data of an unknown kind", hint] = LOOKS.find(([start]) => start.test(file.head())) ?? [];
  const what = SHARED_LIBRARY.test(file.name) ? "a shared library" : known;
  return new RinstallError(
    "invalid-source",
    `${fileName} is neither a program nor an archive: it seems to be ${what}`,
    {
      hint: hint ?? "check that this is the release's own file, and not a page that links to it or an error message",
    },
  );
}

/** Refuses a tree with no entry point, and one whose scripts only serve to build it. */
export function assertPrebuilt(fileName: string, pkg: string, files: readonly Found[], programs: Found[]): void {
  const atTop = (pattern: RegExp): boolean => files.some(({ directory, name }) => !directory && pattern.test(name));
  const build = BUILDS.find(([file]) => atTop(file))?.[1];
  const hasBuildFile = build !== undefined || atTop(MAKEFILE);
  const isEvident = (file: Found): boolean => isInBin(file) || isNamedFor(pkg, file);
  // Deep in a source tree, a compiled file is a tool or a sample.
  const isBuilt = (): boolean =>
    programs.some((file) => isCompiled(file) && (!file.directory || isEvident(file))) ||
    (!hasBuildFile && programs.length > 0 && files.some((file) => isForUsers(file) && isCompiled(file)));
  const hasCode = files.some(
    ({ name, directory }) => COMPILED_LANGUAGE.test(name) && !directory.split("/").some((part) => SKIPPED.test(part)),
  );
  const isSource = programs.some(isEvident)
    ? build !== undefined || (hasBuildFile && hasCode)
    : hasBuildFile || hasCode;
  const staged = `rinstall install --staged stage --name ${/^[\w.+-]+$/.test(pkg) ? pkg : "NAME"}`;
  if (isSource && !isBuilt()) {
    throw new RinstallError(
      "invalid-source",
      `${fileName} seems to be source code: it has no built program and no install.yml`,
      {
        hint: `take a prebuilt release, or build it and install what that leaves: ${build ?? MAKE} && ${staged}`,
      },
    );
  }
  if (programs.length > 0) return;
  const pathsOf = (pattern: RegExp): string[] => files.filter(({ name }) => pattern.test(name)).map(({ path }) => path);
  const [archives, jars] = [pathsOf(ARCHIVE), pathsOf(JAR)];
  if (jars.length > 0)
    throw new RinstallError("invalid-source", `${fileName} has no program, but Java archives: ${someOf(jars)}`, {
      hint: `name the one to run, as in ${binFlagOf(jars[0] as string)}`,
    });
  if (archives.length > 0)
    throw new RinstallError("invalid-source", `${fileName} has no program, but another archive: ${someOf(archives)}`, {
      hint: `unpack ${fileName}, and install ${archives[0]}`,
    });
  if (files.some(({ name }) => name.endsWith(".class")))
    throw new RinstallError("invalid-source", `${fileName} holds Java classes, and no program`, {
      hint: "if Java can run it by itself, end its name in .jar",
    });
  throw new RinstallError("invalid-source", `${fileName} has no program and no install.yml`, {
    hint: `list its files in an install.yml, or, if they lie as they belong under /, pass the tree to --staged: ${staged}`,
  });
}
