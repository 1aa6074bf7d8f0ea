import { randomUUID } from "node:crypto";
import { closeSync, openSync, writeFileSync } from "node:fs";
import { unlink } from "node:fs/promises";
import { join } from "node:path";

/** A temporary file that loses its name before it gets any content, so that it goes with the process. */
export class NamelessFile {
  private constructor(readonly fd: number) {}

  static async create(directory: string): Promise<NamelessFile> {
    const path = join(directory, `rinstall-${randomUUID()}`);
    const fd = openSync(path, "wx+", 0o600);
    try {
      await unlink(path);
    } catch (error) {
      closeSync(fd);
      throw error;
    }
    return new NamelessFile(fd);
  }

  append(bytes: Buffer): void {
    writeFileSync(this.fd, bytes);
  }
}
