// How a claim meets what is on disk. No path through here drops bytes that a user wrote.

import { existsSync, realpathSync, type Stats } from "node:fs";
import type { FileClaim } from "../../layout/types.js";
import { commandLineOf } from "../../os/printable.js";
import { formatMode, isLink, type RecordEntry } from "../../record/model.js";
import { stampOf } from "../../record/stamp.js";
import { ownerTextOf } from "../access/carry-over.js";
import { type ExistingFile, existingFileOf } from "../disk/existing-file.js";
import {
  displaceFile,
  type InstallPlanning,
  installFile,
  leaveFile,
  noteAccess,
  refreshFile,
  refuse,
  replaceFile,
} from "./actions.js";
import { planConfig } from "./config-file.js";
import { emptiesOut } from "./removed-file.js";
import { isAdoptable, refuseUnowned } from "./unowned-file.js";

export function planFile(planning: InstallPlanning, claim: FileClaim, location: string): void {
  const { disk, draft, ledger, outgoing, options } = planning;
  const stats = disk.stat(claim.path);
  const previous = outgoing.get(location)?.entry;
  const existing = stats && !stats.isDirectory() ? existingFileOf(planning, claim, location, stats) : undefined;
  if (existing && previous && isUntouched(claim, existing.stats, previous)) {
    leaveFile(planning, existing, previous);
    return;
  }
  const rivals = ledger.ownersOf(location);

  if (stats?.isDirectory() && !emptiesOut(planning, location)) {
    refuse(planning, claim, "is a directory, but a file goes there", "move the directory away");
  } else if (stats && isOwnSource(claim, location, stats)) {
    const hint = disk.destdir
      ? "install somewhere else; is DESTDIR still set from the build?"
      : "install somewhere else";
    refuse(planning, claim, `is the source ${claim.source} itself`, hint, "invalid-destination");
  } else if (rivals.length > 0 && !(previous && existing?.local.equals(existing.shipped))) {
    if (options.force) {
      if (existing) displaceFile(planning, existing);
      ledger.disown(location);
      installFile(planning, claim, location, stats);
    } else {
      const isGuessed = ledger.records.get(rivals[0] as string)?.details.source?.layout === "guessed";
      const update = `if this is its next version, pass ${commandLineOf(["--name", rivals[0] as string, "--update"])}`;
      const rename = isGuessed
        ? `${update}; to have both, pass --bin PROGRAM=NAME; else `
        : claim.entry.placeOf()
          ? ""
          : `${update}; else `;
      const hint = `${rename}uninstall that package, or pass --force to take the file over`;
      refuse(planning, claim, `belongs to the package ${rivals.join(" and ")}`, hint);
    }
  } else if (!existing || !draft.site.state) {
    const inheritance = planning.inheritor.forMissing(claim, previous);
    noteAccess(
      installFile(planning, claim, location, stats, inheritance?.access),
      inheritance?.access.mode,
      inheritance,
    );
  } else if (options.adopt && !previous && isAdoptable(planning, existing)) {
    draft.keep(claim.package, claim.path, "adopt", claim.source);
    refreshFile(planning, existing);
  } else if (claim.config || previous?.replace === false) {
    planConfig(planning, existing);
  } else {
    planReplacement(planning, existing);
  }
}

function planReplacement(planning: InstallPlanning, existing: ExistingFile): void {
  const { claim, location, stats, previous, local, shipped, recorded } = existing;
  const { disk, draft, ledger, options } = planning;
  const record = ledger.records.get(claim.package);
  // The Rust rinstall 0.2.0 left the files of directory entries out of its records.
  const isForgotten = claim.nested && record !== undefined && record.format === undefined;
  if ((previous || isForgotten) && local.equals(shipped)) {
    refreshFile(planning, existing);
  } else if (previous) {
    if (!local.equals(recorded)) draft.setAside(claim.package, claim.path, stats);
    replaceFile(planning, existing);
  } else if (options.force || disk.destdir) {
    const owner = planning.system.owners.get(location);
    if (owner) draft.warnings.push(`${claim.path} belongs to ${owner}, whose next upgrade will overwrite it`);
    displaceFile(planning, existing);
    installFile(planning, claim, location, stats);
  } else {
    refuseUnowned(planning, existing);
  }
}

/** The common case of an update, settled by stamps alone: neither the source nor the file has been written to since. */
function isUntouched(claim: FileClaim, stats: Stats, entry: RecordEntry): boolean {
  const { path, content, config, mode } = claim;
  if (content.type !== "file" || isLink(entry) || config || !entry.replace || entry.path !== path) return false;
  if ((stats.mode & 0o7777) !== mode || entry.mode !== formatMode(mode) || entry.owner !== ownerTextOf(claim))
    return false;
  return content.stamp !== undefined && entry.sourceStamp === content.stamp && entry.stamp === stampOf(stats);
}

function isOwnSource({ sourcePath, isOnDisk, content }: FileClaim, location: string, stats: Stats): boolean {
  if (!isOnDisk) return false;
  if (sourcePath === location) return true;
  // A source's stamp starts with its inode, which rules out nearly every file without a system call.
  const isOtherFile = content.type === "file" && content.stamp?.startsWith(`${stats.ino}:`) === false;
  if (isOtherFile || content.type === "link") return false;
  return existsSync(sourcePath) && realpathSync.native(sourcePath) === location;
}
