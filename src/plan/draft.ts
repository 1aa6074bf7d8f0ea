import { accessSync, constants, existsSync, type Stats } from "node:fs";
import { hasCode, RinstallError, throwIfAny } from "../errors.js";
import { childOf, isWithin, lineageOf, parentOf } from "../os/paths.js";
import type { PackageRecord } from "../record/model.js";
import { signatureOf } from "../record/stamp.js";
import { SAVED } from "../record/state.js";
import type { Access } from "./access/rule.js";
import type { Disk } from "./disk/disk.js";
import { UnmovableFiles } from "./disk/unmovable.js";
import { directoryModeAt, type Site } from "./site.js";
import type { Keep, Operation, Plan, Write } from "./types.js";
import {
  changesFile,
  changesVisibly,
  EMPTIED_DIRECTORY,
  type Retiming,
  recordWrittenBy,
  type VersionChange,
} from "./types.js";

/** A plan in the making. It takes final paths, and adds the directories that each write needs. */
export class Draft {
  readonly problems: RinstallError[] = [];
  readonly warnings: string[] = [];
  readonly notes: string[] = [];
  /** Locations of the files that the plan removes. */
  readonly removed = new Set<string>();
  readonly operations: Operation[] = [];
  times: Retiming[] = [];
  /** The packages that the plan leaves installed, and the version that each asks for. */
  readonly incoming = new Map<string, string | undefined>();
  private readonly configuration = new Set<string>();
  readonly unmovable = new UnmovableFiles();
  /** By path, for the directories that are to be made with a mode or owner of their own. */
  readonly directoryAccess = new Map<string, Access>();
  /** Locations of the directories that the plan makes. */
  private readonly made = new Set<string>();
  private readonly savedDirectories = new Map<string, string>();

  constructor(
    readonly disk: Disk,
    readonly site: Site,
  ) {}

  ensureDirectory(pkg: string, path: string): void {
    const { exists, location, obstacle } = this.disk.directory(path);
    if (obstacle) this.problems.push(obstacle);
    if (obstacle || exists || path === "/" || this.made.has(location)) return;
    const { state } = this.site;
    if (state && isWithin(location, state.location)) return; // Taking the lock creates these.
    this.ensureDirectory(pkg, parentOf(path));
    this.made.add(location);
    // A set-aside file may have relied on its old directory to keep others out.
    const isSaved = state !== undefined && path === childOf(state.path, SAVED);
    this.operations.push({
      action: "mkdir",
      package: pkg,
      path: this.disk.show(path),
      location,
      mode: isSaved ? 0o700 : directoryModeAt(this.site, location),
      ...this.directoryAccess.get(path),
    });
  }

  /** `replaced` is what is at `path` now. */
  write(
    pkg: string,
    path: string,
    details: Omit<Write, "package" | "path" | "location" | "replaces" | "renamedTo" | "isHidden">,
    replaced?: Stats,
  ): Write {
    this.ensureDirectory(pkg, parentOf(path));
    const location = this.disk.locationOf(path);
    if (replaced) this.assertMovable(path, location, replaced, "replaced");
    const replaces = replaced && (replaced.isDirectory() ? EMPTIED_DIRECTORY : signatureOf(replaced));
    // Field by field: a spread takes several times the memory, and a plan may have 100,000 of these.
    const { action, source, content, mode, owner, attributes, mtime, linkGroup } = details;
    const operation: Write = {
      action,
      package: pkg,
      path: this.disk.show(path),
      location,
      replaces,
      source,
      content,
      mode,
      owner,
      attributes,
      mtime,
      linkGroup,
    };
    this.operations.push(operation);
    return operation;
  }

  /** Gives a file other access. The executor changes no file in place, so this writes the same content again. */
  rewrite(pkg: string, path: string, content: Write["content"], access: Access, stats: Stats): Write {
    const details = { action: "record", source: this.disk.show(path), content, mtime: stats.mtimeMs } as const;
    return this.hidden(() => this.write(pkg, path, { ...details, ...access }, stats));
  }

  remove(pkg: string, path: string, stats: Stats): void {
    const location = this.disk.locationOf(path);
    this.assertMovable(path, location, stats, "removed");
    this.removed.add(location);
    this.operations.push({
      action: "remove",
      package: pkg,
      path: this.disk.show(path),
      location,
      signature: signatureOf(stats),
    });
  }

  removeDirectoryIfEmpty(pkg: string, path: string): void {
    const { exists, location, ownLocation } = this.disk.directory(path);
    if (exists && location === ownLocation)
      this.operations.push({ action: "rmdir", package: pkg, path: this.disk.show(path), location });
  }

  keep(pkg: string, path: string, action: Keep["action"], source?: string): void {
    this.operations.push({
      action,
      package: pkg,
      path: this.disk.show(path),
      location: this.disk.locationOf(path),
      source,
    });
  }

  /** Both are by location. What the installed versions have as configuration is added at the end. */
  markConfiguration(claims: ReadonlyMap<string, { config: boolean }>, offers: Iterable<string>): void {
    for (const [location, { config }] of claims) if (config) this.configuration.add(location);
    for (const location of offers) this.configuration.add(location);
  }

