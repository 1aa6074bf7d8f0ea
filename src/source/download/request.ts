import * as http from "node:http";
import * as https from "node:https";
import { isIP } from "node:net";
import { checkServerIdentity } from "node:tls";
import { HttpsProxyAgent } from "https-proxy-agent";
import type { Environment } from "../../dirs/variables.js";
import type { RinstallError } from "../../errors.js";
import { credentialsHeaderOf, hostOf, isWebUrl, publicFormOf, tryUrl } from "./address.js";
import { CHECK_PROXY, FETCH_IT_YOURSELF, failure, networkFailure, refusal, TRY_AGAIN } from "./failures.js";
import { proxyFor } from "./proxy.js";
import type { Watchdog } from "./watchdog.js";

const MAX_REDIRECTS = 10;
const REDIRECTS = [301, 302, 303, 307, 308];

/** Follows redirects to the answer that holds the file. */
export async function requestFile(
  given: URL,
  env: Environment,
  watchdog: Watchdog,
): Promise<{ response: http.IncomingMessage; last: URL }> {
  for (let url = given, redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
    const located = (error: RinstallError): RinstallError =>
      redirects ? failure(`after a redirect to ${url.origin}, ${error.message}`, error.hint) : error;
    const response = await request(url, proxyFor(url, env), watchdog).catch((error) => {
      throw located(error);
    });
    const status = response.statusCode ?? 0;
    if (status === 200) return { response, last: url };
    response.destroy();
    if (!REDIRECTS.includes(status)) throw located(refusal("the server", status));
    url = redirectTarget(url, response.headers.location);
  }
  throw failure(`it redirects more than ${MAX_REDIRECTS} times`, FETCH_IT_YOURSELF);
}

function redirectTarget(from: URL, location: string | undefined): URL {
  // A relative location would inherit the credentials of its base.
  const target = location ? tryUrl(location, publicFormOf(from)) : undefined;
  if (!isWebUrl(target)) throw failure("it redirects to something that is no https or http URL", FETCH_IT_YOURSELF);
  if (from.protocol === "https:" && target.protocol === "http:")
    throw failure(`it redirects from https to plain http, at ${target.origin}`, FETCH_IT_YOURSELF);
  return target;
}

function request(url: URL, proxy: URL | undefined, watchdog: Watchdog): Promise<http.IncomingMessage> {
  const { signal } = watchdog;
  signal.throwIfAborted();
  const options = optionsFor(url, proxy, signal);
  const outgoing = (options.protocol === "https:" ? https : http).get(options);
  return new Promise((resolve, reject) => {
    let isAnswered = false;
    signal.addEventListener("abort", () => reject(signal.reason));
    // The agent would pass a proxy's refusal off as the server's answer, even a redirect.
    outgoing.on("proxyConnect", ({ statusCode }: { statusCode: number }) => {
      if (statusCode === 200) return;
      reject(refusal(`the proxy ${proxy?.origin}`, statusCode, statusCode === 407 ? undefined : CHECK_PROXY));
    });
    outgoing.on("response", (response) => {
      isAnswered = true;
      watchdog.feed();
      resolve(response);
      outgoing.on("error", (error) => {
        if (response.statusCode !== 200) return;
        // Node would end a body of no declared length as if it were whole.
        if (!response.complete) watchdog.stop(networkFailure(error, proxy));
        else if ("bytesParsed" in error) watchdog.stop(failure("the server sent more than it declared", TRY_AGAIN));
      });
    });
    outgoing.on("error", (error) => reject(networkFailure(error, proxy)));
    outgoing.on("close", () => isAnswered || reject(networkFailure({ code: "ECONNRESET" }, proxy)));
  });
}

function optionsFor(url: URL, proxy: URL | undefined, signal: AbortSignal): https.RequestOptions {
  const path = url.pathname + url.search;
  const headers = {
    host: url.host,
    "user-agent": "rinstall",
    accept: "*/*",
    "accept-encoding": "identity",
    ...credentialsHeaderOf(url, "authorization"),
  };
  const direct = { ...endpointOf(url), path, headers, signal, agent: false };
  if (!proxy) return direct;
  const forProxy = credentialsHeaderOf(proxy, "proxy-authorization");
  if (url.protocol === "http:")
    return { ...direct, ...endpointOf(proxy), path: url.origin + path, headers: { ...headers, ...forProxy } };
  return {
    ...direct,
    // Only the origin, because the agent prints its URL when DEBUG is set.
    agent: new HttpsProxyAgent(proxy.origin, { headers: forProxy, signal }),
    // For an IP address, the agent would have the certificate checked against the proxy's name.
    checkServerIdentity: (_, certificate) => checkServerIdentity(hostOf(url), certificate),
  };
}

function endpointOf(url: URL): https.RequestOptions {
  const hostname = hostOf(url);
  return { protocol: url.protocol, hostname, port: url.port, servername: isIP(hostname) ? "" : hostname };
}
