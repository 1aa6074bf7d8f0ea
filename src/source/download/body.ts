import type { IncomingMessage } from "node:http";
import { hasCode, RinstallError } from "../../errors.js";
import { FETCH_IT_YOURSELF, failure, TRY_AGAIN } from "./failures.js";

const MAX_BYTES = 4 * 1024 ** 3;

export function declaredSizeOf({ headers }: IncomingMessage): number | undefined {
  return headers["content-length"] === undefined ? undefined : Number(headers["content-length"]);
}

/** The bytes as they were sent, whatever Content-Encoding says, since a published checksum is of those. */
export async function* bodyOf(response: IncomingMessage): AsyncGenerator<Buffer> {
  const total = declaredSizeOf(response);
  assertWithinLimit(total ?? 0);
  let received = 0;
  try {
    for await (const chunk of response as AsyncIterable<Buffer>) {
      received += chunk.length;
      assertWithinLimit(received);
      yield chunk;
    }
  } catch (error) {
    if (!hasCode(error, "ECONNRESET")) throw error;
    throw failure(`it was cut off after ${received}${total === undefined ? "" : ` of ${total}`} bytes`, TRY_AGAIN);
  }
}

function assertWithinLimit(bytes: number): void {
  if (bytes <= MAX_BYTES) return;
  throw new RinstallError("limit-exceeded", `it is larger than the limit of ${MAX_BYTES / 1024 ** 3} GiB`, {
    hint: FETCH_IT_YOURSELF,
  });
}
