import { posix } from "node:path";
import validate from "#validators/record";
import { RinstallError } from "../errors.js";
import { jsonAsYaml } from "../input/quote.js";
import { parseJson, type TextFile } from "../input/text.js";
import { toData } from "../input/tree.js";
import { violationsOf } from "../input/validate.js";
import { parseYaml } from "../input/yaml.js";
import { withoutTrailingSlash } from "../os/paths.js";
import {
  type Displaced,
  type FileEntry,
  isLink,
  type LinkEntry,
  type PackageDetails,
  type PackageRecord,
} from "./model.js";

export const RECORD_FORMAT = 1;
const ITEMS_PER_PIECE = 200;

interface StoredRecord extends PackageDetails {
  path: string;
  format?: number;
  files: FileEntry[];
  links?: LinkEntry[];
  directories?: string[];
  displaced?: Displaced[];
}

export function parseRecord(file: TextFile): PackageRecord {
  const stored = readStored(file);
  const entries = [...stored.files, ...(stored.links ?? [])];
  for (const entry of entries) entry.path = tidy(entry.path);
  return {
    path: tidy(stored.path),
    format: stored.format,
    details: {
      version: stored.version,
      installed: stored.installed,
      source: stored.source,
      set: stored.set,
      choices: stored.choices,
      values: stored.values,
    },
    entries,
    directories: (stored.directories ?? []).map(tidy),
    displaced: (stored.displaced ?? []).map((layer) => ({ ...layer, path: tidy(layer.path), copy: tidy(layer.copy) })),
  };
}

/**
 * JSON with one item per line, in pieces, as a record may hold 100,000 files. The Rust rinstall reads it as YAML, and
 * ignores the keys that it does not know. `complete` gives each file's entry its last details.
 */
export function* serializeRecord(
  { path, details, entries, directories, displaced }: PackageRecord,
  complete: (entry: FileEntry) => FileEntry = (entry) => entry,
): Generator<string> {
  yield jsonAsYaml(`{\n  "path": ${JSON.stringify(path)},\n  "format": ${RECORD_FORMAT}`);
  for (const [key, value] of Object.entries(details))
    if (value !== undefined) yield jsonAsYaml(`,\n  "${key}": ${JSON.stringify(value)}`);
  yield* listOf(
    "files",
    entries.filter((entry): entry is FileEntry => !isLink(entry)),
    complete,
  );
  yield* listOf("links", entries.filter(isLink));
  yield* listOf("directories", directories);
  yield* listOf("displaced", displaced);
  yield "\n}\n";
}

function* listOf<T>(key: string, items: readonly T[], complete: (item: T) => T = (item) => item): Generator<string> {
  yield `,\n  "${key}": [`;
  for (let start = 0; start < items.length; start += ITEMS_PER_PIECE) {
    const lines = items.slice(start, start + ITEMS_PER_PIECE).map((item) => JSON.stringify(complete(item)));
    yield `${start > 0 ? "," : ""}\n    ${jsonAsYaml(lines.join(",\n    "))}`;
  }
  yield items.length > 0 ? "\n  ]" : "]";
}

function readStored(file: TextFile): StoredRecord {
  const json = file.lossy ? undefined : parseJson(file.text);
  assertKnownFormat(file, json);
  if (json && validate(json)) return json as StoredRecord;

  // The slow way reads the Rust rinstall's YAML, and finds the line of a fault.
  const root = parseYaml(file);
  const data = json ?? (root && toData(root, ["replace"]));
  assertKnownFormat(file, data);
  if (validate(data)) return data as StoredRecord;
  const fault = validate.errors?.[0]?.instancePath;
  const violation =
    root && violationsOf(file, root, validate, data).find(({ path }) => ["", ...path].join("/") === fault);
  throw new RinstallError(
    "invalid-input",
    `the record ${file.name} is damaged: ${violation?.error.message ?? "it is incomplete"}`,
    {
      place: violation?.error.place,
      hint: "repair it, or move it away and install the package again with --force",
    },
  );
}

function assertKnownFormat(file: TextFile, data: unknown): void {
  const format = Number((data as StoredRecord | undefined)?.format);
  if (!(format > RECORD_FORMAT)) return;
  throw new RinstallError(
    "unsupported-version",
    `${file.name} has record format ${format}, which is newer than this rinstall`,
    {
      hint: "upgrade rinstall",
    },
  );
}

function tidy(path: string): string {
  return /\/[/.]|\/$/.test(path) ? withoutTrailingSlash(posix.normalize(path)) : path;
}
