import type { Environment } from "../../dirs/variables.js";
import { accountsInStage } from "../../layout/staged/accounts.js";
import type { Claim } from "../../layout/types.js";
import { unlistedClaim } from "../../layout/unlisted.js";
import { lineageOf, parentOf } from "../../os/paths.js";

/** The claims with the accounts that they keep from the stage at `root`, and those for directories that keep one. */
export async function withStagedOwners(claims: readonly Claim[], root: string, env: Environment): Promise<Claim[]> {
  const byPath = new Map<string, Claim | undefined>(claims.map((claim) => [claim.path, claim]));
  for (const parent of new Set(claims.map(({ path }) => parentOf(path))))
    for (const path of lineageOf(parent)) if (!byPath.has(path)) byPath.set(path, undefined);
  const accounts = await accountsInStage(root, byPath.keys(), env);
  const owned: Claim[] = [];
  for (const [path, claim] of byPath) {
    if (accounts.has(path)) {
      const base = claim ?? { ...unlistedClaim(claims[0]?.package as string, path, path), directoryMode: 0o755 };
      owned.push({ ...base, entry: { ...base.entry, ...accounts.get(path) } });
    } else if (claim) owned.push(claim);
  }
  return owned;
}
