import { RinstallError } from "../../errors.js";
import type { ArchiveFile, Content, FetchOptions } from "../types.js";
import { checkMembersInto } from "./check-members.js";
import { isListed } from "./find-project.js";
import { assertRunnableJar } from "./jar.js";
import { ANY_NAME, type Sink, scanArchive } from "./scan.js";
import { Spool } from "./spool.js";
import { StoredFile } from "./stored-file.js";
import { ArchiveTree } from "./tree.js";

/** Checks and indexes a whole archive. Unless its files `willApply`, that writes nothing at all. */
export async function indexArchive(
  archive: ArchiveFile,
  loneName?: string,
  { willApply, env }: Partial<FetchOptions> = {},
): Promise<ArchiveTree> {
  const spool = willApply ? await Spool.open(env?.TMPDIR || "/tmp") : undefined;
  const tree: ArchiveTree = new ArchiveTree((paths) => readMembers(archive, tree, paths));
  await checkMembersInto(tree, archive, loneName, spool);
  return tree;
}

/** The same for what may be a single program too. A runnable jar is one, and not a zip of classes. */
export async function indexLoose(
  archive: ArchiveFile,
  fileName: string,
  options: Partial<FetchOptions>,
): Promise<ArchiveTree> {
  const loneName = fileName.replace(/\.(gz|xz|zst|bz2)$/, "");
  if (/\.jar$/i.test(fileName)) {
    const tree = await indexArchive(archive, loneName);
    if (!tree.isLoneFile && !isListed(tree)) {
      await assertRunnableJar(tree, fileName);
      archive.isOpaque = true;
    }
  }
  return indexArchive(archive, loneName, options);
}

async function readMembers(archive: ArchiveFile, tree: ArchiveTree, paths: string[]): Promise<Buffer[]> {
  const members = paths.map((path) => tree.contentOf({ path }) as Extract<Content, { type: "member" }>);
  const { spool } = archive;
  if (spool !== undefined && members.every(({ spooledAt }) => spooledAt !== undefined)) {
    const file = await StoredFile.open({ name: archive.name, file: spool });
    return Promise.all(members.map(({ spooledAt, size }) => file.read(spooledAt as number, size)));
  }
  const indexes = members.map(({ index }) => index);
  const wanted = new Set(indexes);
  const contents = new Map<number, Buffer>();
  const onMember = (_member: unknown, index: number): Sink | undefined => {
    const pieces: Buffer[] = [];
    return wanted.has(index)
      ? { write: (bytes) => pieces.push(bytes), end: () => contents.set(index, Buffer.concat(pieces)) }
      : undefined;
  };
  if (wanted.size > 0)
    await scanArchive(archive, { loneName: ANY_NAME, onMember, between: () => contents.size === wanted.size });
  if (contents.size < wanted.size) {
    throw new RinstallError("changed-meanwhile", `${archive.name} changed while it was being read`, {
      hint: "run the command again",
    });
  }
  return indexes.map((index) => contents.get(index) as Buffer);
}
