// Node has no flock. Each contender puts a ticket with a name of its own in the state directory and then looks for
// others: of two that overlap, at least one sees the other and steps back. As no name is ever reused, anyone may
// delete a dead owner's ticket without a race.
import { closeSync, existsSync, fchmodSync, fstatSync, openSync, readdirSync, unlinkSync, utimesSync } from "node:fs";
import { uptime } from "node:os";
import { hasCode, RinstallError, systemError, tolerating } from "../../errors.js";
import { childOf } from "../../os/paths.js";
import { withoutModes } from "../files.js";
import { throwIfInterrupted } from "../pauses.js";
import { currentLockOwner, isRunning, type LockOwner, lockOwnerOf, ticketNameOf } from "./ticket.js";

const HEARTBEAT_MS = 2000;
/** An owner that cannot be looked up counts as dead once its ticket has not been touched for this long. */
const LEASE_MS = 60_000;
/** For a ticket that looks older than this boot, as a living owner's does just after the clock is set. */
const SHORT_LEASE_MS = 5 * HEARTBEAT_MS;
const ANNOUNCE_AFTER_MS = 150;

export interface LockOptions {
  signal?: AbortSignal;
  /** Called once for each owner that keeps this command waiting. */
  onWait?: (owner: { pid: number; host: string }) => void;
}

export class Lock {
  private readonly self = currentLockOwner();
  private readonly name = ticketNameOf(this.self);
  private readonly ticket: string;
  private readonly sightings = new Map<string, { touched: number; since: number }>();
  private heartbeat?: NodeJS.Timeout;

  constructor(private readonly directory: string) {
    this.ticket = childOf(directory, this.name);
  }

  /** @param prepare Creates the directory, which another command's clean-up may remove at any moment. */
  async acquire(prepare: () => void, { signal, onWait }: LockOptions): Promise<void> {
    const start = Date.now();
    let announced: number | undefined;
    for (let vanished = 0; ; ) {
      throwIfInterrupted(signal);
      try {
        prepare();
        const rival = this.rival() ?? this.tryTicket();
        if (!rival) break;
        if (announced !== rival.pid && Date.now() - start > ANNOUNCE_AFTER_MS) {
          announced = rival.pid;
          onWait?.({ pid: rival.pid, host: rival.host });
        }
      } catch (error) {
        if (!hasCode(error, "ENOENT") || ++vanished > 20)
          throw systemError(`take the lock in ${this.directory}`, error);
      }
      await new Promise((resume) => setTimeout(resume, 10 + Math.random() * 40));
    }
    this.heartbeat = setInterval(() => this.touch(), HEARTBEAT_MS).unref();
  }

  /** False once another command has taken this process for dead, after it stood still for a whole lease. */
  get isHeld(): boolean {
    return existsSync(this.ticket);
  }

  assertHeld(): void {
    if (this.isHeld) return;
    throw new RinstallError("changed-meanwhile", `the lock in ${this.directory} was taken away`, {
      hint: "run the command again",
    });
  }

  release(): void {
    clearInterval(this.heartbeat);
    if (this.isHeld) tolerating(["ENOENT"], () => unlinkSync(this.ticket));
  }

  /** Whether the directory holds nothing but tickets. */
  isAlone(): boolean {
    return readdirSync(this.directory).every(lockOwnerOf);
  }

  isContended(): boolean {
    return tolerating(["ENOENT", "EACCES"], () => readdirSync(this.directory).some(lockOwnerOf)) ?? false;
  }

  private tryTicket(): LockOwner | undefined {
    // Readable whatever the umask: other users who share the directory watch its times.
    const fd = openSync(this.ticket, "wx");
    withoutModes(() => fchmodSync(fd, 0o644));
    closeSync(fd);
    const rival = this.rival();
    if (rival) unlinkSync(this.ticket);
    return rival;
  }

  /** A living owner other than this one. Dead ones' tickets are deleted on the way. */
  private rival(): LockOwner | undefined {
    for (const name of readdirSync(this.directory)) {
      const owner = name === this.name ? undefined : lockOwnerOf(name);
      if (!owner) continue;
      const ticket = childOf(this.directory, name);
      if (isRunning(owner, this.self) ?? this.isLeased(ticket, owner)) return owner;
      tolerating(["ENOENT"], () => unlinkSync(ticket));
    }
    return undefined;
  }

  /** Hosts' clocks differ, so this watches for the time on the ticket to change, and does not compare it. */
  private isLeased(ticket: string, { host, boot }: LockOwner): boolean {
    // Opening the file makes NFS fetch fresh times.
    const fd = tolerating(["ENOENT"], () => openSync(ticket, "r"));
    if (fd === undefined) return false;
    const touched = fstatSync(fd).mtimeMs;
    closeSync(fd);
    const predatesBoot = host === this.self.host && touched < Date.now() - uptime() * 1000;
    if (predatesBoot && boot !== this.self.boot) return false;
    const sighting = this.sightings.get(ticket);
    if (sighting?.touched === touched)
      return performance.now() - sighting.since < (predatesBoot ? SHORT_LEASE_MS : LEASE_MS);
    this.sightings.set(ticket, { touched, since: performance.now() });
    return true;
  }

  private touch(): void {
    try {
      utimesSync(this.ticket, new Date(), new Date());
    } catch {
      // A timer has nobody to tell. If the lease runs out, assertHeld stops the transaction.
    }
  }
}
