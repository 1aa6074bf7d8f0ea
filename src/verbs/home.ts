// A user install by someone else leaves directories in the home that its owner cannot write, such as a new ~/.config.
import { statSync } from "node:fs";
import { homeOf } from "../dirs/home.js";
import type { Directories } from "../dirs/resolve.js";
import type { Environment } from "../dirs/variables.js";
import { RinstallError, tolerating } from "../errors.js";
import { accountOfInvoker, invokerOf } from "../os/accounts.js";
import { lineageOf } from "../os/paths.js";

/** Refuses another user's home under sudo, doas and pkexec. OtherSite it may be meant, and gives a warning. */
export async function checkHome({ values }: Directories, env: Environment): Promise<string | undefined> {
  const self = process.geteuid?.();
  const home = homeOf(env);
  const invoker = invokerOf(env);
  let owner = ownerOf(home);
  if (invoker && owner === undefined) {
    const account = await accountOfInvoker(invoker, env);
    if (account?.home === home) owner = account.uid;
  }
  if (owner !== undefined && owner !== self) {
    if (!invoker) return warningOf(`the home directory ${home}`, owner);
    throw new RinstallError("usage", `--user under ${invoker.through} would leave root's files in ${home}`, {
      hint: `run it without ${invoker.through}, or pass --system`,
    });
  }
  // `sudo -EH` changes HOME, but keeps the XDG variables.
  for (const directory of [values.bindir, values.datarootdir, values.sysconfdir, values.localstatedir]) {
    const nearest = lineageOf(directory ?? "/")
      .map(ownerOf)
      .find((uid) => uid !== undefined);
    if (self === 0 && directory && nearest) return warningOf(directory, nearest);
  }
  return undefined;
}

function ownerOf(path: string): number | undefined {
  return tolerating(["ENOENT", "ENOTDIR", "EACCES", "ELOOP", "ENAMETOOLONG"], () => statSync(path).uid);
}

function warningOf(place: string, owner: number): string {
  return `${place} belongs to user ${owner}, who will not own what is created there; run this as that user`;
}
