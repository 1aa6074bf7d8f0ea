import { failure, interruption } from "./failures.js";
import { TIMEOUT_VARIABLE } from "./settings.js";

/** Aborts its signal when the caller does, or when it is not fed in time. The signal's reason is the error to throw. */
export class Watchdog {
  private readonly controller = new AbortController();
  private readonly timer: NodeJS.Timeout;
  private readonly interrupt = (): void => this.stop(interruption(this.caller));
  readonly signal: AbortSignal = this.controller.signal;

  constructor(
    seconds: number,
    private readonly caller?: AbortSignal,
  ) {
    const hint = `try again, or allow more seconds with ${TIMEOUT_VARIABLE}`;
    this.timer = setTimeout(() => this.stop(failure(`it stalled for ${seconds} s`, hint)), seconds * 1000);
    if (caller?.aborted) this.interrupt();
    caller?.addEventListener("abort", this.interrupt);
  }

  feed(): void {
    this.timer.refresh();
  }

  /** Also ends every request that is still under way. */
  stop(reason?: unknown): void {
    clearTimeout(this.timer);
    this.caller?.removeEventListener("abort", this.interrupt);
    this.controller.abort(reason);
  }
}
