import { gzipSync } from "node:zlib";

const SYSTEM_BYTE = 9;
const UNIX = 3;

/** Its bytes hold no name and no time, and nothing else that depends on the machine. */
export function neutralGzipOf(content: Uint8Array | string): Buffer {
  const bytes = gzipSync(content, { level: 9 });
  bytes[SYSTEM_BYTE] = UNIX;
  return bytes;
}
