// A package's folder in shipped/: its configuration as shipped, and the private part of its record.

import { readdirSync } from "node:fs";
import { ABSENT, tolerating } from "../../errors.js";
import type { FileClaim } from "../../layout/types.js";
import { childOf, parentOf } from "../../os/paths.js";
import { isLink, type PackageRecord, type RecordEntry } from "../../record/model.js";
import { privatePartOf } from "../../record/private.js";
import { MAX_CONFIG_BYTES, readShipped } from "../../record/shipped.js";
import { privateDirectoryOf, privateRecordPathOf, SHIPPED, shippedDirectoryOf } from "../../record/state.js";
import type { Content } from "../../source/types.js";
import { FileVersion } from "../disk/file-version.js";
import type { Planning } from "../planning.js";
import { discardFolder } from "../rules/removed-file.js";

const CHECKSUM = /^[0-9a-f]{64}$/;

/** What an install or a rollback adds to the picture. */
export interface Shipping {
  /** By location. */
  claims: ReadonlyMap<string, FileClaim>;
  /** For each package that gets a new version: the entries that a rollback would bring back. Other copies then go. */
  earlier: ReadonlyMap<string, readonly RecordEntry[]>;
}

interface Copy {
  isPublic: boolean;
  content?: Content;
}

export function planShipped(
  planning: Planning,
  pkg: string,
  record: PackageRecord,
  isRecordWritten: boolean,
  shipping?: Shipping,
): void {
  const { disk, draft } = planning;
  const state = draft.site.state?.path as string;
  const [open, closed] = [shippedDirectoryOf(state, pkg), privateDirectoryOf(state, pkg)];
  const present = new Map([open, closed].flatMap((directory) => copiesIn(planning, directory)));
  const wanted = disk.destdir ? new Map<string, Copy>() : wantedCopies(planning, pkg, record, present, shipping);
  const part = privatePartOf(record);
  draft.directoryAccess.set(closed, { mode: 0o700 });

  const lasting = new Set<string>();
  for (const [checksum, { isPublic, content }] of wanted) {
    const path = childOf(isPublic ? open : closed, checksum);
    const source = present.get(checksum) === path ? undefined : (content ?? existingCopyOf(planning, pkg, checksum));
    if (source)
      draft.write(pkg, path, { action: "record", source: "copy", content: source, mode: isPublic ? 0o644 : 0o600 });
    if (source || present.get(checksum) === path) lasting.add(path);
  }
  if (lasting.size === 0 && !part) {
    if (isRecordWritten || present.size > 0) discardFolder(planning, SHIPPED, pkg);
    return;
  }
  const partPath = privateRecordPathOf(state, pkg);
  if (part && isRecordWritten) {
    const content = { type: "record", record: part, isPublic: false } as const;
    draft.write(pkg, partPath, { action: "record", source: "pkginfo", content, mode: 0o600 }, disk.stat(partPath));
  }
  if (part) lasting.add(partPath);
  for (const path of [...present.values(), ...(isRecordWritten ? [partPath] : [])]) {
    const stats = lasting.has(path) ? undefined : disk.stat(path);
    if (stats) draft.remove(pkg, path, stats);
    if (stats && parentOf(path) === closed) draft.removeDirectoryIfEmpty(pkg, closed);
  }
}

/** A copy is public only while it is the original of installed files that all are. */
function wantedCopies(
  { disk, hasher }: Planning,
  pkg: string,
  { entries }: PackageRecord,
  present: ReadonlyMap<string, string>,
  shipping?: Shipping,
): Map<string, Copy> {
  const copies = new Map<string, Copy>();
  const want = (checksum: string, isPublic: boolean, content?: Content): void => {
    const known = copies.get(checksum);
    copies.set(checksum, { isPublic: isPublic && known?.isPublic !== false, content: known?.content ?? content });
  };
  for (const entry of entries) {
    if (isLink(entry) || entry.replace || entry.offered || (entry.size ?? 0) > MAX_CONFIG_BYTES) continue;
    const content = shipping?.claims.get(disk.locationOf(entry.path))?.content;
    const claimed = content && FileVersion.shipped(content, hasher).identity;
    const checksum = entry.awaits ? (claimed as string) : entry.checksum;
    // A rollback may bring the user's own file back, which is not what was shipped.
    want(checksum, !entry.private, claimed === checksum ? content : undefined);
    if (entry.base) want(entry.base, !entry.private);
  }
  const earlier = shipping?.earlier.get(pkg)?.flatMap((entry) => (isLink(entry) ? [] : [entry.checksum, entry.base]));
  const isStillNeeded = (checksum: string): boolean => !copies.has(checksum) && (earlier?.includes(checksum) ?? true);
  for (const checksum of [...present.keys()].filter(isStillNeeded)) want(checksum, false);
  return copies;
}

/** Configuration may come from another package of the same command, and its copy comes with it. */
function existingCopyOf({ packages, draft, hasher }: Planning, pkg: string, checksum: string): Content | undefined {
  for (const holder of new Set([pkg, ...(packages.includes(pkg) ? packages : [])])) {
    const bytes = tolerating(["EACCES"], () =>
      readShipped(draft.site.state?.location as string, holder, checksum, hasher),
    );
    if (bytes) return { type: "bytes", bytes };
  }
  return undefined;
}

function copiesIn({ disk }: Planning, directory: string): [checksum: string, path: string][] {
  const names = tolerating([...ABSENT, "EACCES"], () => readdirSync(disk.directory(directory).location)) ?? [];
  return names.filter((name) => CHECKSUM.test(name)).map((name) => [name, childOf(directory, name)]);
}
