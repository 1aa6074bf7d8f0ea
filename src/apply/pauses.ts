import { RinstallError } from "../errors.js";

const SLICE_MS = 25;

export interface Progress {
  phase: "downloading" | "staging" | "flushing" | "placing";
  /** From 0 to 1, within the phase. */
  fraction: number;
}

export function throwIfInterrupted(signal: AbortSignal | undefined): void {
  if (signal?.aborted)
    throw new RinstallError("interrupted", "interrupted; nothing was changed", { cause: signal.reason });
}

/** The executor makes synchronous calls, for speed, and pauses between slices of them to let signals and timers in. */
export class Pauses {
  private sliceEnd = Date.now() + SLICE_MS;

  constructor(
    private readonly signal?: AbortSignal,
    private readonly onProgress?: (progress: Progress) => void,
  ) {}

  get isDue(): boolean {
    return Date.now() >= this.sliceEnd;
  }

  async take(phase: Progress["phase"], fraction: number): Promise<void> {
    this.onProgress?.({ phase, fraction });
    // Signals arrive in the event loop's poll phase, and only the second turn is sure to follow one.
    await new Promise((resume) => setImmediate(() => setImmediate(resume)));
    throwIfInterrupted(this.signal);
    this.sliceEnd = Date.now() + SLICE_MS;
  }
}
