// A stage that root made may have files of other accounts. Their set-id bits and closed modes are meant for those.

import { lstatSync } from "node:fs";
import type { Environment } from "../../dirs/variables.js";
import { nameOfAccount } from "../../os/accounts.js";
import type { Entry } from "../../spec/model.js";

export type Accounts = Pick<Entry, "owner" | "group">;

/** Of these final paths, those that keep an account, by name. What belongs to whoever made the stage becomes root's. */
export async function accountsInStage(
  root: string,
  paths: Iterable<string>,
  env: Environment,
): Promise<Map<string, Accounts>> {
  const maker = lstatSync(root);
  const names = new Map<string, string>();
  async function nameOf(database: "passwd" | "group", id: number, makers: unknown[]): Promise<string | undefined> {
    if (makers.includes(id)) return undefined;
    const key = `${database} ${id}`;
    if (!names.has(key)) names.set(key, (await nameOfAccount(database, id, env)) ?? String(id));
    return names.get(key);
  }

  const accounts = new Map<string, Accounts>();
  for (const path of paths) {
    const { uid, gid } = lstatSync(root + path);
    const owner = await nameOf("passwd", uid, [0, maker.uid, process.geteuid?.()]);
    const group = await nameOf("group", gid, [0, maker.gid, process.getegid?.()]);
    if (owner ?? group) accounts.set(path, { owner, group });
  }
  return accounts;
}
