// One request, up to the headers of its answer.
import * as http from "node:http";
import * as https from "node:https";
import { finished } from "node:stream/promises";
import type { Environment } from "../../dirs/variables.js";
import type { RinstallError } from "../../errors.js";
import { routeTo } from "./connection.js";
import { CHECK_PROXY, failure, networkFailure, refusal, TRY_AGAIN } from "./failures.js";
import { proxyFor } from "./proxy.js";
import type { Watchdog } from "./watchdog.js";

const USUAL_HEADERS = { "user-agent": "rinstall", accept: "*/*", "accept-encoding": "identity" };

export interface Reply {
  url: URL;
  status: number;
  response: http.IncomingMessage;
  watchdog: Watchdog;
  /** What has gone wrong since the headers came. Node would end a body of no declared length as if it were whole. */
  fault?: RinstallError;
}

export function request(
  url: URL,
  headers: Record<string, string>,
  env: Environment,
  watchdog: Watchdog,
): Promise<Reply> {
  const { signal } = watchdog;
  signal.throwIfAborted();
  const proxy = proxyFor(url, env);
  const tunnel = new AbortController();
  const route = routeTo(
    url,
    { host: url.host, ...USUAL_HEADERS, ...headers },
    { proxy, env, abandoned: tunnel.signal },
  );
  const outgoing = (route.protocol === "https:" ? https : http).get(route);
  return new Promise((resolve, reject) => {
    let reply: Reply | undefined;
    const abandon = (): void => {
      reject(signal.reason);
      outgoing.destroy();
      tunnel.abort();
    };
    signal.addEventListener("abort", abandon);
    // The agent would pass a proxy's refusal off as the server's answer, even a redirect.
    outgoing.on("proxyConnect", ({ statusCode }: { statusCode: number }) => {
      if (statusCode === 200) return;
      reject(refusal(`the proxy ${proxy?.origin}`, statusCode, statusCode === 407 ? undefined : CHECK_PROXY));
    });
    outgoing.on("response", (response) => {
      watchdog.feed();
      reply = { url, status: response.statusCode ?? 0, response, watchdog };
      resolve(reply);
    });
    outgoing.on("error", (error) => {
      if (!reply) reject(networkFailure(error, proxy));
      else if (!reply.response.complete) reply.fault = networkFailure(error, proxy);
      else if ("bytesParsed" in error) reply.fault = failure("the server sent more than it declared", TRY_AGAIN);
    });
    outgoing.on("close", () => {
      // From here on, the connection may be another request's.
      signal.removeEventListener("abort", abandon);
      if (!reply) reject(networkFailure({ code: "ECONNRESET" }, proxy));
    });
  });
}

/** Keeps the connection only if the body has all come, as the rest might never end. */
export async function discard({ response, fault }: Reply): Promise<void> {
  if (response.complete && !fault) await finished(response.resume()).catch(() => response.destroy());
  else response.destroy();
}
