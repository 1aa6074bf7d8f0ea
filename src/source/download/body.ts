import { hasCode, RinstallError } from "../../errors.js";
import { MIB } from "../../input/text.js";
import { FETCH_IT_YOURSELF, TRY_AGAIN, transientFailure } from "./failures.js";
import type { Reply } from "./request.js";

export const GIB = 1024 * MIB;

export function declaredSizeOf({ response: { headers } }: Reply): number | undefined {
  return headers["content-length"] === undefined ? undefined : Number(headers["content-length"]);
}

/** The bytes as they were sent, whatever Content-Encoding says. */
export async function* bodyOf(reply: Reply, limit: number): AsyncGenerator<Buffer> {
  const total = declaredSizeOf(reply);
  assertWithinLimit(total ?? 0, limit);
  let received = 0;
  try {
    for await (const chunk of limited(reply.response, limit, reply)) {
      received += chunk.length;
      yield chunk;
    }
  } catch (error) {
    if (!hasCode(error, "ECONNRESET")) throw error;
    // What came before anyone was reading is still in the stream.
    received += reply.response.readableLength;
    const share = `${received}${total === undefined ? "" : ` of ${total}`}`;
    throw reply.fault ?? transientFailure(`it was cut off after ${share} bytes`, TRY_AGAIN);
  }
  if (reply.fault) throw reply.fault;
}

/** Holds a reply's bytes, as sent or as decoded, to a size and to its watchdog. */
export async function* limited(
  chunks: AsyncIterable<Buffer>,
  limit: number,
  { watchdog }: Reply,
): AsyncGenerator<Buffer> {
  let size = 0;
  for await (const chunk of chunks) {
    size += chunk.length;
    assertWithinLimit(size, limit);
    yield chunk;
    watchdog.signal.throwIfAborted();
    watchdog.feed();
  }
  watchdog.signal.throwIfAborted();
}

function assertWithinLimit(bytes: number, limit: number): void {
  if (bytes <= limit) return;
  const size = limit < GIB ? `${limit / MIB} MiB` : `${limit / GIB} GiB`;
  throw new RinstallError("limit-exceeded", `it is larger than the limit of ${size}`, { hint: FETCH_IT_YOURSELF });
}
