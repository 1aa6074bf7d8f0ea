import type { Environment } from "../dirs/variables.js";
import { RinstallError } from "../errors.js";
import { idOfAccount } from "../os/accounts.js";
import type { Entry } from "../spec/model.js";
import type { Claim } from "./types.js";

/** Turns the `owner` and `group` of entries into ids, where this command can apply them. Gives warnings for the rest. */
export async function resolveOwners(
  claims: readonly Claim[],
  env: Environment,
  isStaged: boolean,
  problems: RinstallError[],
): Promise<string[]> {
  const warnings = new Set<string>();
  const ids = new Map<string, number | undefined>();
  const isRoot = process.geteuid?.() === 0;

  async function idOf(entry: Entry, key: "owner" | "group"): Promise<number | undefined> {
    const name = entry[key];
    if (name === undefined) return -1;
    const what = `the ${key === "owner" ? "user" : "group"} ${name}`;
    if (!ids.has(what)) ids.set(what, await idOfAccount(key === "owner" ? "passwd" : "group", name, env));
    const id = ids.get(what);
    const isOurs =
      key === "owner"
        ? id === process.geteuid?.()
        : [process.getegid?.(), ...(process.getgroups?.() ?? [])].includes(id);
    if (id !== undefined && (isRoot || isOurs)) return id;
    if (id !== undefined)
      warnings.add(`files are not given to ${what}, which takes root${isStaged ? " or fakeroot" : ""}`);
    else if (isStaged || !isRoot) warnings.add(`files are not given to ${what}, which this machine lacks`);
    else
      problems.push(
        new RinstallError("not-found", `${what} does not exist`, {
          place: entry.placeOf(key),
          hint: `create it first, as with ${key === "owner" ? "useradd" : "groupadd"} --system`,
        }),
      );
    return undefined;
  }

  for (const claim of claims) {
    const [uid, gid] = [await idOf(claim.entry, "owner"), await idOf(claim.entry, "group")];
    // A set-id bit, and a group's access, are meant for that account alone.
    const safe = (mode: number): number =>
      mode & (uid === undefined ? ~0o4000 : -1) & (gid === undefined ? ~0o2020 : -1);
    claim.mode = safe(claim.mode);
    if (claim.directoryMode !== undefined) claim.directoryMode = safe(claim.directoryMode);
    if ((uid ?? -1) >= 0 || (gid ?? -1) >= 0) claim.owner = { uid: uid ?? -1, gid: gid ?? -1 };
  }
  return [...warnings];
}
