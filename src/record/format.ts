import { posix } from "node:path";
import validate from "#validators/record";
import { RinstallError } from "../errors.js";
import { parseJson, type TextFile } from "../input/text.js";
import { toData } from "../input/tree.js";
import { violationsOf } from "../input/validate.js";
import { parseYaml } from "../input/yaml.js";
import { withoutTrailingSlash } from "../paths.js";
import { type Displaced, type FileEntry, isLink, type LinkEntry, type PackageRecord } from "./model.js";

export const RECORD_FORMAT = 1;

interface StoredRecord {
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
    entries,
    directories: (stored.directories ?? []).map(tidy),
    displaced: (stored.displaced ?? []).map((layer) => ({ ...layer, path: tidy(layer.path), copy: tidy(layer.copy) })),
  };
}

/** JSON with one item per line. The Rust rinstall reads it as YAML, and ignores the keys that it does not know. */
export function serializeRecord({ path, entries, directories, displaced }: PackageRecord): string {
  const lists = {
    files: entries.filter((entry) => !isLink(entry)),
    links: entries.filter(isLink),
    directories,
    displaced,
  };
  const sections = Object.entries(lists).map(([key, items]) => {
    // A quote inside a JSON string is escaped, so this can only match between two items.
    const inner =
      key === "directories"
        ? items.map((item) => JSON.stringify(item)).join(",\n    ")
        : JSON.stringify(items).slice(1, -1).replaceAll('},{"path":', '},\n    {"path":');
    const lines = inner && `\n    ${inner}`;
    return `  "${key}": [${lines}${lines && "\n  "}]`;
  });
  const text = `{\n  "path": ${JSON.stringify(path)},\n  "format": ${RECORD_FORMAT},\n${sections.join(",\n")}\n}\n`;
  if (Buffer.byteLength(text) === text.length && !text.includes("\x7f")) return text;
  // JSON leaves these characters raw, but YAML forbids or folds them.
  return text.replace(
    /[\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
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
    root && violationsOf(file, root, validate, ["replace"]).find(({ path }) => ["", ...path].join("/") === fault);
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
