import { createHash } from "node:crypto";
import { closeSync, openSync, readSync } from "node:fs";

const buffer = Buffer.allocUnsafeSlow(256 * 1024);

export function digestOf(algorithm: "md5" | "sha256", location: string): string {
  const [hash, fd] = [createHash(algorithm), openSync(location, "r")];
  try {
    for (let length = readSync(fd, buffer); length > 0; length = readSync(fd, buffer))
      hash.update(buffer.subarray(0, length));
    return hash.digest("hex");
  } finally {
    closeSync(fd);
  }
}
