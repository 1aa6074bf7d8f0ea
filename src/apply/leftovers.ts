import { readdirSync } from "node:fs";
import { ABSENT, hasCode, tolerating } from "../errors.js";
import { childOf } from "../os/paths.js";
import { discard } from "./files.js";
import { TEMPORARY_PREFIX } from "./journal.js";

const UNJOURNALED = /^p(\d+)\.\w+-\d+\.(new|old|out)(\.rinstall-clone)?$/;

export function newTransactionId(isJournaled: boolean): string {
  const random = Math.random().toString(36).slice(2, 10);
  return isJournaled ? random : `p${process.pid}.${random}`;
}

/** A killed --packaging run has no journal to clean up after it, and its temporary files must not get packaged. */
export function sweepLeftovers(directories: Iterable<string>): void {
  for (const directory of directories) {
    for (const name of tolerating([...ABSENT, "EACCES"], () => readdirSync(directory)) ?? []) {
      const pid = name.startsWith(TEMPORARY_PREFIX) && UNJOURNALED.exec(name.slice(TEMPORARY_PREFIX.length))?.[1];
      if (pid && isGone(Number(pid))) discard(childOf(directory, name));
    }
  }
}

function isGone(pid: number): boolean {
  try {
    process.kill(pid, 0);
    return false;
  } catch (error) {
    return hasCode(error, "ESRCH");
  }
}
