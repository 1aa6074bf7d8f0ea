// A lock ticket's name says which process holds it, precisely enough to tell when that process is gone.
import { readFileSync, readlinkSync } from "node:fs";
import { hostname } from "node:os";
import { hasCode } from "../../errors.js";
import { LOCK_PREFIX } from "../../record/state.js";

export interface Holder {
  pid: number;
  /** The process's start time, which tells it from a later one with the same id. */
  started: string;
  /** Process ids mean something only within one namespace of one boot. Empty where there is no /proc. */
  namespace: string;
  boot: string;
  host: string;
}

export function currentHolder(): Holder {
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

export function ticketNameOf({ pid, started, namespace, boot, host }: Holder): string {
  return LOCK_PREFIX + [pid, started, namespace, boot, host, Math.random().toString(36).slice(2, 8)].join(",");
}

export function holderOf(name: string): Holder | undefined {
  const fields = name.startsWith(LOCK_PREFIX)
    ? /^(\d+),(\d*),(\d*),(\w*),([^,]*),\w*$/.exec(name.slice(LOCK_PREFIX.length))
    : null;
  if (!fields) return undefined;
  const [, pid, started = "", namespace = "", boot = "", host = ""] = fields;
  return { pid: Number(pid), started, namespace, boot, host };
}

/** Nothing if `self` cannot tell: the holder is on another host, or in another container. */
export function isRunning(holder: Holder, self: Holder): boolean | undefined {
  if (holder.boot !== self.boot || holder.namespace !== self.namespace) return undefined;
  if (!self.boot && holder.host !== self.host) return undefined;
  try {
    process.kill(holder.pid, 0);
  } catch (error) {
    if (hasCode(error, "ESRCH")) return false;
  }
  const status = self.started && holder.started ? statusOf(holder.pid) : undefined;
  return !status || (status.started === holder.started && !status.isZombie);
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
