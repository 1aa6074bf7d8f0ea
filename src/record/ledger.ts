import { statSync } from "node:fs";
import { RinstallError } from "../errors.js";
import { type Locate, parentOf } from "../os/paths.js";
import { RECORD_FORMAT } from "./format.js";
import {
  type Displaced,
  type FileEntry,
  isLink,
  type PackageDetails,
  type PackageRecord,
  type RecordEntry,
} from "./model.js";
import { readRecord, recordedPackages, recordPathOf } from "./state.js";

export interface Holdings {
  details: PackageDetails;
  /** Both by location. */
  entries: Map<string, RecordEntry>;
  directories: Map<string, string>;
}

const NOBODY: readonly string[] = [];

/** Who owns what, over all the records of one state directory. A planner edits it, then asks which records changed. */
export class Ledger {
  /** The records as they were read. */
  readonly records = new Map<string, PackageRecord>();
  /** For each of them, the id of the user who owns its file. */
  readonly installers = new Map<string, number>();
  /** Locations of the directories that installs created. */
  readonly created = new Set<string>();
  /** What lies under each owned file, oldest first. It moves with the ownership. */
  readonly displaced = new Map<string, Displaced[]>();
  readonly withdrawn = new Map<string, Holdings>();
  readonly unreadable = new Map<string, RinstallError>();
  private readonly holdings = new Map<string, Holdings>();
  private readonly owners = new Map<string, readonly string[]>();
  private readonly touched: Set<string>;

  /** @param withdrawn Packages that count as gone from the start. What they held is in `this.withdrawn`. */
  constructor(stateLocation: string | undefined, locate: Locate, withdrawn: readonly string[] = []) {
    const leaving = new Set(withdrawn);
    for (const pkg of stateLocation === undefined ? [] : recordedPackages(stateLocation)) {
      try {
        const record = readRecord(stateLocation as string, pkg);
        if (!record) continue;
        this.load(pkg, record, locate, leaving.has(pkg));
        const stats = statSync(recordPathOf(stateLocation as string, pkg), { throwIfNoEntry: false });
        if (stats) this.installers.set(pkg, stats.uid);
      } catch (error) {
        if (!(error instanceof RinstallError)) throw error;
        this.unreadable.set(pkg, error);
      }
    }
    this.touched = leaving;
  }

  ownersOf(location: string): readonly string[] {
    return this.owners.get(location) ?? NOBODY;
  }

  entryOf(pkg: string, location: string): RecordEntry | undefined {
    return this.holdings.get(pkg)?.entries.get(location);
  }

  has(pkg: string): boolean {
    return this.holdings.has(pkg);
  }

  /** The package's holdings, to add to; a package that had none now counts as installed. */
  open(pkg: string): Holdings {
    let holdings = this.holdings.get(pkg);
    if (!holdings) {
      holdings = { details: {}, entries: new Map(), directories: new Map() };
      this.holdings.set(pkg, holdings);
    }
    this.touched.add(pkg);
    return holdings;
  }

  own(pkg: string, location: string, entry: RecordEntry): void {
    this.open(pkg).entries.set(location, entry);
    this.addOwner(pkg, location);
  }

  /** Takes a file away from all its owners. */
  disown(location: string): void {
    for (const pkg of this.ownersOf(location)) this.open(pkg).entries.delete(location);
    this.owners.delete(location);
  }

  touchOwnersOf(location: string): void {
    for (const pkg of this.ownersOf(location)) this.touched.add(pkg);
  }

  /** Locations of the directories that an installed package still needs. */
  neededDirectories(): Set<string> {
    return new Set([...this.holdings.values()].flatMap(({ directories }) => [...directories.keys()]));
  }

  /** The new record of each package whose record differs now; none for a package that is gone. */
  changes(pathOf: (pkg: string) => string): Map<string, PackageRecord | undefined> {
    const changes = new Map<string, PackageRecord | undefined>();
    for (const pkg of this.touched) {
      const [before, holdings] = [this.records.get(pkg), this.holdings.get(pkg)];
      const after = holdings && this.recordOf(pkg, pathOf(pkg), holdings);
      if (before && after ? !isSameRecord(before, after) : before !== after) changes.set(pkg, after);
    }
    return changes;
  }

  private recordOf(pkg: string, path: string, { details, entries, directories }: Holdings): PackageRecord {
    return {
      path,
      format: RECORD_FORMAT,
      details,
      entries: [...entries.values()],
      directories: [...directories.values()].sort(),
      displaced: [...this.displaced].flatMap(([location, layers]) =>
        this.ownersOf(location).includes(pkg) ? layers : [],
      ),
    };
  }

  private addOwner(pkg: string, location: string): void {
    const others = this.owners.get(location)?.filter((other) => other !== pkg);
    this.owners.set(location, others ? [...others, pkg] : [pkg]);
  }

  private load(pkg: string, record: PackageRecord, locate: Locate, isWithdrawn: boolean): void {
    const holdings: Holdings = { details: record.details, entries: new Map(), directories: new Map() };
    const { entries, directories } = holdings;
    this.records.set(pkg, record);
    (isWithdrawn ? this.withdrawn : this.holdings).set(pkg, holdings);
    for (const entry of record.entries) {
      const location = locate(entry.path);
      entries.set(location, entry);
      if (!isWithdrawn) this.addOwner(pkg, location);
    }
    for (const path of record.directories) {
      const location = parentOf(locate(`${path}/.`));
      directories.set(location, path);
      this.created.add(location);
    }
    for (const layer of record.displaced) {
      const location = locate(layer.path);
      const layers = this.displaced.get(location) ?? [];
      // Packages that share a file each list what lies under it.
      if (!layers.some(({ copy }) => copy === layer.copy)) this.displaced.set(location, [...layers, layer]);
    }
  }
}

export function describeUnreadable(pkg: string, { message, hint }: RinstallError): string {
  return `the record of ${pkg} is passed over: ${message}${hint ? `; ${hint}` : ""}`;
}

/** Stamps are only a cache, so they alone are no reason to write a record. */
function isSameRecord(before: PackageRecord, after: PackageRecord): boolean {
  // The same files without a version are still the version that they were.
  const rest = ({ path, format, details, directories, displaced }: PackageRecord): string =>
    JSON.stringify([path, format, details.version ?? before.details.version, directories, displaced]);
  if (!hasSameRequest(before.details, after.details)) return false;
  if (before.entries.length !== after.entries.length || rest(before) !== rest(after)) return false;
  let earlier: Map<string, RecordEntry> | undefined;
  return after.entries.every((entry, index) => {
    if (entry === before.entries[index]) return true;
    earlier ??= new Map(before.entries.map((item) => [item.path, item]));
    const old = earlier.get(entry.path);
    if (!old || old.replace !== entry.replace || old.offered !== entry.offered) return false;
    if (isLink(entry)) return isLink(old) && old.target === entry.target;
    const { checksum, mode, owner } = old as FileEntry;
    return !entry.awaits && checksum === entry.checksum && mode === entry.mode && owner === entry.owner;
  });
}

/** Where the same files came from matters only to what an update or an upgrade would repeat. */
export function hasSameRequest(before: PackageDetails, after: PackageDetails): boolean {
  const requestOf = ({ source, choices, values }: PackageDetails): string =>
    JSON.stringify(choices ? [source, choices, values] : source?.bin);
  return requestOf(before) === requestOf(after);
}
