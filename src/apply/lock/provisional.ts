import { closeSync, existsSync, openSync, unlinkSync } from "node:fs";
import { tolerating } from "../../errors.js";
import { isWithin, lineageOf, parentOf } from "../../os/paths.js";
import { directoryModeAt, type Site } from "../../plan/site.js";
import { hasJournal, markerBeside, provisionalDirectories } from "../../record/state.js";
import { makeDirectory, removeIfEmpty } from "../files.js";

/** The directories that must exist before a transaction can begin: the destdir, and the way to the state directory. */
export class ProvisionalDirectories {
  /** What this command made, in order. */
  readonly made: string[] = [];

  constructor(private readonly site: Site) {}

  create(): void {
    const { destdir, state } = this.site;
    const missing = lineageOf(state?.location ?? destdir?.location ?? "/").filter(
      (directory) => !existsSync(directory),
    );
    let isMarked = false;
    for (const directory of missing.reverse()) {
      if (state && !isMarked && !(destdir && isWithin(directory, destdir.location))) {
        isMarked = this.mark(directory);
      }
      this.made.push(directory);
      tolerating(["EEXIST"], () => makeDirectory(directory, state ? directoryModeAt(this.site, directory) : 0o755));
    }
  }

  /** Has `clear` remove the state directory and its parents, as far up as they are all in `unneeded`. */
  markUnneeded(unneeded: Set<string>): void {
    const lineage = lineageOf(this.site.state?.location ?? "/");
    const firstNeeded = lineage.findIndex((directory) => !unneeded.has(directory));
    for (const top of (firstNeeded < 0 ? lineage : lineage.slice(0, firstNeeded)).reverse()) {
      // Where we may not put a marker, we may not remove the directory beside it either.
      if (tolerating(["EACCES", "EPERM", "EROFS"], () => this.mark(top))) return;
    }
  }

  /** Removes the marked directories that hold nothing. Call it without the lock, whose ticket lies in them. */
  clear(isContended: () => boolean): void {
    const { state } = this.site;
    let isEmptied = true;
    for (const directory of state ? provisionalDirectories(state.location) : []) {
      isEmptied &&= removeIfEmpty(directory);
      // The next holder of the lock, or the recovery, inherits the marker.
      if (!isEmptied && (isContended() || hasJournal(directory))) return;
      this.unmark(directory);
    }
  }

  /** Undoes `create` after a failure. */
  undoCreate(): void {
    for (const directory of this.made.toReversed()) removeIfEmpty(directory);
  }

  /** The directories whose entries `create` changed. */
  parents(): string[] {
    return this.made.map(parentOf);
  }

  private mark(top: string): true {
    tolerating(["EEXIST"], () => closeSync(openSync(markerBeside(top, this.site.state?.location ?? ""), "wx")));
    return true;
  }

  private unmark(top: string): void {
    const marker = markerBeside(top, this.site.state?.location ?? "");
    if (existsSync(marker)) tolerating(["ENOENT"], () => unlinkSync(marker));
  }
}
