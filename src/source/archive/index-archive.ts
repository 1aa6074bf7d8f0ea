import { RinstallError } from "../../errors.js";
import type { ArchiveFile } from "../types.js";
import { ANY_NAME, type Sink, scanArchive } from "./scan.js";
import { surveyInto } from "./survey.js";
import { ArchiveTree } from "./tree.js";

/** Checks and indexes a whole archive without unpacking it, so that even a dry run writes nothing. */
export async function indexArchive(archive: ArchiveFile, loneName?: string): Promise<ArchiveTree> {
  const tree: ArchiveTree = new ArchiveTree((paths) => readMembers(archive, tree, paths));
  await surveyInto(tree, archive, loneName);
  return tree;
}

async function readMembers(archive: ArchiveFile, tree: ArchiveTree, paths: string[]): Promise<Buffer[]> {
  const indexes = paths.map((path) => (tree.contentOf({ path }) as { index: number }).index);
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
