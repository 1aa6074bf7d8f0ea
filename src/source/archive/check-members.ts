import { isUtf8 } from "node:buffer";
import { posix } from "node:path";
import { RinstallError } from "../../errors.js";
import { MIB } from "../../input/text.js";
import { nameOf } from "../../os/paths.js";
import { createHasher } from "../../record/checksum.js";
import { RELEASE_MARKER } from "../lookup.js";
import { type ArchiveFile, type Content, HEAD_BYTES, headLengthFor } from "../types.js";
import { assertWithinLimits, beyondLimit } from "./failures.js";
import type { ArchiveMember } from "./member.js";
import { type Sink, scanArchive } from "./scan.js";
import type { Spool } from "./spool.js";
import type { ArchiveTree, Item } from "./tree.js";

/** Past this much for all files, a head is only the short one. */
const MAX_HEAD_BYTES = 48 * 1024 * 1024;
const MAX_PATH_LENGTH = 4095;
/** One deep path implies thousands of directories, nearly as long. No record could hold more than this. */
const MAX_ALL_PATHS_LENGTH = 256 * MIB;
const APPLE_DOUBLE_MAGIC = "\x00\x05\x16\x07";
/** Of scripts, ELF and Mach-O. */
const PROGRAM_MAGIC = ["#!", "\x7fELF", "\xcf\xfa\xed\xfe", "\xca\xfe\xba\xbe"];
/** The range of a Date. */
const MAX_TIME = 8.64e15;

/** Checks every member of an archive, and enters it in the tree with its checksum. */
export async function checkMembersInto(
  tree: ArchiveTree,
  archive: ArchiveFile,
  loneName?: string,
  spool?: Spool,
): Promise<void> {
  const { name } = archive;
  const hasher = await createHasher();
  const appleDoubles = new Set<Content | undefined>();
  /** A hard link may still name one of these. */
  const leftOut = new Map<string, Item>();
  let isPackedByUs = false;
  let unpacked = 0;

  function refuse({ path }: ArchiveMember, problem: string): RinstallError {
    const shown = path.toString("utf8", 0, MAX_PATH_LENGTH);
    return new RinstallError("invalid-archive", `the member ${shown} of ${name} ${problem}`, {
      hint: "do not trust this archive; make or fetch it again",
    });
  }

  function textOf(member: ArchiveMember, stored: Buffer): string {
    const text = stored.toString();
    if (text.length > MAX_PATH_LENGTH) throw refuse(member, "has too long a path");
    if (text.includes("\0")) throw refuse(member, "has a NUL character in a path");
    return text;
  }

  function inside(member: ArchiveMember, stored: Buffer): string {
    const path = textOf(member, stored);
    if (path.startsWith("/") || path.split("/").includes("..")) throw refuse(member, "leads out of the archive");
    return posix.resolve("/", path);
  }

  function itemOf(member: ArchiveMember, index: number): Item {
    const { type, mode, size, linkTarget } = member;
    const path = inside(member, member.path);
    if (!isUtf8(member.path)) {
      // The first such name stands for all below it.
      const end = `${path}/`.indexOf("/", path.indexOf("\uFFFD"));
      return { type: "unusable", path: path.slice(0, end), mode, reason: "its name is not valid UTF-8" };
    }
    if (typeof type === "object") return { type: "unusable", path, mode, reason: type.unsupported };
    if (type === "directory") return { type, path, mode };
    if (type === "file") {
      const mtime = member.mtime !== 0 && Math.abs(member.mtime) <= MAX_TIME ? member.mtime : undefined;
      return { type, path, mode, size, mtime, content: { type: "member", archive, index, size, checksum: "" } };
    }
    if (linkTarget.length === 0) throw refuse(member, "is a link to nothing");
    if (!isUtf8(linkTarget))
      return { type: "unusable", path, mode, reason: "it links to a name that is not valid UTF-8" };
    if (type === "symlink") return { type: "link", path, mode, target: textOf(member, linkTarget) };
    const target = inside(member, linkTarget);
    const original = leftOut.get(target) ?? tree.items.get(target);
    if (!original || original.type === "directory") throw refuse(member, "is a hard link to no earlier file");
    // tar stores a file that it was given twice as a link to itself.
    if (original.type === "file" && target !== path) original.inode ??= String(index);
    return { ...original, path };
  }

  function enter(member: ArchiveMember, item: Item): void {
    // The tar of macOS makes these up to hold attributes. In an archive of ours they are the project's own files.
    if (appleDoubles.has(item.content) && nameOf(item.path).startsWith("._") && !isPackedByUs) {
      leftOut.set(item.path, item);
      return;
    }
    leftOut.delete(item.path);
    if (!tree.add(item)) throw refuse(member, "leads through a symlink or a file, or replaces a directory");
    if (tree.pathLength > MAX_ALL_PATHS_LENGTH)
      throw beyondLimit(`paths that are together longer than the limit of ${MAX_ALL_PATHS_LENGTH / MIB} MiB`);
  }

  let headBytes = 0;

  function onMember(member: ArchiveMember, index: number): Sink | undefined {
    const item = itemOf(member, index);
    if (index === 1)
      isPackedByUs =
        nameOf(item.path) === RELEASE_MARKER &&
        tree.find(`${item.path.slice(0, -RELEASE_MARKER.length)}install.yml`) !== undefined;
    unpacked += item.type === "file" ? item.size : 0;
    assertWithinLimits(name, unpacked, tree.items.size - 1);
    const { content } = item;
    if (content?.type !== "member" || content.index !== index) {
      enter(member, item);
      return undefined;
    }
    let [start, size] = ["", 0];
    const wanted = (): number => (headBytes < MAX_HEAD_BYTES ? headLengthFor(start) : HEAD_BYTES);
    // Holes would fill the spool, so such a member waits for a second pass.
    if (member.isSparse) content.isSparse = true;
    else content.spooledAt = spool?.length;
    hasher.reset();
    return {
      write: (bytes) => {
        for (let at = 0; at < bytes.length && start.length < wanted(); at = start.length - size)
          start += bytes.toString("latin1", at, at + wanted() - start.length);
        hasher.update(bytes);
        if (!member.isSparse) spool?.append(bytes);
        size += bytes.length;
      },
      end: () => {
        if (member.isLone && item.type === "file") [tree.isLoneFile, item.size, content.size] = [true, size, size];
        if (member.lacksMode && PROGRAM_MAGIC.some((magic) => start.startsWith(magic))) item.mode = 0o755;
        content.checksum = hasher.finish();
        tree.heads.set(content, start);
        headBytes += start.length;
        if (start.startsWith(APPLE_DOUBLE_MAGIC)) appleDoubles.add(content);
        enter(member, item);
      },
    };
  }

  await scanArchive(archive, {
    loneName,
    onMember,
    looksAhead: true,
    between: () => spool?.backlog?.then(() => false) ?? false,
  });
  archive.spool = await spool?.finish();
}
