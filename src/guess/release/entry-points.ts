// Which of a release's programs are meant to be run by name.
import { isWithin } from "../../os/paths.js";
import { isCompiled, mismatchOf, platformOf, SHARED_LIBRARY } from "../binary.js";
import { type Found, HOUSEKEEPING, SKIPPED } from "../found.js";
import { commandOf } from "./names.js";

const BIN = /^(usr\/)?(local\/)?s?bin$/;
const HELPER =
  /^(chrome[-_]sandbox|.*crashpad[-_]handler|crash[-_]?reporter|fsnotifier|restarter|AppRun|ld-(linux|musl).*|\..*)$/;
const INSTALLER = /^((un|post|pre)-?)?install(er)?([-_.].*)?$|^setup(\.\w+)?$/i;
const NOT_FOR_USERS = /^(tests?|testdata|fixtures|examples?|node_modules|\..*)$/;

export function isProgram(file: Found): boolean {
  return /^#![ \t]*\//.test(file.head()) || isCompiled(file);
}

export function isHelper({ name }: Found): boolean {
  return HELPER.test(name) || INSTALLER.test(name);
}

export function isForUsers({ directory }: Found): boolean {
  return !directory.split("/").some((name) => NOT_FOR_USERS.test(name));
}

export function isInBin({ directory }: Found): boolean {
  return BIN.test(directory);
}

export function isNamedFor(pkg: string, { name }: Found): boolean {
  return (
    commandOf(name)
      .replace(/\.(exe|sh|py|pl|rb|js)$/, "")
      .toLowerCase() === pkg.toLowerCase()
  );
}

/** Those in bin/, or else those at the top, or else the shallowest. */
export function entryPointsOf<File extends Found>(files: readonly File[], pkg: string): File[] {
  const hasModes = files.some(({ isExecutable }) => isExecutable);
  const isNamed = (file: Found): boolean => isNamedFor(pkg, file);
  const isCandidate = (file: Found): boolean => {
    if (HELPER.test(file.name) || !isProgram(file)) return false;
    if (isNamed(file)) return true;
    // With no execute bit and an ending, it is something that a program loads, such as a snapshot.
    if (isCompiled(file)) return file.isExecutable || !hasModes || !/\.(?!exe$)[a-z]+$/.test(commandOf(file.name));
    if (INSTALLER.test(file.name) || (hasModes && !file.isExecutable)) return false;
    return isInBin(file) || !HOUSEKEEPING.test(file.name);
  };

  const inBin = files.filter((file) => isInBin(file) && isCandidate(file));
  const atTop = files.filter((file) => !file.directory && isCandidate(file));
  if (inBin.length > 0) return forThisMachine(inBin.some(isNamed) ? inBin : [...atTop.filter(isNamed), ...inBin]);

  if (atTop.some((file) => isCompiled(file) || isNamed(file))) {
    // An application that lies among its own libraries has helpers there too, under any name.
    const isBundle = files.some(({ directory, name }) => !directory && SHARED_LIBRARY.test(name));
    if (isBundle && atTop.some(isNamed)) return forThisMachine(atTop.filter(isNamed));
    return forThisMachine(atTop.filter((file) => isCompiled(file) || isNamed(file) || !file.name.includes(".")));
  }
  if (atTop.length > 0) return atTop;

  return deepEntryPointsOf(
    files.filter((file) => isForUsers(file) && isCandidate(file)),
    isNamed,
  );
}

function deepEntryPointsOf<File extends Found>(candidates: File[], isNamed: (file: Found) => boolean): File[] {
  const compiled = candidates.filter(isCompiled);
  const isOwnScript = (file: Found): boolean => {
    const directories = file.directory.split("/");
    if (directories.at(-1) === "bin") return !directories.some((name) => SKIPPED.test(name));
    if (isNamed(file)) return !/complet/.test(file.directory);
    // A launcher stands above the program that it starts.
    return !file.name.includes(".") && compiled.some(({ path }) => isWithin(file.directory, path));
  };
  const programs = forThisMachine(candidates.filter((file) => isCompiled(file) || isOwnScript(file)));
  const best = programs.find(({ directory }) => directory.endsWith("/bin")) ?? programs.find(isNamed) ?? programs[0];
  return programs.filter(({ directory }) => directory === best?.directory);
}

/** Of a release for several platforms, only the programs that run here. */
function forThisMachine<File extends Found>(programs: File[]): File[] {
  const fitting = programs.filter((file) => !mismatchOf(platformOf(file.head())));
  const isServed = (file: File): boolean =>
    fitting.some((other) => isCompiled(other) || commandOf(other.name) === commandOf(file.name).replace(/\.exe$/i, ""));
  return programs.filter((file) => fitting.includes(file) || !isServed(file));
}
