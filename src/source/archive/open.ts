import { statSync } from "node:fs";
import { posix, resolve } from "node:path";
import { ABSENT, RinstallError, tolerating } from "../../errors.js";
import { assertSize, decodeText } from "../../input/text.js";
import { childOf, nameOf } from "../../paths.js";
import { createHasher } from "../../record/checksum.js";
import { parseSpec } from "../../spec/parse.js";
import { profilePathOf } from "../cargo.js";
import { RELEASE_MARKER } from "../lookup.js";
import { type ProjectOptions, SPEC_PATHS } from "../project.js";
import type { FileSource, Project } from "../types.js";
import { assertWithinLimits, type Sink, scanArchive, type TarMember } from "./tar.js";
import { ArchiveTree, type Item } from "./tree.js";

const MAX_PATH_LENGTH = 4095;

/** Checks and indexes a whole archive without unpacking it, so that even a dry run writes nothing. */
export async function openArchive(name: string, options: ProjectOptions): Promise<Project> {
  const archive = resolve(options.cwd, name);
  const stats = tolerating(ABSENT, () => statSync(archive));
  if (!stats?.isFile()) {
    throw new RinstallError("not-found", `the archive ${name} ${stats ? "is not a regular file" : "does not exist"}`, {
      hint: "give --tarball a file; it is read twice, so a pipe will not do",
    });
  }
  const tree: ArchiveTree = new ArchiveTree((paths) => readMembers(archive, name, tree, paths));
  await indexInto(tree, archive, name);

  const { project, spec: specSource } = findSpec(tree, name);
  const isRelease = tree.items.has(childOf(project, RELEASE_MARKER));
  tree.roots = { project, isRelease, cargoOutput: posix.join(project, "target", profilePathOf(options)) };
  const specName = `${name}:${specSource.path.slice(1)}`;
  assertSize(specName, specSource.size);
  const [bytes] = await tree.read([specSource.path]);
  const specFile = decodeText(bytes as Buffer, specName);
  return { spec: await parseSpec(specFile), specFile, specPath: specSource.path, sources: tree };
}

async function indexInto(tree: ArchiveTree, archive: string, name: string): Promise<void> {
  const hasher = await createHasher();
  let unpacked = 0;

  function refuse({ path }: TarMember, problem: string): RinstallError {
    return new RinstallError("invalid-archive", `the member ${path} of ${name} ${problem}`, {
      hint: "do not trust this archive; make or fetch it again",
    });
  }

  function inside(member: TarMember, path: string): string {
    if (path.startsWith("/") || path.split("/").includes("..")) throw refuse(member, "leads out of the archive");
    if (path.length > MAX_PATH_LENGTH) throw refuse(member, "has too long a path");
    return posix.resolve("/", path);
  }

  function itemOf(member: TarMember): Item {
    const { index, type, mode, size, linkTarget = "" } = member;
    const path = inside(member, member.path);
    if (type === "Directory") return { type: "directory", path, mode };
    if (`${path}${linkTarget}`.includes("\uFFFD"))
      return { type: "unusable", path, mode, reason: "its name is not valid UTF-8" };
    if (type === "SymbolicLink") return { type: "link", path, mode, target: linkTarget };
    if (type === "Link") {
      const original = tree.items.get(inside(member, linkTarget));
      if (!original || original.type === "directory") throw refuse(member, "is a hard link to no earlier file");
      return { ...original, path };
    }
    if (!["File", "OldFile", "ContiguousFile"].includes(type))
      return { type: "unusable", path, mode, reason: "it is a device, FIFO or sparse file" };
    return { type: "file", path, mode, size, content: { type: "member", archive, index, size, checksum: "" } };
  }

  function onMember(member: TarMember): Sink | undefined {
    const item = itemOf(member);
    unpacked += item.type === "file" ? item.size : 0;
    assertWithinLimits(name, unpacked, tree.items.size - 1);
    if (!tree.add(item)) throw refuse(member, "leads through a symlink or a file, or replaces a directory");
    const { content } = item;
    if (content?.type !== "member" || content.index !== member.index) return undefined;
    hasher.reset();
    return {
      write: (bytes) => hasher.update(bytes),
      end: () => {
        content.checksum = hasher.finish();
      },
    };
  }

  await scanArchive(archive, name, { onMember });
}

/** The project is the shallowest directory with an install.yml, as there may or may not be a top directory. */
function findSpec(tree: ArchiveTree, name: string): { project: string; spec: FileSource } {
  const depthOf = (path: string): number => (path === "/" ? 0 : path.split("/").length);
  const projects = [...tree.items.keys()]
    .filter((path) => nameOf(path) === "install.yml")
    .map((path) => path.replace(/(\/\.package)?\/install\.yml$/, "") || "/");
  const [project, other] = [...new Set(projects)].sort((a, b) => depthOf(a) - depthOf(b));
  const spec = SPEC_PATHS.map((path) => tree.find(childOf(project ?? "/", path))).find((item) => item?.type === "file");
  if (project && spec?.type === "file" && (!other || depthOf(other) > depthOf(project))) return { project, spec };
  throw new RinstallError("invalid-archive", `${name} holds ${spec && other ? "several projects" : "no install.yml"}`, {
    hint: 'make the archive with "rinstall tarball"',
  });
}

async function readMembers(archive: string, name: string, tree: ArchiveTree, paths: string[]): Promise<Buffer[]> {
  const indexes = paths.map((path) => (tree.contentOf({ path }) as { index: number }).index);
  const wanted = new Set(indexes);
  const contents = new Map<number, Buffer>();
  const onMember = ({ index }: TarMember): Sink | undefined => {
    const pieces: Buffer[] = [];
    return wanted.has(index)
      ? { write: (bytes) => pieces.push(bytes), end: () => contents.set(index, Buffer.concat(pieces)) }
      : undefined;
  };
  if (wanted.size > 0) await scanArchive(archive, name, { onMember, between: () => contents.size === wanted.size });
  if (contents.size < wanted.size) {
    throw new RinstallError("changed-meanwhile", `${name} changed while it was being read`, {
      hint: "run the command again",
    });
  }
  return indexes.map((index) => contents.get(index) as Buffer);
}
