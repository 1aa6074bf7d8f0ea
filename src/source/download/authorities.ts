import { readdirSync } from "node:fs";
import { delimiter, join } from "node:path";
import { createSecureContext, rootCertificates, type SecureContext } from "node:tls";
import type { Environment } from "../../dirs/variables.js";
import { readTextFile } from "../../input/text.js";

const MACHINE_BUNDLES = [
  "/etc/ssl/certs/ca-certificates.crt", // Debian, Ubuntu, Arch, Alpine, Gentoo, NixOS
  "/etc/pki/ca-trust/extracted/pem/tls-ca-bundle.pem", // Fedora, RHEL
  "/etc/pki/tls/certs/ca-bundle.crt", // The same, in older releases
  "/etc/ssl/ca-bundle.pem", // SUSE
  "/etc/ssl/cert.pem", // macOS, the BSDs
];
const MACHINE_DIRECTORY = "/etc/ssl/certs";
/** As `openssl rehash` names them. Other files there may be a server's own certificates, which OpenSSL ignores too. */
const HASHED_NAME = /^[0-9a-f]{8}\.\d+$/;
const CERTIFICATE = /-----BEGIN ((?:TRUSTED )?CERTIFICATE)-----[^-]+-----END \1-----/g;

const contexts = new Map<string, SecureContext>();

/** Trusts Node's authorities, the machine's, and those that `env` names. Built once, since parsing them is slow. */
export function secureContextFor(env: Environment): SecureContext {
  // Node reads its variable from the process, whatever environment a caller gives, and forgets it once `ca` is set.
  const files = [env.SSL_CERT_FILE, env.NODE_EXTRA_CA_CERTS, process.env.NODE_EXTRA_CA_CERTS].flatMap((at) => at || []);
  const directories = env.SSL_CERT_DIR?.split(delimiter).filter(Boolean) ?? [];
  const key = JSON.stringify([files, directories]);
  const context = contexts.get(key) ?? createSecureContext({ ca: authoritiesIn(files, directories) });
  contexts.set(key, context);
  return context;
}

/** Each alone, so that a broken one hides no other, and each once, since the stores mostly hold the same. */
function authoritiesIn(files: string[], directories: string[]): string[] {
  const paths = [...files, ...MACHINE_BUNDLES, ...[...directories, MACHINE_DIRECTORY].flatMap(hashedFilesIn)];
  const texts = [...rootCertificates, ...paths.map((path) => ifReadable(() => readTextFile(path)?.text) ?? "")];
  const certificates = texts.flatMap((text) => text.match(CERTIFICATE) ?? []);
  return [...new Map(certificates.map((pem) => [pem.replace(/\s/g, ""), pem])).values()];
}

function hashedFilesIn(directory: string): string[] {
  const names = ifReadable(() => readdirSync(directory)) ?? [];
  return names.filter((name) => HASHED_NAME.test(name)).map((name) => join(directory, name));
}

/** A store that cannot be read only trusts less, and must not stop a download that another vouches for. */
function ifReadable<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}
