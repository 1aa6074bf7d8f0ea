import { existsSync, realpathSync, type Stats } from "node:fs";
import { type ErrorCode, RinstallError } from "../errors.js";

import { type FileEntry, formatMode, isLink, type RecordEntry } from "../record/model.js";
import { settledStampOf, signatureOf, stampOf } from "../record/stamp.js";
import type { FileClaim } from "./claims.js";
import type { Layout } from "./collisions.js";
import { Version } from "./compare.js";
import type { Handover } from "./handover.js";
import { EMPTIED_DIRECTORY, type Write } from "./types.js";

export const OFFER_SUFFIX = ".new";

export interface PlacementOptions {
  force?: boolean;
  updateConfig?: boolean;
  /** False when no record is written. */
  record?: boolean;
}

/** A claim, and the three versions of its file that decide what happens. */
interface Case {
  claim: FileClaim;
  location: string;
  stats: Stats;
  previous?: RecordEntry;
  local: Version;
  shipped: Version;
  recorded?: Version;
}

/** Decides, file by file, how a claim meets what is on disk. No path through here drops bytes that a user wrote. */
export class Placement {
  private readonly now = Date.now();

  constructor(
    private readonly handover: Handover,
    private readonly layout: Layout,
    private readonly options: PlacementOptions,
  ) {}

  place(claim: FileClaim, location: string): void {
    const { draft, ledger, outgoing } = this.handover;
    const stats = draft.disk.stat(claim.path);
    const previous = outgoing.get(location)?.entry;
    if (stats && previous && isUntouched(claim, stats, previous)) {
      this.own(claim, location, previous);
      return;
    }
    const found = stats && this.caseOf(claim, location, stats, previous);
    const rivals = ledger.ownersOf(location);

    if (stats?.isDirectory() && !this.handover.emptiesOut(location)) {
      this.refuse(claim, "conflict", "is a directory, but a file goes there", "move the directory away");
    } else if (stats && isOwnSource(claim, location, stats)) {
      this.refuse(
        claim,
        "invalid-destination",
        `is the source ${claim.source} itself`,
        "install somewhere outside the project",
      );
    } else if (rivals.length > 0 && !(previous && found?.local.equals(found.shipped))) {
      this.takeOver(claim, location, rivals, found);
    } else if (!found || found.stats.isDirectory() || !draft.state) {
      this.install(claim, location, stats);
    } else if (claim.config || found.previous?.replace === false) {
      this.placeConfig(found);
    } else {
      this.placeFile(found);
    }
  }

  private placeFile(found: Case): void {
    const { claim, location, stats, previous, local, shipped, recorded } = found;
    const { draft, ledger } = this.handover;
    // The Rust rinstall 0.2.0 left the files of directory entries out of its records.
    const isForgotten =
      !previous && claim.nested && ledger.records.has(claim.package) && !ledger.records.get(claim.package)?.format;
    if ((previous || isForgotten) && local.equals(shipped)) {
      if (stats.isSymbolicLink() || (stats.mode & 0o7777) === claim.mode) this.leave(found);
      else this.install(claim, location, stats);
    } else if (previous) {
      if (!local.equals(recorded)) draft.setAside(claim.package, claim.path, stats);
      this.install(claim, location, stats);
    } else if (this.options.force || draft.disk.destdir) {
      this.displace(found, []);
    } else {
      this.refuse(
        claim,
        "conflict",
        "exists, and belongs to no package",
        "pass --force to replace it; the old file is set aside",
      );
    }
  }

  private placeConfig(found: Case): void {
    const { claim, location, stats, previous, local, shipped, recorded } = found;
    const { draft } = this.handover;
    const mode = stats.mode & 0o7777;
    const isModeTheUsers = stats.isFile() && (previous as FileEntry | undefined)?.mode !== formatMode(mode);
    // Whoever narrowed the mode, or gave the file to a service's account, wants that to last.
    const replace = (): void =>
      this.install(claim, location, stats, {
        mode: isModeTheUsers ? mode : claim.mode,
        owner: stats.isFile() ? { uid: stats.uid, gid: stats.gid } : undefined,
      });

    if (local.equals(shipped)) {
      if (!previous) draft.keep(claim.package, claim.path, "skip-config", claim.source);
      else if (stats.isFile() && !isModeTheUsers && mode !== claim.mode) replace();
      else this.leave(found);
    } else if (local.equals(recorded)) {
      replace();
    } else if (this.options.updateConfig) {
      if (previous) draft.setAside(claim.package, claim.path, stats);
      else this.setAsideForReturn(found, []);
      replace();
    } else {
      draft.keep(claim.package, claim.path, "skip-config", claim.source);
      if (!previous) return;
      this.own(claim, location, { ...this.entryOf(claim, shipped.identity), replace: false });
      if (shipped.equals(recorded)) this.keepOffer(claim, location + OFFER_SUFFIX);
      else this.offer({ ...claim, path: claim.path + OFFER_SUFFIX }, location + OFFER_SUFFIX);
    }
  }

  /** Writes the new version of edited configuration beside it. */
  private offer(claim: FileClaim, location: string): void {
    const { draft, ledger, outgoing } = this.handover;
    const stats = draft.disk.stat(claim.path);
    const isTaken =
      this.layout.files.has(location) || this.layout.directories.has(location) || ledger.ownersOf(location).length > 0;
    if (isTaken || stats?.isDirectory() || draft.removed.has(location)) {
      this.refuse(
        claim,
        "conflict",
        "is taken, so the new configuration has nowhere to go",
        "pass --update-config to replace the edited file, which is set aside",
      );
      return;
    }
    const found = stats && this.caseOf(claim, location, stats, outgoing.get(location)?.entry);
    if (found && !found.local.equals(found.recorded)) draft.setAside(claim.package, claim.path, found.stats);
    this.install(claim, location, stats, { offered: true });
    const shown = draft.disk.show(claim.path);
    draft.warnings.push(`${shown.slice(0, -OFFER_SUFFIX.length)} keeps your edits; the new version goes to ${shown}`);
  }

