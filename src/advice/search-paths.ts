import { existsSync } from "node:fs";
import type { Environment } from "../dirs/variables.js";
import { isWithin } from "../os/paths.js";
import { Disk } from "../plan/disk/disk.js";
import type { Site } from "../plan/site.js";
import type { Reader } from "../spec/readers.js";
import { loaderDirectories } from "./ld-so-conf.js";

const MULTIARCH = /(?<=\/lib\/)\w+-linux-\w+/;

/** The name that a path has once /lib is merged into /usr. */
const merged = (path: string): string => (path.startsWith("/lib") ? `/usr${path}` : path);

/** Where readers look, on this machine and in this environment. A staged tree is bound for another, so has neither. */
export class Search {
  readonly isStaged: boolean;
  private readonly disk: Disk;
  private readonly env: Environment;
  private readonly known = new Map<Reader, string[]>();

  constructor({ destdir }: Site, env: Environment) {
    this.isStaged = destdir !== undefined;
    this.disk = new Disk(destdir);
    const { HOME } = env;
    this.env = {
      HOME,
      XDG_DATA_HOME: HOME && `${HOME}/.local/share`,
      XDG_CONFIG_HOME: HOME && `${HOME}/.config`,
      ...Object.fromEntries(
        Object.entries(env).filter(([name, value]) => value && (!destdir || name.endsWith("_HOME"))),
      ),
    };
  }

  directoriesOf(reader: Reader): string[] {
    let directories = this.known.get(reader);
    if (!directories) {
      const configured = reader.configuration ? loaderDirectories(reader.configuration) : [];
      directories = [...reader.searches.flatMap((pattern) => this.expand(pattern)), ...configured];
      this.known.set(reader, directories);
    }
    return directories;
  }

  /** The reader's directories come from a file that this machine lacks, as with musl, or that is not the target's. */
  isUnknowable({ configuration }: Reader): boolean {
    return configuration !== undefined && (this.isStaged || !existsSync(configuration));
  }

  looksIn(reader: Reader, directory: string): boolean {
    const generic = merged(directory).replace(MULTIARCH, "<multiarch>");
    return this.directoriesOf(reader).some(
      (searched) => merged(searched) === generic || this.isSame(searched, directory),
    );
  }

  /** Whether `directory` is one of the reader's, or inside one. */
  looksAbove(reader: Reader, directory: string): boolean {
    return this.directoriesOf(reader).some((searched) => isWithin(merged(searched), merged(directory)));
  }

  /** Each absolute directory that a pattern stands for. */
  expand(pattern: string): string[] {
    const [, name, rest] = /^\$(\w+)(.*)/.exec(pattern) ?? [];
    if (name === undefined) return [pattern];
    const bases = (this.env[name] ?? "").split(":").filter((base) => base.startsWith("/"));
    return bases.map((base) => `${base}${rest}`.replace(/\/+/g, "/").replace(/(?<=.)\/$/, ""));
  }

  isSame(one: string, other: string): boolean {
    if (one === other) return true;
    try {
      return this.disk.directory(one).location === this.disk.directory(other).location;
    } catch {
      return false; // A useless entry in a search path must not stop an install.
    }
  }
}
