import type { Environment } from "../../dirs/variables.js";
import { RinstallError } from "../../errors.js";

export const TIMEOUT_VARIABLE = "RINSTALL_DOWNLOAD_TIMEOUT";
const DEFAULT_SECONDS = 60;
const MAX_SECONDS = 86_400;
const RETRIES_VARIABLE = "RINSTALL_DOWNLOAD_RETRIES";
const DEFAULT_RETRIES = 3;

/** In seconds. */
export function timeoutIn(env: Environment): number {
  const seconds = Number(env[TIMEOUT_VARIABLE] || DEFAULT_SECONDS);
  if (seconds > 0 && seconds <= MAX_SECONDS) return seconds;
  const message = `${TIMEOUT_VARIABLE} must be a number of seconds, above 0 and at most ${MAX_SECONDS}`;
  throw new RinstallError("usage", message, { hint: `unset it to wait ${DEFAULT_SECONDS} seconds` });
}

export function retriesIn(env: Environment): number {
  const text = env[RETRIES_VARIABLE] || String(DEFAULT_RETRIES);
  if (/^\d\d?$/.test(text)) return Number(text);
  throw new RinstallError("usage", `${RETRIES_VARIABLE} must be a whole number from 0 to 99`, {
    hint: `unset it to try again ${DEFAULT_RETRIES} times`,
  });
}
