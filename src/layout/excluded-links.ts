import { posix } from "node:path";
import { type Locate, lineageOf, parentOf } from "../os/paths.js";
import type { Claim } from "./types.js";

/** Drops the links and wrappers that lead to what --exclude left out at these paths, also through one another. */
export function withoutLinksTo(excluded: readonly string[], claims: readonly Claim[], locate: Locate): Claim[] {
  const gone = new Set(excluded.map(locate));
  const targets = new Map<Claim, string>();
  for (const claim of claims) {
    const { path, content, runs } = claim;
    if (runs !== undefined) targets.set(claim, locate(runs));
    else if (content?.type === "link") targets.set(claim, posix.resolve(parentOf(locate(path)), content.target));
  }
  const dropped = new Set<Claim>();
  for (let count = -1; count < dropped.size; ) {
    count = dropped.size;
    for (const [claim, target] of targets) {
      if (!lineageOf(target).some((path) => gone.has(path))) continue;
      dropped.add(claim);
      gone.add(locate(claim.path));
    }
  }
  return claims.filter((claim) => !dropped.has(claim));
}
