import type { Stats } from "node:fs";
import type { FileClaim } from "../../layout/types.js";
import type { RecordEntry } from "../../record/model.js";
import type { Planning } from "../planning.js";
import { FileVersion, type Versions } from "./file-version.js";

/** A claim on a path where a file already is. */
export interface ExistingFile extends Versions {
  claim: FileClaim;
  location: string;
  stats: Stats;
  /** Its entry in the package's old record. */
  previous?: RecordEntry;
}

export function existingFileOf(
  { hasher, outgoing }: Planning,
  claim: FileClaim,
  location: string,
  stats: Stats,
): ExistingFile {
  const previous = outgoing.get(location)?.entry;
  const local = FileVersion.onDisk(location, stats, hasher, previous);
  const shipped = FileVersion.shipped(claim.content, hasher, previous);
  return { claim, location, stats, previous, local, shipped, recorded: previous && FileVersion.recorded(previous) };
}
