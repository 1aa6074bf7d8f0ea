import { createHasher, type Hasher } from "../record/checksum.js";
import { describeUnreadable, Ledger } from "../record/ledger.js";
import type { RecordEntry } from "../record/model.js";
import { provisionalDirectories } from "../record/state.js";
import { AccessReader } from "./access/on-disk.js";
import { Disk } from "./disk/disk.js";
import { Draft } from "./draft.js";
import type { Site } from "./site.js";

/** A file of the installed version of a package that the command updates or uninstalls. */
export interface Outgoing {
  package: string;
  entry: RecordEntry;
}

/** What the steps of planning an install or uninstall read and add to. */
export interface Planning {
  /** The packages that the command names. */
  packages: readonly string[];
  disk: Disk;
  draft: Draft;
  /** It starts without the named packages, whose files and directories are outgoing. */
  ledger: Ledger;
  hasher: Hasher;
  access: AccessReader;
  /** Both by location. */
  outgoing: Map<string, Outgoing>;
  outgoingDirectories: Map<string, { package: string; path: string }>;
}

export async function startPlanning(site: Site, packages: readonly string[]): Promise<Planning> {
  const stateLocation = site.state?.location;
  const before = new Disk(site.destdir);
  const ledger = new Ledger(stateLocation, (path) => before.locationOf(path), packages);
  for (const directory of stateLocation ? provisionalDirectories(stateLocation) : []) ledger.created.add(directory);

  const outgoing: Planning["outgoing"] = new Map();
  const outgoingDirectories: Planning["outgoingDirectories"] = new Map();
  for (const [pkg, { entries, directories }] of ledger.withdrawn) {
    for (const [location, entry] of entries) outgoing.set(location, { package: pkg, entry });
    for (const [location, path] of directories) outgoingDirectories.set(location, { package: pkg, path });
  }
  const disk = new Disk(site.destdir, outgoing);
  const draft = new Draft(disk, site);
  for (const [pkg, error] of ledger.unreadable) {
    // The files of an unreadable record count as nobody's, so they are still not overwritten.
    if (packages.includes(pkg)) throw error;
    draft.warnings.push(describeUnreadable(pkg, error));
  }
  const [hasher, access] = [await createHasher(), await AccessReader.load()];
  return { packages, disk, draft, ledger, hasher, access, outgoing, outgoingDirectories };
}
