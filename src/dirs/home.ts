import { userInfo } from "node:os";
import { posix } from "node:path";
import { RinstallError } from "../errors.js";
import type { Environment } from "./variables.js";

/** What `~` stands for. */
export function homeOf({ HOME }: Environment): string {
  const home = HOME?.startsWith("/") ? HOME : accountHome();
  if (!home?.startsWith("/")) throw unknownHome();
  return posix.resolve(home);
}

export function unknownHome(): RinstallError {
  return new RinstallError("invalid-directory", "cannot tell where the home directory is", {
    hint: "set HOME to an absolute path",
  });
}

export function accountHome(): string | undefined {
  try {
    return userInfo().homedir;
  } catch {
    return undefined; // Containers often run as a user id that has no account.
  }
}
