import type { Stats } from "node:fs";
import { type ErrorCode, RinstallError } from "../errors.js";
import type { FileClaim } from "../layout/claims.js";
import { formatMode, isLink, type RecordEntry } from "../record/model.js";
import { settledStampOf, signatureOf } from "../record/stamp.js";
import type { Layout } from "./collisions.js";
import { FileVersion } from "./compare.js";
import type { Handover } from "./removal.js";
import { EMPTIED_DIRECTORY, type Write } from "./types.js";

export interface PlacementOptions {
  force?: boolean;
  updateConfig?: boolean;
  /** False when no record is written. */
  record?: boolean;
}

/** A claim on a path that exists, and the three versions of its file that decide what happens. */
export interface Case {
  claim: FileClaim;
  location: string;
  stats: Stats;
  previous?: RecordEntry;
  local: FileVersion;
  shipped: FileVersion;
  recorded?: FileVersion;
}

type Variation = Partial<Pick<Write, "mode" | "owner">> & { offered?: true };

/** The moves that the placement rules choose from. Each keeps the plan and the records in step. */
export class Placer {
  /** Locations of the NAME.new files that the plan writes. */
  readonly offers = new Set<string>();
  private readonly now = Date.now();

  constructor(
    readonly handover: Handover,
    readonly layout: Layout,
    readonly options: PlacementOptions,
  ) {}

  caseOf(claim: FileClaim, location: string, stats: Stats): Case {
    const { hasher, outgoing } = this.handover;
    const previous = outgoing.get(location)?.entry;
    const local = FileVersion.onDisk(location, stats, hasher, previous);
    const shipped = FileVersion.shipped(claim.content, hasher, previous);
    return { claim, location, stats, previous, local, shipped, recorded: previous && FileVersion.recorded(previous) };
  }

  install(
    claim: FileClaim,
    location: string,
    stats: Stats | undefined,
    { mode = claim.mode, owner, offered }: Variation = {},
  ): void {
    const { source, content } = claim;
    const replaces = stats && (stats.isDirectory() ? EMPTIED_DIRECTORY : signatureOf(stats));
    this.handover.draft.write(claim.package, claim.path, { action: "install", source, content, mode, owner, replaces });
    if (offered) this.offers.add(location);
    if (this.options.record === false) return;
    const entry = this.entryOf(claim, "", location);
    this.own(claim, location, offered ? { ...entry, replace: false, offered } : entry);
  }

  /** The file on disk is already what the package ships. */
  leave({ claim, location, stats, shipped }: Case): void {
    const entry = this.entryOf(claim, shipped.identity);
    if (!isLink(entry) && !this.handover.draft.disk.destdir) entry.stamp = settledStampOf(stats, this.now);
    this.own(claim, location, entry);
  }

  /** Sets a file aside that must come back when the package goes. */
  displace({ claim, location, stats }: Case): void {
    const { draft, ledger } = this.handover;
    const copy = draft.setAside(claim.package, claim.path, stats);
    const owners = [...ledger.ownersOf(location)];
    const entry = owners[0] === undefined ? undefined : ledger.entryOf(owners[0], location);
    ledger.displaced.set(location, [
      ...(ledger.displaced.get(location) ?? []),
      { path: claim.path, copy, owners, entry },
    ]);
    ledger.disown(location);
  }

  entryOf({ path, content, config, mode }: FileClaim, checksum: string = "", awaits?: string): RecordEntry {
    if (content.type === "link") return { path, target: content.target, replace: !config };
    const size = content.type === "bytes" ? content.bytes.length : "size" in content ? content.size : undefined;
    // A staged record travels to other machines, where stamps mean nothing and would spoil reproducible packages.
    const sourceStamp = content.type === "file" && !this.handover.draft.disk.destdir ? content.stamp : undefined;
    return { path, checksum, replace: !config, mode: formatMode(mode), size, sourceStamp, awaits };
  }

  own(claim: FileClaim, location: string, entry: RecordEntry): void {
    if (this.options.record === false) return;
    const { handover } = this;
    const directory = handover.draft.disk.parentOf(claim.path).path;
    handover.ledger.own(claim.package, location, entry);
    handover.needDirectory(claim.package, directory);
    for (const pkg of this.layout.sharers.get(location) ?? []) {
      handover.ledger.own(pkg, location, entry);
      handover.needDirectory(pkg, directory);
    }
  }

  refuse(claim: FileClaim, problem: string, hint: string, code: ErrorCode = "conflict"): void {
    const { draft } = this.handover;
    draft.problems.push(new RinstallError(code, `${draft.disk.show(claim.path)} ${problem}`, { hint }));
  }
}
