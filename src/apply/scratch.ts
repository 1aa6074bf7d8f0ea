import { chmodSync, mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { systemError } from "../errors.js";
import { childOf, parentOf } from "../os/paths.js";
import { discardAll } from "./files.js";

/** A private directory for work on the way to an output. */
export class Scratch {
  readonly path: string;
  /** Naming the many files in it lets them be deleted side by side. */
  readonly files: string[] = [];

  constructor(parent: string) {
    try {
      this.path = realpathSync.native(mkdtempSync(childOf(parent, "rinstall-")));
      // It must not hand down a set-group-id bit.
      chmodSync(this.path, 0o700);
    } catch (error) {
      throw systemError(`create a temporary directory in ${parent}`, error);
    }
  }

  /** Modes do not depend on the umask. */
  makeDirectory(location: string): string {
    try {
      if (mkdirSync(location, { recursive: true })) chmodSync(location, 0o755);
      return location;
    } catch (error) {
      throw systemError(`create ${location}`, error);
    }
  }

  write(location: string, content: string | Uint8Array, mode: number = 0o644): string {
    this.makeDirectory(parentOf(location));
    try {
      writeFileSync(location, content, { flag: "wx" });
      chmodSync(location, mode);
      return location;
    } catch (error) {
      throw systemError(`write ${location}`, error);
    }
  }

  async remove(): Promise<void> {
    await discardAll(this.files);
    rmSync(this.path, { recursive: true, force: true });
  }
}
