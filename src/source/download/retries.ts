import type { IncomingHttpHeaders } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { interruption } from "./failures.js";

const FIRST_PAUSE_SECONDS = 0.5;

/** Allows so many more attempts, and so many seconds of waiting for them in all. */
export class Retries {
  attempts = 1;

  constructor(
    private readonly most: number,
    private secondsLeft: number,
  ) {}

  /** The seconds before the next attempt, if there is to be one. A server that asks for more gets no earlier one. */
  nextPause(asked?: number): number | undefined {
    const seconds = asked ?? FIRST_PAUSE_SECONDS * 2 ** (this.attempts - 1);
    return this.attempts <= this.most && seconds <= this.secondsLeft ? seconds : undefined;
  }

  async pause(seconds: number, signal: AbortSignal | undefined): Promise<void> {
    this.attempts++;
    this.secondsLeft -= seconds;
    await sleep(seconds * 1000, undefined, { signal }).catch(() => Promise.reject(interruption(signal)));
  }
}

/** In seconds. A date is measured by the server's own clock, as this machine's may be wrong. */
export function retryAfterOf({ "retry-after": text = "", date = "" }: IncomingHttpHeaders): number | undefined {
  if (/^\d+$/.test(text)) return Number(text);
  const seconds = Math.ceil((timeOf(text) - (timeOf(date) || Date.now())) / 1000);
  return Number.isNaN(seconds) ? undefined : Math.max(0, seconds);
}

/** Each of HTTP's three forms starts with the day's name and is in GMT, though one does not say so. */
function timeOf(date: string): number {
  return /^[a-z]{3}/i.test(date) ? Date.parse(date.replace(/( \d{4})$/, "$1 GMT")) : Number.NaN;
}
