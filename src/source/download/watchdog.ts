import { setMaxListeners } from "node:events";
import type { Environment } from "../../dirs/variables.js";
import { RinstallError } from "../../errors.js";
import { failure } from "./failures.js";

const VARIABLE = "RINSTALL_DOWNLOAD_TIMEOUT";
const DEFAULT_SECONDS = 60;
const MAX_SECONDS = 86_400;

/** Aborts its signal when the caller does, or when it is not fed in time. The signal's reason is the error to throw. */
export class Watchdog {
  private readonly controller = new AbortController();
  private readonly timer: NodeJS.Timeout;
  private readonly interrupt = (): void =>
    this.stop(new RinstallError("interrupted", "interrupted; nothing was changed", { cause: this.caller?.reason }));
  readonly signal: AbortSignal = this.controller.signal;

  constructor(
    env: Environment,
    private readonly caller?: AbortSignal,
  ) {
    const seconds = secondsIn(env);
    const hint = `try again, or allow more seconds with ${VARIABLE}`;
    this.timer = setTimeout(() => this.stop(failure(`it stalled for ${seconds} s`, hint)), seconds * 1000);
    setMaxListeners(0, this.signal); // Each redirect adds some, and Node would warn.
    if (caller?.aborted) this.interrupt();
    caller?.addEventListener("abort", this.interrupt);
  }

  feed(): void {
    this.timer.refresh();
  }

  /** Also closes every connection that is still open. */
  stop(reason?: unknown): void {
    clearTimeout(this.timer);
    this.caller?.removeEventListener("abort", this.interrupt);
    this.controller.abort(reason);
  }
}

function secondsIn(env: Environment): number {
  const seconds = Number(env[VARIABLE] || DEFAULT_SECONDS);
  if (seconds > 0 && seconds <= MAX_SECONDS) return seconds;
  throw new RinstallError("usage", `${VARIABLE} must be a number of seconds, above 0 and at most ${MAX_SECONDS}`, {
    hint: `unset it to wait ${DEFAULT_SECONDS} seconds`,
  });
}