  private keepOffer(claim: FileClaim, location: string): void {
    const entry = this.handover.outgoing.get(location)?.entry;
    if (entry?.offered && !this.layout.files.has(location)) this.own(claim, location, entry);
  }

  private takeOver(claim: FileClaim, location: string, rivals: readonly string[], found: Case | undefined): void {
    if (!this.options.force) {
      this.refuse(
        claim,
        "conflict",
        `belongs to the package ${rivals.join(" and ")}`,
        "uninstall that package, or pass --force to take the file over",
      );
    } else if (found && !found.stats.isDirectory()) {
      this.displace(found, rivals);
    } else {
      this.handover.ledger.disown(location);
      this.install(claim, location, found?.stats);
    }
  }

  private displace(found: Case, owners: readonly string[]): void {
    this.setAsideForReturn(found, owners);
    this.handover.ledger.disown(found.location);
    this.install(found.claim, found.location, found.stats);
  }

  private setAsideForReturn({ claim, location, stats }: Case, owners: readonly string[]): void {
    const { draft, ledger } = this.handover;
    const copy = draft.setAside(claim.package, claim.path, stats);
    const entry = owners[0] === undefined ? undefined : ledger.entryOf(owners[0], location);
    ledger.displaced.set(location, [
      ...(ledger.displaced.get(location) ?? []),
      { path: claim.path, copy, owners: [...owners], entry },
    ]);
  }

  private install(
    claim: FileClaim,
    location: string,
    stats: Stats | undefined,
    extra: Partial<Pick<Write, "mode" | "owner">> & { offered?: boolean } = {},
  ): void {
    const { source, content } = claim;
    const replaces = stats && (stats.isDirectory() ? EMPTIED_DIRECTORY : signatureOf(stats));
    this.handover.draft.write(claim.package, claim.path, {
      action: "install",
      source,
      content,
      mode: extra.mode ?? claim.mode,
      owner: extra.owner,
      replaces,
    });
    if (this.options.record === false) return;
    const entry = this.entryOf(claim, "");
    if (!isLink(entry)) entry.awaits = location;
    this.own(claim, location, extra.offered ? { ...entry, replace: false, offered: true } : entry);
  }

  private leave({ claim, location, stats, shipped }: Case): void {
    const entry = this.entryOf(claim, shipped.identity);
    if (!isLink(entry) && !this.handover.draft.disk.destdir) entry.stamp = settledStampOf(stats, this.now);
    this.own(claim, location, entry);
  }

  private entryOf({ path, content, config, mode }: FileClaim, checksum: string = ""): RecordEntry {
    if (content.type === "link") return { path, target: content.target, replace: !config };
    const size = content.type === "bytes" ? content.bytes.length : "size" in content ? content.size : undefined;
    // A staged record travels to other machines, where stamps mean nothing and would spoil reproducible packages.
    const sourceStamp = content.type === "file" && !this.handover.draft.disk.destdir ? content.stamp : undefined;
    return { path, checksum, replace: !config, mode: formatMode(mode), size, sourceStamp, awaits: undefined };
  }

  private own(claim: FileClaim, location: string, entry: RecordEntry): void {
    if (this.options.record === false) return;
    const directory = this.handover.draft.disk.parentOf(claim.path).path;
    this.handover.ledger.own(claim.package, location, entry);
    this.handover.needDirectory(claim.package, directory);
    for (const pkg of this.layout.sharers.get(location) ?? []) {
      this.handover.ledger.own(pkg, location, entry);
      this.handover.needDirectory(pkg, directory);
    }
  }

  private caseOf(claim: FileClaim, location: string, stats: Stats, previous: RecordEntry | undefined): Case {
    const { hasher } = this.handover;
    const local = Version.onDisk(location, stats, hasher, previous);
    const shipped = Version.shipped(claim.content, hasher, previous);
    return { claim, location, stats, previous, local, shipped, recorded: previous && Version.recorded(previous) };
  }

  private refuse(claim: FileClaim, code: ErrorCode, problem: string, hint: string): void {
    const { draft } = this.handover;
    draft.problems.push(new RinstallError(code, `${draft.disk.show(claim.path)} ${problem}`, { hint }));
  }
}

/** The common case of an update, settled by stamps alone: neither the source nor the file has been written to since. */
function isUntouched({ path, content, config, mode }: FileClaim, stats: Stats, entry: RecordEntry): boolean {
  if (content.type !== "file" || isLink(entry) || content.stamp === undefined || entry.sourceStamp !== content.stamp)
    return false;
  return (
    entry.path === path &&
    entry.replace &&
    !config &&
    (stats.mode & 0o7777) === mode &&
    entry.mode === formatMode(mode) &&
    entry.stamp === stampOf(stats)
  );
}

function isOwnSource({ sourcePath, content }: FileClaim, location: string, stats: Stats): boolean {
  if (content.type === "member") return false;
  if (sourcePath === location) return true;
  // A source's stamp starts with its inode, which rules out nearly every file without a system call.
  if (
    content.type === "link" ||
    (content.type === "file" && content.stamp && !content.stamp.startsWith(`${stats.ino}:`))
  )
    return false;
  return existsSync(sourcePath) && realpathSync.native(sourcePath) === location;
}
