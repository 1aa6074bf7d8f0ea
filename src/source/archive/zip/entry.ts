// What a zip's directory says of a member, in the terms of Unix.
import { isUtf8 } from "node:buffer";
import { constants } from "node:fs";
import { type Entry, getFileNameLowLevel } from "yauzl";
import type { ArchiveMember } from "../member.js";

const UNIX_AND_MACOS = [3, 19];
const UTF8_FLAG = 0x800;
const UNICODE_PATH_FIELD = 0x7075;
const DOS_DIRECTORY = 0x10;
const TYPES: Record<number, ArchiveMember["type"]> = {
  0: "file",
  [constants.S_IFREG]: "file",
  [constants.S_IFIFO]: "file", // What zip read from a pipe.
  [constants.S_IFDIR]: "directory",
  [constants.S_IFLNK]: "symlink",
};

function isFromUnix(entry: Entry): boolean {
  return UNIX_AND_MACOS.includes(entry.versionMadeBy >> 8);
}

export function pathOf(entry: Entry): Buffer {
  const { fileNameRaw: stored, generalPurposeBitFlag: flags, extraFields } = entry;
  // Many writers store UTF-8 and do not say so. Only elsewhere than on Unix is another name in the code page of DOS.
  const isDos = !isFromUnix(entry) && !(flags & UTF8_FLAG) && !isUtf8(stored);
  const isTranslated = isDos || extraFields.some(({ id }) => id === UNICODE_PATH_FIELD);
  const path = isTranslated ? Buffer.from(getFileNameLowLevel(flags, stored, extraFields, true)) : stored;
  return isFromUnix(entry) ? path : Buffer.from(path.toString("latin1").replaceAll("\\", "/"), "latin1");
}

export function attributesOf(entry: Entry, path: Buffer): Pick<ArchiveMember, "type" | "mode" | "lacksMode"> {
  const mode = isFromUnix(entry) ? entry.externalFileAttributes >>> 16 : 0;
  const isDirectory = path.toString().endsWith("/") || (mode === 0 && entry.externalFileAttributes & DOS_DIRECTORY);
  const type = isDirectory
    ? "directory"
    : (TYPES[mode & constants.S_IFMT] ?? { unsupported: "it is a device or socket" });
  return mode === 0 ? { type, mode: isDirectory ? 0o755 : 0o644, lacksMode: true } : { type, mode: mode & 0o7777 };
}

/** The Finder keeps attributes in a tree of its own. */
export function isFinderData(path: Buffer): boolean {
  return /^__MACOSX\/((.*\/)?(\._[^/]*)?)$/s.test(path.toString());
}
