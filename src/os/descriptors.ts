import { tolerating } from "../errors.js";

/** Repeats a read or write until it goes through: a pipe may be non-blocking, by our choice or someone else's. */
export function whenReady(call: () => number): number {
  for (;;) {
    const length = tolerating(["EAGAIN"], call);
    if (length !== undefined) return length;
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
  }
}
