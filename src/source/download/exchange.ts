// What every use of the network shares: redirects, retries, the timeout, and errors that hold no secret.
import { type IncomingHttpHeaders, validateHeaderValue } from "node:http";
import type { Environment } from "../../dirs/variables.js";
import { RinstallError } from "../../errors.js";
import { publicFormOf } from "./address.js";
import { failure, isTransient, isTransientStatus, refusal } from "./failures.js";
import { followRedirects } from "./redirects.js";
import { discard, type Reply } from "./request.js";
import { Retries, retryAfterOf } from "./retries.js";
import { retriesIn, timeoutIn } from "./settings.js";
import { Watchdog } from "./watchdog.js";

export interface RequestOptions {
  env: Environment;
  signal?: AbortSignal;
  /** Like a URL's credentials, these go to its origin alone, and are never printed. */
  headers?: Record<string, string>;
  /** Whether to try again after a 429, or a 403 with Retry-After. By default, yes. */
  waitsOnRateLimit?: boolean;
  /** The way out of a refusal, where the usual one would mislead. */
  hintFor?(status: number, headers: IncomingHttpHeaders): string | undefined;
}

interface Reader<T> {
  /** Any other status is an error. */
  accepts(status: number): boolean;
  /** Runs anew for each attempt that gets so far. */
  read(reply: Reply): Promise<T>;
}

export async function exchange<T>(given: URL, options: RequestOptions, { accepts, read }: Reader<T>): Promise<T> {
  const { env, signal } = options;
  const timeout = timeoutIn(env);
  const retries = new Retries(retriesIn(env), timeout);
  for (;;) {
    const watchdog = new Watchdog(timeout, signal);
    let redirect: URL | undefined;
    let pause: number | undefined;
    let asked: number | undefined;
    try {
      assertSendable(options.headers);
      const reply = await followRedirects(given, options, watchdog, (target) => {
        redirect = target;
      });
      asked = retryAfterOf(reply.response.headers);
      if (isWorthRetrying(reply.status, asked, options)) pause = retries.nextPause(asked);
      if (pause === undefined && accepts(reply.status)) return await read(reply);
      await discard(reply);
      if (pause === undefined) throw refusalOf(reply, asked, options);
    } catch (thrown) {
      const error = watchdog.signal.aborted ? watchdog.signal.reason : thrown;
      if (isTransient(error)) pause = retries.nextPause(asked);
      if (pause === undefined) throw explained(error, given, redirect, retries.attempts);
    } finally {
      watchdog.stop();
    }
    await retries.pause(pause, signal);
  }
}

function isWorthRetrying(
  status: number,
  asked: number | undefined,
  { waitsOnRateLimit = true }: RequestOptions,
): boolean {
  return status === 429 || (status === 403 && asked !== undefined) ? waitsOnRateLimit : isTransientStatus(status);
}

/** Never transient: whether to try again has been decided. */
function refusalOf({ status, response }: Reply, asked: number | undefined, { hintFor }: RequestOptions): RinstallError {
  const { message, hint } = refusal("the server", status, hintFor?.(status, response.headers));
  return failure(message, asked ? `try again in ${asked} s, as the server asks` : hint);
}

function assertSendable(headers: Record<string, string> = {}): void {
  for (const [name, value] of Object.entries(headers)) {
    try {
      validateHeaderValue(name, value);
    } catch {
      throw failure(`the ${name} header holds a character that cannot be sent`, "look for a line break in its value");
    }
  }
}

function explained(error: unknown, given: URL, redirect: URL | undefined, attempts: number): unknown {
  if (!(error instanceof RinstallError) || error.code === "interrupted") return error;
  const where = redirect ? `after a redirect to ${redirect.origin}, ` : "";
  const times = attempts > 1 ? `, on the last of ${attempts} attempts` : "";
  return new RinstallError(error.code, `cannot download ${publicFormOf(given)}: ${where}${error.message}${times}`, {
    hint: error.hint,
  });
}
