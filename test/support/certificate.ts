import { generateKeyPairSync, sign, X509Certificate } from "node:crypto";

/** One DER value. A string among its parts is hexadecimal. */
function der(tag, ...parts) {
  const body = Buffer.concat(parts.map((part) => (typeof part === "string" ? Buffer.from(part, "hex") : part)));
  const size = body.length;
  const length = size < 128 ? [size] : size < 256 ? [0x81, size] : [0x82, size >> 8, size & 255];
  return Buffer.concat([Buffer.from([tag, ...length]), body]);
}
const sequence = (...parts) => der(0x30, ...parts);
const oid = (hex) => der(6, hex);
const inDays = (days) =>
  der(0x17, Buffer.from(new Date(Date.now() + days * 864e5).toISOString().replace(/^..|[-:T]|\.\d+/g, "")));

/** A self-signed certificate for 127.0.0.1, and its key, in PEM. Needs no outside tool. */
export function loopbackCertificate() {
  const { publicKey, privateKey } = generateKeyPairSync("ec", { namedCurve: "prime256v1" });
  const ecdsaWithSha256 = sequence(oid("2a8648ce3d040302"));
  const commonName = sequence(der(0x31, sequence(oid("550403"), der(0x0c, Buffer.from("stand-in")))));
  const alternativeName = sequence(oid("551d11"), der(4, sequence(der(0x87, "7f000001"))));
  const [version3, serial] = [der(0xa0, der(2, "02")), der(2, "01")];
  const signed = sequence(
    version3,
    serial,
    ecdsaWithSha256,
    commonName,
    sequence(inDays(-1), inDays(2)),
    commonName,
    publicKey.export({ type: "spki", format: "der" }),
    der(0xa3, sequence(alternativeName)),
  );
  const certificate = sequence(signed, ecdsaWithSha256, der(3, "00", sign("sha256", signed, privateKey)));
  return {
    cert: new X509Certificate(certificate).toString(),
    key: privateKey.export({ type: "pkcs8", format: "pem" }),
  };
}
