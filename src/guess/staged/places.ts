import { posix } from "node:path";
import { type Directories, directoryOf } from "../../dirs/resolve.js";
import { VARIABLE_NAMES, type Variable } from "../../dirs/variables.js";
import { isWithin, nameOf, parentOf } from "../../os/paths.js";
import { KINDS, type Kind, kindOf, PIXMAPS } from "../../spec/kinds.js";
import type { Node } from "./types.js";

/** Where two variables have one value, these give way. */
const LESS_TELLING: readonly Variable[] = ["exec_prefix", "datarootdir"];
const ICON_SIZE = /^(\d+x\d+|scalable|symbolic)/;
const FILES = kindOf("files") as Kind;

/** A directory that entries can name: a kind's, a variable's, or the root. */
export interface Place {
  kind: Kind;
  directory: string;
  /** What `dst` starts with, under `files`. */
  start?: string;
  config?: true;
}

/** The variables that have a value, the deepest first. */
export function variablesOf(directories: Directories, name: string): [Variable, string][] {
  return VARIABLE_NAMES.filter((variable) => directories.values[variable] !== undefined)
    .map((variable): [Variable, string] => [variable, directoryOf(directories, variable, name)])
    .sort(([a, one], [b, other]) => other.length - one.length || +LESS_TELLING.includes(a) - +LESS_TELLING.includes(b));
}

export class Places {
  /** The deepest first, and a kind before a variable. */
  private readonly all: Place[];

  constructor(directories: Directories, name: string) {
    const kinds = [...KINDS, PIXMAPS].flatMap((kind): Place[] => {
      if (kind.flatOnly || kind.layout === "anywhere" || (typeof kind.user === "object" && !kind.config)) return [];
      const location = directories.scope === "user" && typeof kind.user === "object" ? kind.user : kind;
      const below = location.subdirectory?.replace("<pkg>", () => name) ?? "";
      return [{ kind, directory: posix.join(directoryOf(directories, location.variable, name), below) }];
    });
    const variables = variablesOf(directories, name).map(
      ([variable, directory]): Place => ({
        kind: FILES,
        directory,
        start: `@${variable}@`,
        config: variable === "sysconfdir" || undefined,
      }),
    );
    const fixed: Place[] = [
      { kind: FILES, directory: "/etc", start: "/etc", config: true },
      { kind: FILES, directory: "/", start: "" },
    ];
    this.all = [...kinds, ...variables, ...fixed].sort((a, b) => b.directory.length - a.directory.length);
  }

  of(leaf: Node): Place {
    return this.all.find((place) => holds(place, leaf) && suits(place, leaf)) as Place;
  }

  /** Leaving the kinds aside. */
  plainOf(node: Node): Place {
    return this.all.find((place) => place.kind === FILES && holds(place, node)) as Place;
  }
}

/** What an entry must say for `path`, which is a lone file's or the directory that takes its files. */
export function destinationFieldsOf(place: Place, path: string, isDirectory: boolean): Record<string, unknown> {
  const { kind, directory, start, config } = place;
  const below = posix.relative(directory, path);
  const slash = isDirectory ? "/" : "";
  if (start !== undefined) return { dst: below ? `${start}/${below}${slash}` : `${start}/`, config };
  const names = below ? below.split("/") : [];
  let fields = {};
  if (kind === PIXMAPS) fields = { pixmaps: true };
  else if (kind.layout === "icon") {
    const [theme, dimensions, type] = names.splice(
      0,
      ICON_SIZE.test(names[1] ?? "") && names.length > (isDirectory ? 2 : 3) ? 3 : 1,
    );
    fields = { theme: theme === "hicolor" ? undefined : theme, dimensions, type: type === "apps" ? undefined : type };
  } else if (names.length === (isDirectory ? 1 : 2) && sortsItself(kind, names[0] as string)) names.shift();
  return { dst: names.length > 0 ? names.join("/") + slash : undefined, ...fields };
}

/** Whether the kind puts files into this subdirectory without being told. */
function sortsItself({ layout }: Kind, subdirectory: string): boolean {
  return layout === "terminfo" || (layout === "man" && /^man.$/.test(subdirectory));
}

function holds({ directory }: Place, { path, source }: Node): boolean {
  return isWithin(directory, path) && (path !== directory || source.type === "directory");
}

/** Some kinds make part of the path themselves. */
function suits({ kind, directory }: Place, { path, source }: Node): boolean {
  const [name, parent] = [nameOf(path), nameOf(parentOf(path))];
  const isFile = source.type !== "directory";
  if (kind.layout === "man") return isFile && /^man[\dnl]/.test(parent) && name.includes(`.${parent.slice(3)}`);
  if (kind.layout === "terminfo") return isFile && path === `${directory}/${name[0]}/${name}`;
  if (kind.layout === "icon") return parentOf(path).length > directory.length;
  return true;
}
