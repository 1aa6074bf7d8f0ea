// A stage that root made may have files of other accounts. Their set-id bits and closed modes are meant for those.

import { lstatSync } from "node:fs";
import type { Environment } from "../../dirs/variables.js";
import type { Claim } from "../../layout/types.js";
import { unlistedClaim } from "../../layout/unlisted.js";
import { nameOfAccount } from "../../os/accounts.js";
import { lineageOf, parentOf } from "../../os/paths.js";

/** What belongs to whoever made the stage at `root` becomes root's, and all else keeps its account, by name. */
export async function withStagedOwners(claims: readonly Claim[], root: string, env: Environment): Promise<Claim[]> {
  const maker = lstatSync(root);
  const names = new Map<string, string>();
  async function nameOf(database: "passwd" | "group", id: number, makers: unknown[]): Promise<string | undefined> {
    if (makers.includes(id)) return undefined;
    const key = `${database} ${id}`;
    if (!names.has(key)) names.set(key, (await nameOfAccount(database, id, env)) ?? String(id));
    return names.get(key);
  }

  const byPath = new Map<string, Claim | undefined>(claims.map((claim) => [claim.path, claim]));
  for (const parent of new Set(claims.map(({ path }) => parentOf(path))))
    for (const path of lineageOf(parent)) if (!byPath.has(path)) byPath.set(path, undefined);
  const owned: Claim[] = [];
  for (const [path, claim] of byPath) {
    const { uid, gid } = lstatSync(root + path);
    const owner = await nameOf("passwd", uid, [0, maker.uid, process.geteuid?.()]);
    const group = await nameOf("group", gid, [0, maker.gid, process.getegid?.()]);
    if (owner ?? group) {
      const base = claim ?? { ...unlistedClaim(claims[0]?.package as string, path, path), directoryMode: 0o755 };
      owned.push({ ...base, entry: { ...base.entry, owner, group } });
    } else if (claim) owned.push(claim);
  }
  return owned;
}
