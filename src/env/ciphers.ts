// envstack's three encodings. No message here may repeat a key, a ciphertext or a plaintext.
import { isUtf8 } from "node:buffer";
import { createRequire } from "node:module";
import { RinstallError } from "../errors.js";
import type { Tag } from "./model.js";

const AES_KEY = "ENVSTACK_SYMMETRIC_KEY";
const FERNET_KEY = "ENVSTACK_FERNET_KEY";
export const KEY_NAMES = [FERNET_KEY, AES_KEY] as const;
export type Keys = Partial<Record<(typeof KEY_NAMES)[number], string>>;

const BLOCK = 16;
const NONCE = 12;
const FERNET_VERSION = 0x80;
const FERNET_HEADER = 9 + BLOCK;
const MAC = 32;

/** Loaded on first use: it takes longer than resolving a stack that has no secrets. */
const crypto = (): typeof import("node:crypto") => createRequire(process.execPath)("node:crypto");

export function isKeyName(name: string): boolean {
  return name === AES_KEY || name === FERNET_KEY;
}

export function generateKeys(): Required<Keys> {
  return {
    [FERNET_KEY]: paddedBase64Url(crypto().randomBytes(32)),
    [AES_KEY]: crypto().randomBytes(32).toString("base64"),
  };
}

export function hasKey(keys: Keys): boolean {
  return Boolean(keys[AES_KEY] || keys[FERNET_KEY]);
}

/** The payload of an `!encrypt`: AES-GCM if its key exists, else Fernet, else mere base64. */
export function encrypt(text: string, keys: Keys): string {
  if (text === "") return "";
  const plain = Buffer.from(text);
  if (keys[AES_KEY]) return sealAesGcm(plain, keyOf(keys, AES_KEY));
  return keys[FERNET_KEY] ? sealFernet(plain, keyOf(keys, FERNET_KEY)) : plain.toString("base64");
}

export function decrypt(payload: string, tag: Tag, keys: Keys): string {
  if (payload === "" || tag === "!md5") return payload;
  const bytes = fromBase64(payload);
  if (!bytes)
    throw new RinstallError("invalid-input", `its ${tag} value is not base64`, {
      hint: "encrypt it again, or remove the tag",
    });
  // With both keys at hand, a Fernet token is known by its version byte and the zeros that start its time.
  const isFernet =
    tag === "!fernet" || (tag === "!encrypt" && keys[FERNET_KEY] && (!keys[AES_KEY] || payload.startsWith("gAAAAA")));
  const name = isFernet ? FERNET_KEY : tag === "!aesgcm" || (tag === "!encrypt" && keys[AES_KEY]) ? AES_KEY : undefined;
  const plain = name ? (isFernet ? openFernet : openAesGcm)(bytes, keyOf(keys, name)) : bytes;
  if (plain && isUtf8(plain)) return plain.toString();
  if (tag === "!base64")
    throw new RinstallError("invalid-input", "its !base64 value is not UTF-8 text", {
      hint: "encode text, not binary data",
    });
  throw new RinstallError(
    "bad-key",
    name ? `cannot decrypt it with this ${name}` : "it is encrypted, and there is no key",
    {
      hint: `set ${name ?? `${AES_KEY} or ${FERNET_KEY}`} to the key that it was encrypted with`,
    },
  );
}

function keyOf(keys: Keys, name: keyof Keys): Buffer {
  const key = keys[name] ? fromBase64(keys[name]) : undefined;
  if (key?.length === 32) return key;
  throw new RinstallError("bad-key", `${name} ${keys[name] ? "is not 32 bytes in base64" : "is not set"}`, {
    hint: 'set it in the environment or in a stack; "rinstall env --keygen" makes new keys',
  });
}

function sealAesGcm(plain: Buffer, key: Buffer): string {
  const nonce = crypto().randomBytes(NONCE);
  const cipher = crypto().createCipheriv("aes-256-gcm", key, nonce);
  // GCM needs no padding, but envstack pads all the same.
  const padding = BLOCK - (plain.length % BLOCK);
  const body = cipher.update(Buffer.concat([plain, Buffer.alloc(padding, padding)]));
  return Buffer.concat([nonce, body, cipher.final(), cipher.getAuthTag()]).toString("base64");
}

function openAesGcm(sealed: Buffer, key: Buffer): Buffer | undefined {
  if (sealed.length < NONCE + 2 * BLOCK) return undefined;
  const decipher = crypto()
    .createDecipheriv("aes-256-gcm", key, sealed.subarray(0, NONCE))
    .setAuthTag(sealed.subarray(-BLOCK));
  const padded = finishing(decipher, sealed.subarray(NONCE, -BLOCK));
  const padding = padded?.at(-1) ?? 0;
  return padding >= 1 && padding <= BLOCK ? padded?.subarray(0, -padding) : undefined;
}

function sealFernet(plain: Buffer, key: Buffer): string {
  const header = Buffer.concat([Buffer.alloc(9, FERNET_VERSION), crypto().randomBytes(BLOCK)]);
  header.writeBigUInt64BE(BigInt(Math.floor(Date.now() / 1000)), 1);
  const cipher = crypto().createCipheriv("aes-128-cbc", key.subarray(BLOCK), header.subarray(9));
  const signed = Buffer.concat([header, cipher.update(plain), cipher.final()]);
  return paddedBase64Url(Buffer.concat([signed, macOf(signed, key)]));
}

function openFernet(token: Buffer, key: Buffer): Buffer | undefined {
  if (token[0] !== FERNET_VERSION || token.length < FERNET_HEADER + BLOCK + MAC) return undefined;
  if (!crypto().timingSafeEqual(macOf(token.subarray(0, -MAC), key), token.subarray(-MAC))) return undefined;
  const decipher = crypto().createDecipheriv("aes-128-cbc", key.subarray(BLOCK), token.subarray(9, FERNET_HEADER));
  return finishing(decipher, token.subarray(FERNET_HEADER, -MAC));
}

function macOf(signed: Buffer, key: Buffer): Buffer {
  return crypto().createHmac("sha256", key.subarray(0, BLOCK)).update(signed).digest();
}

function finishing(decipher: import("node:crypto").Decipher, ciphertext: Buffer): Buffer | undefined {
  try {
    return Buffer.concat([decipher.update(ciphertext), decipher.final()]);
  } catch {
    return undefined;
  }
}

/** Either alphabet. Node's own decoder would skip what is not base64 without a word. */
function fromBase64(text: string): Buffer | undefined {
  const compact = text.replace(/\s/g, "");
  return /^[\w+/-]*={0,2}$/.test(compact) ? Buffer.from(compact, "base64") : undefined;
}

function paddedBase64Url(bytes: Buffer): string {
  return bytes.toString("base64").replaceAll("+", "-").replaceAll("/", "_");
}
