import { lstatSync } from "node:fs";
import { ABSENT, tolerating } from "../../errors.js";
import type { Claim, FileClaim } from "../../layout/types.js";
import { unlistedClaim } from "../../layout/unlisted.js";
import { childOf } from "../../os/paths.js";
import { checksumOfFile } from "../../record/checksum.js";
import { type FileEntry, isLink, type RecordEntry } from "../../record/model.js";
import { damagedPrevious, type FormerFile, type Previous } from "../../record/previous.js";
import { readShipped } from "../../record/shipped.js";
import type { EarlierAccess } from "../access/carry-over.js";
import { ourIds } from "../access/on-disk.js";
import type { Planning } from "../planning.js";

const SOURCE = "kept copy";

/** Turns what an update kept into claims, as a project's sources would give them. */
export class KeptFiles {
  /** For each claim that brings a kept file back. */
  readonly earlier = new Map<Claim, EarlierAccess>();

  constructor(private readonly planning: Planning) {}

  /** Nothing if nothing was there, or if there are no bytes for it. Throws if a kept file has changed. */
  claimFor(pkg: string, { location }: Previous, entry: RecordEntry, former: FormerFile): FileClaim | undefined {
    const { path, kept, target, checksum, mtime } = former;
    const claim = { ...unlistedClaim(pkg, path, SOURCE), config: !entry.replace };
    if (target !== undefined) return { ...claim, source: `symlink to ${target}`, content: { type: "link", target } };
    if (checksum === undefined) return undefined;
    const { mode = "0644", owner } = entry as FileEntry;
    claim.mode = Number.parseInt(mode, 8);
    // The update left this one, but the user may since have moved its offer into place.
    if (kept === undefined)
      return this.planning.outgoing.has(this.planning.disk.locationOf(path))
        ? this.shippedClaimFor(claim, entry)
        : undefined;

    const file = childOf(location, kept);
    const stats = tolerating(ABSENT, () => lstatSync(file));
    if (!stats?.isFile()) throw damagedPrevious(file, `for ${path} is missing`);
    if (checksumOfFile(this.planning.hasher, file) !== checksum)
      throw damagedPrevious(file, `for ${path} no longer matches its checksum`);
    // The Rust rinstall recorded no modes.
    if (!("mode" in entry)) claim.mode = stats.mode & 0o777;
    if (owner) {
      const [user, group] = owner.split(":");
      claim.entry = { ...claim.entry, owner: user, group };
      claim.owner = { uid: user ? stats.uid : -1, gid: group ? stats.gid : -1 };
    }
    const inode = stats.nlink > 1 ? `${stats.dev}:${stats.ino}` : undefined;
    const content = { type: "file", path: file, size: stats.size, checksum } as const;
    const restored = { ...claim, sourcePath: file, content, mtime, inode };
    this.earlier.set(restored, { access: this.planning.access.accessOf(file, stats), given: former.given });
    return restored;
  }

  /** The same path with what the old version shipped there, if there is a copy of that. */
  shippedClaimFor(claim: Claim, entry: RecordEntry): FileClaim | undefined {
    const { draft, hasher } = this.planning;
    const bytes = isLink(entry)
      ? undefined
      : readShipped(draft.site.state?.location as string, claim.package, entry.checksum, hasher);
    return bytes && { ...claim, content: { type: "bytes", bytes }, mtime: undefined };
  }

  directoryClaimsFor(pkg: string, { record, manifest }: Previous): Claim[] {
    const { access, disk, draft, ledger } = this.planning;
    const removed = new Map(manifest.directories.map((directory) => [directory.path, directory]));
    return record.directories.flatMap((path) => {
      const { exists, location } = disk.directory(path);
      const former = removed.get(path);
      if (exists) ledger.created.add(location);
      if (exists || !former) return exists ? unlistedClaim(pkg, path, SOURCE) : [];
      const { mode, uid, gid } = former;
      const decoded = Object.entries(former.attributes ?? {}).map(([name, text]) => [
        name,
        Buffer.from(text, "base64"),
      ]);
      const attributes = decoded.length > 0 && access.seesAttributes ? Object.fromEntries(decoded) : undefined;
      const isPlain = uid === ourIds().uid && gid === ourIds().gid && !attributes;
      draft.directoryAccess.set(path, {
        mode: (Number.parseInt(mode, 8) & (attributes || decoded.length === 0 ? 0o7777 : 0)) | 0o700,
        owner: isPlain ? undefined : { uid, gid },
        attributes,
      });
      return unlistedClaim(pkg, path, SOURCE);
    });
  }
}
