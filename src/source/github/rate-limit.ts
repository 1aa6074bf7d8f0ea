import type { IncomingHttpHeaders } from "node:http";
import { retryAfterOf } from "../download/retries.js";

/** None if the refusal has another cause. Only its body may tell a secondary limit from a lack of access. */
export function rateLimitOf(
  status: number,
  headers: IncomingHttpHeaders,
  body: string = "",
): { name: string; end: string } | undefined {
  const isSpent = headers["x-ratelimit-remaining"] === "0";
  const pause = retryAfterOf(headers);
  if (status !== 429 && !(status === 403 && (isSpent || pause !== undefined || /rate limit/i.test(body))))
    return undefined;
  const reset = new Date(Number(headers["x-ratelimit-reset"]) * 1000);
  // GitHub asks for a minute where it names no time.
  const end =
    isSpent && pause === undefined && reset.getTime() > 0
      ? `after ${reset.toISOString().replace(/T(.*)\..*/, " $1 UTC")}`
      : `in ${pause ?? 60} s`;
  return { name: isSpent ? "rate limit" : "secondary rate limit", end };
}
