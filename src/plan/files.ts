// How a claim meets what is on disk. No path through here drops bytes that a user wrote.
import { existsSync, realpathSync, type Stats } from "node:fs";
import type { FileClaim } from "../layout/claims.js";
import { formatMode, isLink, type RecordEntry } from "../record/model.js";
import { stampOf } from "../record/stamp.js";
import { placeConfig } from "./config.js";
import type { Case, Placer } from "./installer.js";

export function place(placer: Placer, claim: FileClaim, location: string): void {
  const { handover } = placer;
  const { draft, ledger, outgoing } = handover;
  const stats = draft.disk.stat(claim.path);
  const previous = outgoing.get(location)?.entry;
  if (stats && previous && isUntouched(claim, stats, previous)) {
    placer.own(claim, location, previous);
    return;
  }
  const found = stats && !stats.isDirectory() ? placer.caseOf(claim, location, stats) : undefined;
  const rivals = ledger.ownersOf(location);

  if (stats?.isDirectory() && !handover.emptiesOut(location)) {
    placer.refuse(claim, "is a directory, but a file goes there", "move the directory away");
  } else if (stats && isOwnSource(claim, location, stats)) {
    placer.refuse(claim, `is the source ${claim.source} itself`, "install somewhere else", "invalid-destination");
  } else if (rivals.length > 0 && !(previous && found?.local.equals(found.shipped))) {
    if (placer.options.force) {
      if (found) placer.displace(found);
      ledger.disown(location);
      placer.install(claim, location, stats);
    } else {
      const hint = "uninstall that package, or pass --force to take the file over";
      placer.refuse(claim, `belongs to the package ${rivals.join(" and ")}`, hint);
    }
  } else if (!found || !draft.state) {
    placer.install(claim, location, stats);
  } else if (claim.config || previous?.replace === false) {
    placeConfig(placer, found);
  } else {
    placeFile(placer, found);
  }
}

function placeFile(placer: Placer, found: Case): void {
  const { claim, location, stats, previous, local, shipped, recorded } = found;
  const { draft, ledger } = placer.handover;
  const record = ledger.records.get(claim.package);
  // The Rust rinstall 0.2.0 left the files of directory entries out of its records.
  const isForgotten = claim.nested && record !== undefined && record.format === undefined;
  if ((previous || isForgotten) && local.equals(shipped)) {
    if (stats.isSymbolicLink() || (stats.mode & 0o7777) === claim.mode) placer.leave(found);
    else placer.install(claim, location, stats);
  } else if (previous) {
    if (!local.equals(recorded)) draft.setAside(claim.package, claim.path, stats);
    placer.install(claim, location, stats);
  } else if (placer.options.force || draft.disk.destdir) {
    placer.displace(found);
    placer.install(claim, location, stats);
  } else {
    placer.refuse(claim, "exists, and belongs to no package", "pass --force to replace it; the old file is set aside");
  }
}

/** The common case of an update, settled by stamps alone: neither the source nor the file has been written to since. */
function isUntouched({ path, content, config, mode }: FileClaim, stats: Stats, entry: RecordEntry): boolean {
  if (content.type !== "file" || isLink(entry) || config || !entry.replace || entry.path !== path) return false;
  if ((stats.mode & 0o7777) !== mode || entry.mode !== formatMode(mode)) return false;
  return content.stamp !== undefined && entry.sourceStamp === content.stamp && entry.stamp === stampOf(stats);
}

function isOwnSource({ sourcePath, content }: FileClaim, location: string, stats: Stats): boolean {
  if (content.type === "member") return false;
  if (sourcePath === location) return true;
  // A source's stamp starts with its inode, which rules out nearly every file without a system call.
  const isOtherFile = content.type === "file" && content.stamp?.startsWith(`${stats.ino}:`) === false;
  if (isOtherFile || content.type === "link") return false;
  return existsSync(sourcePath) && realpathSync.native(sourcePath) === location;
}
