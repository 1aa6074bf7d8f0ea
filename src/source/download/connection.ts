// How a request reaches its server: directly or by a proxy, on a connection that is kept for the next request.
import { lookup } from "node:dns";
import { once } from "node:events";
import * as http from "node:http";
import * as https from "node:https";
import { isIP, type LookupFunction, type Socket } from "node:net";
import { type ConnectionOptions, checkServerIdentity, type SecureContext, TLSSocket } from "node:tls";
import { HttpsProxyAgent } from "https-proxy-agent";
import type { Environment } from "../../dirs/variables.js";
import { credentialsHeaderOf, hostOf } from "./address.js";
import { secureContextFor } from "./authorities.js";

/**
 * Node gives up on one address before it tries the next, by default after 250 ms. A longer wait would be felt where
 * IPv6 leads nowhere, so IPv4 goes first.
 */
const CONNECTING = {
  keepAlive: true,
  autoSelectFamilyAttemptTimeout: 5000,
  lookup: ((host, options, done) => lookup(host, { ...options, verbatim: false }, done)) as LookupFunction,
};

interface Route extends https.RequestOptions {
  /** Closes a tunnel that is still being opened, which the request cannot do, as it has no socket yet. */
  abandoned: AbortSignal;
}

type Connect = Parameters<HttpsProxyAgent<string>["connect"]>;

class TunnelAgent extends HttpsProxyAgent<string> {
  override async connect(request: Connect[0], route: Connect[1] & Partial<Route>): Promise<Socket> {
    this.connectOpts.signal = route.abandoned;
    // Here, because a newer Node keeps no connection for a request that brings a check of its own.
    const trust: ConnectionOptions = {
      secureContext: this.connectOpts.secureContext,
      // For an IP address, the agent would have the certificate checked against the proxy's name.
      checkServerIdentity: (_, certificate) => checkServerIdentity(route.host as string, certificate),
    };
    const socket = await super.connect(request, Object.assign(route, trust));
    // A newer Node refuses a socket on which bytes are waiting, as they may be in the middle of a handshake.
    if (socket instanceof TLSSocket) await once(socket, "secureConnect");
    return socket;
  }
}

const plainAgent = new http.Agent(CONNECTING);
/** By whom they trust, and then by the proxy that they tunnel through. */
const secureAgents = new Map<SecureContext, Map<string | undefined, http.Agent>>();

export function routeTo(
  url: URL,
  headers: http.OutgoingHttpHeaders,
  { proxy, env, abandoned }: { proxy: URL | undefined; env: Environment; abandoned: AbortSignal },
): Route {
  const path = url.pathname + url.search;
  if (proxy && url.protocol === "http:") {
    const both = { ...headers, ...credentialsHeaderOf(proxy, "proxy-authorization") };
    return { ...endpointOf(proxy, env), path: url.origin + path, headers: both, abandoned };
  }
  return { ...endpointOf(url, env, proxy), path, headers, abandoned };
}

function endpointOf(url: URL, env: Environment, tunnel?: URL): https.RequestOptions {
  const { protocol, port } = url;
  const hostname = hostOf(url);
  const agent = protocol === "https:" ? secureAgentFor(secureContextFor(env), tunnel) : plainAgent;
  return { protocol, hostname, port, servername: isIP(hostname) ? "" : hostname, agent };
}

function secureAgentFor(secureContext: SecureContext, tunnel: URL | undefined): http.Agent {
  const agents = secureAgents.get(secureContext) ?? new Map<string | undefined, http.Agent>();
  const agent = agents.get(tunnel?.href) ?? newSecureAgent(secureContext, tunnel);
  secureAgents.set(secureContext, agents.set(tunnel?.href, agent));
  return agent;
}

function newSecureAgent(secureContext: SecureContext, tunnel: URL | undefined): http.Agent {
  const options = { ...CONNECTING, secureContext };
  if (!tunnel) return new https.Agent(options);
  // Only the origin, because the agent prints its URL when DEBUG is set.
  return new TunnelAgent(tunnel.origin, { ...options, headers: credentialsHeaderOf(tunnel, "proxy-authorization") });
}
