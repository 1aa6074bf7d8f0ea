// What an update keeps for rollback: previous/PKG/N/ holds the old record, a manifest, and the files that it replaced.

import { accessSync, constants, readdirSync } from "node:fs";
import validate from "#validators/previous";
import { ABSENT, RinstallError, systemError, tolerating } from "../errors.js";
import { MIB, parseJson, readTextFile } from "../input/text.js";
import { childOf } from "../os/paths.js";
import type { Displaced, PackageRecord } from "./model.js";
import { PREVIOUS, readRecordFile } from "./state.js";

export const PREVIOUS_FORMAT = 1;
export const MANIFEST = "manifest.json";
export const OLD_RECORD = "record.pkg";
const MAX_MANIFEST_BYTES = 256 * MIB;

/** Enough of a file's access to notice that someone has changed it. */
export interface AccessMark {
  mode: number;
  uid: number;
  gid: number;
  acl: string;
}

/** What was at a path before the update. With neither a checksum nor a target, nothing was. */
export interface FormerFile {
  path: string;
  checksum?: string;
  /** The name of the kept file, if the update replaced or removed it. */
  kept?: string;
  mtime?: number;
  target?: string;
  /** The identity of what the update wrote there, if that was not the file that it shipped. */
  written?: string;
  /** The access that the update gave to what it wrote there. */
  given?: AccessMark;
  /** That of configuration before the update, unless anyone could read it. */
  closed?: AccessMark;
}

/** A file of the package that another had displaced, and that the update gave up. */
export interface FormerLayer {
  layer: Displaced;
  /** How many others lay under it. */
  depth: number;
  file: FormerFile;
}

export interface Manifest {
  format: number;
  /** The `installed` of the record that the update wrote. */
  replacedAt: string;
  files: FormerFile[];
  times: { path: string; mtime: number }[];
  directories: { path: string; mode: string; uid: number; gid: number; attributes?: Record<string, string> }[];
  displaced?: FormerLayer[];
}

export interface Previous {
  /** The directory of the kept files. */
  location: string;
  record: PackageRecord;
  manifest: Manifest;
}

/** There is one, but for the moment in which an update swaps it for the next. */
export function generationsOf(stateLocation: string, pkg: string): number[] {
  const names = tolerating([...ABSENT, "EACCES"], () => readdirSync(`${stateLocation}/${PREVIOUS}/${pkg}`)) ?? [];
  return names
    .filter((name) => /^[1-9]\d*$/.test(name))
    .map(Number)
    .sort((a, b) => a - b);
}

export function readPrevious(stateLocation: string, pkg: string): Previous | undefined {
  const directory = `${stateLocation}/${PREVIOUS}/${pkg}`;
  try {
    tolerating(ABSENT, () => accessSync(directory, constants.R_OK));
  } catch (error) {
    throw systemError(`read ${directory}`, error);
  }
  const generation = generationsOf(stateLocation, pkg).at(-1);
  if (generation === undefined) return undefined;
  const location = `${directory}/${generation}`;
  const path = childOf(location, MANIFEST);
  const manifest = parseJson(readTextFile(path, path, MAX_MANIFEST_BYTES)?.text ?? "") as Manifest | undefined;
  if (Number(manifest?.format) > PREVIOUS_FORMAT)
    throw new RinstallError("unsupported-version", `${path} was written by a newer rinstall`, {
      hint: "upgrade rinstall",
    });
  const record = readRecordFile(childOf(location, OLD_RECORD));
  if (manifest && record && validate(manifest)) return { location, record, manifest };
  throw damagedPrevious(record ? path : childOf(location, OLD_RECORD), "is missing or damaged");
}

export function damagedPrevious(path: string, problem: string): RinstallError {
  return new RinstallError("cannot-roll-back", `the kept file ${path} ${problem}`, {
    hint: "install the earlier version from its source, with --update",
  });
}
