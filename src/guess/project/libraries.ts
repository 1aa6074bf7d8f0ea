// A project's libraries, and the headers that their users need.
import { posix } from "node:path";
import type { Found, Surveyed } from "../found.js";
import { as, type Guess, omit } from "../proposal.js";

const LIBRARY = /^lib(.+?)(?:\.a|(?:\.\d+)*\.dylib|\.so(?:\.\d+)*)$/;
const LIBRARY_DIRECTORY = /^(|(build|out|lib|src)(\/(lib|src))?)$/;
/** Not a directory of plug-ins below it. */
const LIBDIR = /\/lib(32|64)?(\/\w+-linux-\w+)?$/;
const HEADER = /\.(h|hh|hpp|hxx)$/;
const PRIVATE = /(^|[-_/.])(internal|priv(ate)?|impl)([-_/.]|$)|(^|\/)config\.h$|_p\.h$/;
export const C_SOURCE = /\.(c|cc|cpp|cxx)$/;

export function librariesAmong(files: readonly Surveyed[], hasPrograms: boolean): Guess[] {
  const described = files.flatMap(({ name }) => /^(?:lib)?(.+)\.pc(\.in)?$/.exec(name)?.[1] ?? []);
  const built = files.filter(
    ({ name, directory, goesTo }) =>
      LIBRARY.test(name) && (goesTo === undefined ? LIBRARY_DIRECTORY.test(directory) : LIBDIR.test(goesTo)),
  );
  // A program's build often gathers its own code in an archive.
  const areInternal = hasPrograms && described.length === 0 && built.every(({ name }) => name.endsWith(".a"));
  const names = [...described, ...(areInternal ? [] : built.map(({ name }) => LIBRARY.exec(name)?.[1] as string))];
  const isHeadersOnly = !hasPrograms && !files.some(({ name }) => C_SOURCE.test(name));
  return [
    ...built.map((file) => (areInternal ? omit(file, "it seems to be a part of the programs") : as("libs", file))),
    ...headersAmong(files, names, names.length > 0 || isHeadersOnly),
  ];
}

function headersAmong(files: readonly Found[], libraries: readonly string[], isLibrary: boolean): Guess[] {
  const headers = files.filter(({ name }) => HEADER.test(name));
  const inInclude = headers.filter(({ path }) => path.startsWith("include/"));
  if (!isLibrary) return inInclude.map((file) => omit(file, "no library was found, so headers count as private"));

  const isFiled = inInclude.length > 0;
  const candidates = isFiled ? inInclude : headers.filter(({ directory }) => /^(|src|lib)$/.test(directory));
  const isNamed = ({ name }: Found): boolean =>
    libraries.some((own) => [own, `lib${own}`].includes(name.replace(HEADER, "")));
  const wanted = new Set(candidates.filter((file) => (isFiled ? !PRIVATE.test(file.path) : isNamed(file))));
  // A set visits what is added during the loop, so this finds all that the public headers include.
  for (const { head, directory } of wanted) {
    for (const [, included = ""] of head().matchAll(/^[ \t]*#[ \t]*include[ \t]*["<](.+?)[">]/gm)) {
      const paths = [posix.join(directory, included), posix.join("include", included)];
      for (const file of candidates) if (paths.includes(file.path)) wanted.add(file);
    }
  }
  return candidates.map((file) => {
    if (!wanted.has(file)) return omit(file, "it may be a private header");
    const below = isFiled ? file.directory.slice("include/".length) : "";
    return as("includes", file, { dst: below ? `${below}/` : undefined });
  });
}
