import { RinstallError } from "../errors.js";
import type { Claim, FileClaim } from "../layout/types.js";
import { isWithin, nameOf, parentOf } from "../os/paths.js";
import type { Hasher } from "../record/checksum.js";
import { isReservedName } from "../record/state.js";
import { FileVersion } from "./disk/file-version.js";
import type { Draft } from "./draft.js";

export interface ClaimMap {
  /** The first claim for each location. */
  files: Map<string, FileClaim>;
  /** Further packages that ship the very same file. */
  sharers: Map<string, string[]>;
  /** Each location that must be a directory, with its path and a claim that needs it. */
  directories: Map<string, { path: string; claim: Claim }>;
}

/** Keys the claims by where they really lead, and reports those that cannot all be met. */
export function mapClaims(claims: readonly Claim[], draft: Draft, hasher: Hasher): ClaimMap {
  const { disk } = draft;
  const state = draft.site.state?.location;
  const claimed: ClaimMap = { files: new Map(), sharers: new Map(), directories: new Map() };
  const visited = new Set(["/"]);

  function collide(claim: Claim, message: string, hint: string = "give one of them another dst"): void {
    draft.problems.push(new RinstallError("invalid-destination", message, { place: claim.entry.placeOf(), hint }));
  }

  function addFile(claim: FileClaim): void {
    const location = disk.locationOf(claim.path);
    const first = claimed.files.get(location);
    if (!first) {
      claimed.files.set(location, claim);
    } else if (nameOf(first.path) !== nameOf(claim.path)) {
      collide(
        claim,
        `${disk.show(first.path)} and ${disk.show(claim.path)} are one file on this file system, which ignores case`,
      );
    } else if (!FileVersion.shipped(first.content, hasher).equals(FileVersion.shipped(claim.content, hasher))) {
      collide(claim, `${first.source} and ${claim.source} differ, but both go to ${disk.show(claim.path)}`);
    } else {
      first.mode = claim.entry.mode ?? first.entry.mode ?? first.mode | claim.mode;
      first.config ||= claim.config;
      if (claim.owner) Object.assign(first, { owner: claim.owner, entry: claim.entry });
      if (claim.package !== first.package)
        claimed.sharers.set(location, [...(claimed.sharers.get(location) ?? []), claim.package]);
    }
    if (!state) return;
    const inState = isWithin(state, location) && location.slice(state.length + 1).split("/")[0];
    if (isWithin(location, state) || (inState && isReservedName(inState))) {
      collide(
        claim,
        `${disk.show(claim.path)} is where rinstall keeps its own records`,
        "choose another dst or localstatedir",
      );
    }
  }

  for (const claim of claims) {
    if (claim.content) addFile(claim as FileClaim);
    for (
      let path = claim.content ? disk.parentOf(claim.path).path : claim.path;
      !visited.has(path);
      path = parentOf(path)
    ) {
      visited.add(path);
      claimed.directories.set(disk.directory(path).ownLocation, { path, claim });
    }
  }
  for (const [location, { claim: inner }] of claimed.directories) {
    const outer = claimed.files.get(location);
    if (!outer) continue;
    const what = outer.content.type === "link" ? "a symlink" : "a file";
    collide(
      inner,
      `${outer.source} makes ${disk.show(outer.path)} ${what}, but ${inner.source} needs a directory there`,
    );
  }
  return claimed;
}
