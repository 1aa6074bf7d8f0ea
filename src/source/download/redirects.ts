import type { Environment } from "../../dirs/variables.js";
import { credentialsHeaderOf, isWebUrl, publicFormOf, tryUrl } from "./address.js";
import { FETCH_IT_YOURSELF, failure } from "./failures.js";
import { discard, type Reply, request } from "./request.js";
import type { Watchdog } from "./watchdog.js";

const MAX_REDIRECTS = 10;
const REDIRECTS = [301, 302, 303, 307, 308];

/** Gives the first reply that is no redirect. Credentials and `headers` are dropped for good on leaving their origin. */
export async function followRedirects(
  given: URL,
  { env, headers }: { env: Environment; headers?: Record<string, string> },
  watchdog: Watchdog,
  onRedirect: (target: URL) => void,
): Promise<Reply> {
  let forOrigin = headers;
  for (let url = given, redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
    forOrigin = { ...forOrigin, ...credentialsHeaderOf(url, "authorization") };
    const reply = await request(url, forOrigin, env, watchdog);
    if (!REDIRECTS.includes(reply.status)) return reply;
    await discard(reply);
    const target = targetOf(reply);
    if (target.origin !== url.origin) forOrigin = undefined;
    url = target;
    onRedirect(target);
  }
  throw failure(`it redirects more than ${MAX_REDIRECTS} times`, FETCH_IT_YOURSELF);
}

function targetOf({ url, response }: Reply): URL {
  // Node gives a header's bytes as Latin-1, which URL would encode a second time.
  const location = response.headers.location?.replace(
    /[\x80-\xff]/g,
    (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`,
  );
  const target = location ? tryUrl(location, publicFormOf(url)) : undefined;
  if (!isWebUrl(target)) throw failure("it redirects to something that is no https or http URL", FETCH_IT_YOURSELF);
  if (url.protocol === "https:" && target.protocol === "http:")
    throw failure(`it redirects from https to plain http, at ${target.origin}`, FETCH_IT_YOURSELF);
  return target;
}
