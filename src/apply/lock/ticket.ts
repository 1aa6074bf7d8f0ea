// A lock ticket's name says which process holds it, precisely enough to tell when that process is gone.
import { readFileSync, readlinkSync } from "node:fs";
import { hostname } from "node:os";
import { hasCode } from "../../errors.js";
import { LOCK_PREFIX } from "../../record/state.js";

export interface LockOwner {
  pid: number;
  /** The process's start time, which tells it from a later one with the same id. */
  started: string;
  /** Process ids mean something only within one namespace of one boot. Empty where there is no /proc. */
  namespace: string;
  boot: string;
  host: string;
}

export function currentLockOwner(): LockOwner {
  // A /proc that belongs to another namespace would describe the wrong processes.
  const ownProc = fromProc(() => readlinkSync("/proc/self")) === String(process.pid);
  return {
    pid: process.pid,
    started: ownProc ? (statusOf(process.pid)?.started ?? "") : "",
    namespace: fromProc(() => readlinkSync("/proc/self/ns/pid")).replace(/\D/g, ""),
    boot: fromProc(() => readFileSync("/proc/sys/kernel/random/boot_id", "utf8")).slice(0, 8),
    host: hostname()
      .replace(/[^\w.-]/g, "_")
      .slice(0, 64),
  };
}

export function ticketNameOf({ pid, started, namespace, boot, host }: LockOwner): string {
  return LOCK_PREFIX + [pid, started, namespace, boot, host, Math.random().toString(36).slice(2, 8)].join(",");
}

export function lockOwnerOf(name: string): LockOwner | undefined {
  const fields = name.startsWith(LOCK_PREFIX)
    ? /^(\d+),(\d*),(\d*),(\w*),([^,]*),\w*$/.exec(name.slice(LOCK_PREFIX.length))
    : null;
  if (!fields) return undefined;
  const [, pid, started = "", namespace = "", boot = "", host = ""] = fields;
  return { pid: Number(pid), started, namespace, boot, host };
}

/** Nothing if `self` cannot tell: the owner is on another host or in another container, or no /proc says whose its id is now. */
export function isRunning(owner: LockOwner, self: LockOwner): boolean | undefined {
  if (owner.boot !== self.boot || owner.namespace !== self.namespace) return undefined;
  if (!self.boot && owner.host !== self.host) return undefined;
  try {
    process.kill(owner.pid, 0);
  } catch (error) {
    if (hasCode(error, "ESRCH")) return false;
  }
  const status = self.started && owner.started ? statusOf(owner.pid) : undefined;
  return status && status.started === owner.started && !status.isZombie;
}

function statusOf(pid: number): { started?: string; isZombie: boolean } | undefined {
  const stat = fromProc(() => readFileSync(`/proc/${pid}/stat`, "utf8"));
  // The command's name, in brackets, may hold blanks and brackets itself.
  const fields = stat.slice(stat.lastIndexOf(")") + 2).split(" ");
  return stat ? { started: fields[19], isZombie: fields[0] === "Z" } : undefined;
}

function fromProc(read: () => string): string {
  try {
    return read();
  } catch {
    return "";
  }
}
