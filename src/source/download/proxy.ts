import { BlockList, isIP } from "node:net";
import type { Environment } from "../../dirs/variables.js";
import { hostOf, isWebUrl, tryUrl } from "./address.js";
import { FETCH_IT_YOURSELF, failure } from "./failures.js";

/** Not proxy-from-env, which knows no ranges of addresses and reads only `process.env`, while a caller may give another. */
export function proxyFor(url: URL, env: Environment): URL | undefined {
  const read = (name: string): string => (env[name.toLowerCase()] || env[name] || "").trim();
  const own = url.protocol === "https:" ? "HTTPS_PROXY" : "HTTP_PROXY";
  const variable = read(own) ? own : "ALL_PROXY";
  const text = read(variable);
  const exemptions =
    read("NO_PROXY")
      .toLowerCase()
      .match(/[^\s,]+/g) ?? [];
  if (!text || exemptions.some((entry) => covers(entry, url))) return undefined;
  const proxy = tryUrl(text.includes("://") ? text : `http://${text}`);
  if (isWebUrl(proxy)) return proxy;
  throw failure(
    `${variable} is not the URL of an http or https proxy`,
    /^socks/i.test(text)
      ? `SOCKS is not supported: name an http proxy in ${own}, list the host in NO_PROXY, or ${FETCH_IT_YOURSELF}`
      : "write it as http://HOST:PORT, and percent-encode any of / ? # @ in a password",
  );
}

/** An entry is `*`, a range of addresses, or a domain or address with an optional port. */
function covers(entry: string, url: URL): boolean {
  const host = hostOf(url).replace(/\.$/, "");
  if (entry === "*") return true;
  if (entry.includes("/")) return isInRange(host, entry);
  const [, name = entry, port] = isIP(entry) ? [] : (/^\[?(.*?)\]?(?::(\d+))?$/.exec(entry) ?? []);
  if (port && port !== (url.port || (url.protocol === "https:" ? "443" : "80"))) return false;
  const domain = name.replace(/^\*?\.|\.$/g, "");
  return host === domain || (!isIP(host) && host.endsWith(`.${domain}`));
}

function isInRange(host: string, range: string): boolean {
  const [, network = "", bits] = /^(.*)\/(\d+)$/.exec(range) ?? [];
  const version = isIP(network);
  if (!version || version !== isIP(host) || Number(bits) > (version === 4 ? 32 : 128)) return false;
  const family = version === 4 ? "ipv4" : "ipv6";
  const list = new BlockList();
  list.addSubnet(network, Number(bits), family);
  return list.check(host, family);
}
