import { closeSync, openSync, readSync } from "node:fs";
import { loadNative } from "../os/native.js";

/** One BLAKE3 computation at a time: `update` any number of times, then `finish`. */
export interface Hasher {
  reset(): void;
  update(bytes: Uint8Array): void;
  finish(): string;
}

export async function createHasher(): Promise<Hasher> {
  const native = await loadNative<typeof import("@napi-rs/blake-hash")>("blake-hash");
  if (native) {
    const state = new native.Blake3Hasher();
    return {
      reset: () => state.reset(),
      update: (bytes) => void state.update(bytes as Buffer),
      finish: () => state.digest("hex"),
    };
  }
  // The native package is optional; this one is several times slower, and runs anywhere.
  const state = await (await import("hash-wasm")).createBLAKE3();
  return {
    reset: () => void state.init(),
    update: (bytes) => void state.update(bytes),
    finish: () => state.digest("hex"),
  };
}

export function checksumOfBytes(hasher: Hasher, bytes: Uint8Array): string {
  hasher.reset();
  hasher.update(bytes);
  return hasher.finish();
}

let buffer: Buffer | undefined;

export function checksumOfFile(hasher: Hasher, path: string): string {
  buffer ??= Buffer.allocUnsafeSlow(512 * 1024);
  const fd = openSync(path, "r");
  try {
    hasher.reset();
    for (let length = readSync(fd, buffer); length > 0; length = readSync(fd, buffer)) {
      hasher.update(buffer.subarray(0, length));
    }
    return hasher.finish();
  } finally {
    closeSync(fd);
  }
}

/** Up to eight hex digits that tell names apart: FNV-1a, which needs no hasher. */
export function tagOf(name: string): string {
  let hash = 0x811c9dc5;
  for (const byte of Buffer.from(name)) hash = Math.imul(hash ^ byte, 0x01000193);
  return (hash >>> 0).toString(16);
}