  /** Where the plan so far has this action. */
  locationsOf(action: Operation["action"]): Set<string> {
    return new Set(this.operations.filter((operation) => operation.action === action).map(({ location }) => location));
  }

  copyPathOf(pkg: string, path: string): string {
    return this.savedDirectoryOf(pkg) + path;
  }

  /** Keeps a copy of the file at `path`, which the caller then replaces or removes. Returns the copy's final path. */
  setAside(pkg: string, path: string, stats: Stats): string {
    const copy = this.copyPathOf(pkg, path);
    const content = { type: "original", path: this.disk.locationOf(path) } as const;
    this.write(pkg, copy, { action: "set-aside", source: this.disk.show(path), content, mode: stats.mode & 0o7777 });
    return copy;
  }

  /** Removes a set-aside copy, and the directories that only it needed. */
  discardCopy(pkg: string, copy: string, stats: Stats): void {
    this.remove(pkg, copy, stats);
    const parents = lineageOf(parentOf(copy)).filter((path) => path.startsWith(`${this.site.state?.path}/`));
    for (const directory of parents) this.removeDirectoryIfEmpty(pkg, directory);
  }

  /** The operations that `plan` adds are not shown. */
  hidden<T>(plan: () => T): T {
    const start = this.operations.length;
    const result = plan();
    for (const operation of this.operations.slice(start)) operation.isHidden = true;
    return result;
  }

  /**
   * Throws every problem found, or gives the plan with each package's operations together. `records` are those on
   * disk, if they have been read already.
   */
  finish(packages: string[], records?: ReadonlyMap<string, PackageRecord>): Plan {
    throwIfAny([
      ...new Map(this.problems.map((problem) => [`${problem.place?.line} ${problem.message}`, problem])).values(),
    ]);
    const groups = new Map(packages.map((name): [string, Operation[]] => [name, []]));
    const others: Operation[] = [];
    for (const operation of this.operations) (groups.get(operation.package) ?? others).push(operation);
    const installed = packages.map((pkg) => records?.get(pkg));
    for (const { path, replace } of installed.flatMap((record) => record?.entries ?? []))
      if (!replace) this.configuration.add(this.disk.locationOf(path));
    return {
      packages,
      versions: packages.map((pkg, index) => this.versionChangeOf(pkg, installed[index], groups.get(pkg) ?? [])),
      configuration: this.configuration,
      operations: ([] as Operation[]).concat(...groups.values(), others),
      times: changesVisibly(this) ? this.times : [],
      warnings: [...new Set(this.warnings)],
      notes: [...new Set(this.notes)],
      unwritable: this.unwritable(),
      site: this.site,
    };
  }

  private versionChangeOf(
    pkg: string,
    old: PackageRecord | undefined,
    operations: readonly Operation[],
  ): VersionChange {
    const was = old?.details.version;
    if (!this.incoming.has(pkg)) return { package: pkg, old: was, isUpdate: false };
    // A repair from a source without a version keeps the recorded one.
    const record = recordWrittenBy(operations);
    const is = record ? record.details.version : (this.incoming.get(pkg) ?? was);
    return { package: pkg, old: was, new: is, isUpdate: old !== undefined };
  }

  private assertMovable(path: string, location: string, stats: Stats, fate: string): void {
    const obstacle = this.unmovable.obstacleAt(location, stats);
    if (!obstacle) return;
    const message = `${this.disk.show(path)} ${obstacle.problem}, so it cannot be ${fate}`;
    this.problems.push(new RinstallError("conflict", message, { hint: obstacle.hint }));
  }

  /** Each command gets a new directory for each package's copies, so none is ever overwritten. */
  private savedDirectoryOf(pkg: string): string {
    let saved = this.savedDirectories.get(pkg);
    for (let number = 1; saved === undefined; number++) {
      const candidate = childOf(`${this.site.state?.path}/${SAVED}`, `${pkg.replaceAll("/", "_")}-${number}`);
      if (!this.disk.stat(candidate) && !this.made.has(this.disk.locationOf(candidate))) saved = candidate;
    }
    this.savedDirectories.set(pkg, saved);
    return saved;
  }

  private unwritable(): string[] {
    const writing = this.operations.filter(({ action }) => changesFile(action) && action !== "rmdir");
    const parents = new Set(writing.map(({ location }) => parentOf(location)));
    // A set visits what is added during the loop, so each directory is looked at once, however deep the paths.
    const existing: string[] = [];
    for (const path of parents) {
      if (path === "/" || (!this.made.has(path) && existsSync(path))) existing.push(path);
      else parents.add(parentOf(path));
    }
    return [...new Set([...existing, ...this.disk.denied])].filter((directory) => {
      try {
        accessSync(directory, constants.W_OK | constants.X_OK);
        return false;
      } catch (error) {
        return hasCode(error, "EACCES", "EPERM", "EROFS");
      }
    });
  }
}
