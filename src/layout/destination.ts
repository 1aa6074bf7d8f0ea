import { posix } from "node:path";
import { type Directories, directoryOf } from "../dirs/resolve.js";
import { isVariable, PACKAGE_PLACEHOLDER, VARIABLE_NAMES } from "../dirs/variables.js";
import { RinstallError } from "../errors.js";
import { didYouMean } from "../input/suggest.js";
import { childOf, isWithin, nameOf, withoutTrailingSlash } from "../os/paths.js";
import type { Source } from "../source/types.js";
import { isAtLeast, type Kind, type Location } from "../spec/kinds.js";
import type { Entry, Package } from "../spec/model.js";
import { assertPathFits } from "./path-limits.js";
import type { Placeholders } from "./placeholders.js";

const MAN_SECTION = /\.(\d[^./]*|[nl])(?:\.(?:gz|bz2|xz|lzma|lz|zst|Z))?$/;
const MAX_NAME_BYTES = 255;

/** Whether a file's own name decides its subdirectory, as `man1` for `tool.1`. */
export function sortsByName({ layout }: Kind): boolean {
  return layout === "man" || layout === "terminfo";
}

/** Gives the final path of each member of an entry: a lone file, or a path inside a directory. */
export function destinationsOf(
  directories: Directories,
  pkg: Package,
  placeholders: Placeholders,
  entry: Entry,
  location: Location,
): (relative: string | undefined, source: Source) => string {
  const { kind, dst: typed = "" } = entry;
  const isAnywhere = kind.layout === "anywhere";
  const { root, directory } = isAnywhere
    ? { root: "/", directory: "/" }
    : kindDirectoryOf(directories, pkg, entry, location);
  const isRecent = isAtLeast(pkg.format, "0.4.0");
  const dst = isRecent ? placeholders.fill(typed) : typed;
  assertPathFits(dst, `the dst ${typed}`, entry);
  /** For messages: what comes of a value from --set is shown as install.yml has it. */
  const shown = (text: string): string => (isRecent && placeholders.usesSetValue(typed) ? typed : text);
  if (isAnywhere && !dst.startsWith("/")) {
    const name = /^@([\w-]+)@/.exec(shown(dst))?.[1];
    throw invalid(
      `dst must be an absolute path, but it is "${shown(dst)}"`,
      name && !placeholders.has(name)
        ? (didYouMean(name, VARIABLE_NAMES) ?? `declare ${name} under "vars"`)
        : "start it with a directory variable, such as @datadir@",
    );
  }
  if (isAnywhere && dst.split("/").includes(".."))
    throw invalid(`dst holds a "..": ${shown(dst)}`, "start it with a directory variable further up");
  if (!isAnywhere && dst.startsWith("/"))
    throw invalid(`dst is relative to the kind's directory, but it is "${shown(dst)}"`, 'list the entry under "files"');
  const namesDirectory = /(^|\/)(\.\.?)?$/.test(dst);
  const isVariableItself =
    isAnywhere && (isVariable(/^@(\w+)@$/.exec(typed)?.[1] ?? "") || Object.values(directories.values).includes(dst));

  function invalid(message: string, hint: string): RinstallError {
    return new RinstallError("invalid-destination", message, { place: entry.placeOf(typed ? "dst" : "src"), hint });
  }

  /** The directory that a man page's or terminal's own name calls for, unless the path is already in it. */
  function subdirectoryOf(path: string): string {
    const name = nameOf(path);
    const section = MAN_SECTION.exec(name)?.[1];
    if (kind.layout === "man" && !section) {
      throw invalid(
        `the man page ${shown(name)} has no section`,
        `end its name in the section, or rename it with "dst: ${posix.parse(shown(name)).name}.1"`,
      );
    }
    const subdirectory = kind.layout === "man" ? `man${section}` : String.fromCodePoint(name.codePointAt(0) ?? 46);
    const parent = posix.basename(posix.dirname(path));
    const mainSection = `man${section?.[0]}`;
    if (parent === subdirectory || parent === mainSection) return "";
    return kind.layout === "man" && isRecent ? mainSection : subdirectory;
  }

  function checked(path: string): string {
    const destination = withoutTrailingSlash(posix.join(directory, path));
    if (!isWithin(root, destination)) {
      throw invalid(
        `dst leads out of ${location.variable}: ${shown(destination)} is not inside ${root}`,
        'remove the "..", or use another kind',
      );
    }
    if (destination.split("/").some((name) => Buffer.byteLength(name) > MAX_NAME_BYTES)) {
      throw invalid(`${shown(destination)} has a name longer than ${MAX_NAME_BYTES} bytes`, "shorten it");
    }
    return destination;
  }

  const theme = kind.layout === "icon" ? entry.theme : undefined;
  let base: string | undefined;
  return (found, source) => {
    if (entry.form === "directory") return checked(dst);
    if (theme !== undefined && found === undefined)
      throw invalid(
        `the icon ${entry.src} needs the key "dimensions"`,
        'give its size, such as 48x48 or scalable, or "pixmaps: true"',
      );
    // A theme's directory may be given from above.
    const relative = theme !== undefined && found?.startsWith(`${theme}/`) ? found.slice(theme.length + 1) : found;
    if (relative !== undefined && !sortsByName(kind) && kind.layout !== "pam") {
      base ??= checked(dst);
      return relative ? childOf(base, relative) : base;
    }
    if (isVariableItself && source.type === "file")
      throw invalid(`dst would make a file of the directory ${shown(dst)}`, `to put the file in it, write "${typed}/"`);
    const ownName = relative ?? posix.basename(entry.form === "glob" ? source.path : entry.src);
    const name = kind.layout === "pam" ? ownName.replace(/(?<=^|\/)lib(?=pam_[^/]*$)/, "") : ownName;
    const path = relative !== undefined || namesDirectory ? posix.join(dst, name) : dst;
    return checked(sortsByName(kind) ? posix.join(subdirectoryOf(path), path) : path);
  };
}

/** The kind's directory, and the variable's own, which `dst` may not leave. */
function kindDirectoryOf(
  directories: Directories,
  pkg: Package,
  entry: Entry,
  { variable, subdirectory = "" }: Location,
): { root: string; directory: string } {
  const value = directories.values[variable];
  let root = directoryOf(directories, variable, pkg.name);
  if (!entry.usePackageName && value?.endsWith(`/${PACKAGE_PLACEHOLDER}`)) root = posix.dirname(root);
  const addsName = entry.usePackageName && !value?.includes(PACKAGE_PLACEHOLDER);
  const version = pkg.flat?.version ? `-${pkg.flat.version}` : "";
  const below = subdirectory.replace(/<pkg>(<version>)?/, (_, versioned) =>
    addsName ? pkg.name + (versioned ? version : "") : "",
  );
  return { root, directory: posix.join(root, below, entry.iconPath ?? "") };
}
