import { closeSync } from "node:fs";
import { RinstallError } from "../../errors.js";
import { createHasher } from "../../record/checksum.js";
import { ANY_NAME, type Sink, scanArchive } from "../../source/archive/scan.js";
import type { ArchiveFile, Content } from "../../source/types.js";
import type { Pauses } from "../pauses.js";
import { copyInPieces, copySpooled } from "./copy-file.js";
import { NewFile } from "./new-file.js";
import { failureOf, runCopy, type TemporaryFile } from "./temporary-file.js";

type Member = Extract<Content, { type: "member" }>;

const memberOf = ({ operation }: TemporaryFile): Member => operation.content as Member;

/** Writes those members of one archive that are not written yet. */
export async function writeMembers(files: readonly TemporaryFile[], pauses: Pauses): Promise<void> {
  const { archive } = memberOf(files[0] as TemporaryFile);
  const { spool } = archive;
  for (const file of spool === undefined ? [] : files) {
    const { spooledAt, size, checksum } = memberOf(file);
    if (file.written || spooledAt === undefined) continue;
    (
      await runCopy(file, copySpooled(spool as number, spooledAt, file.temporary, { ...file.operation, size }), pauses)
    ).checksum = checksum;
  }
  // Before the flush, which would write the spool to disk too.
  archive.spool = undefined;
  if (spool !== undefined) closeSync(spool);
  const rest = files.filter(({ written }) => !written);
  if (rest.length > 0) await streamMembers(archive, rest, pauses);
}

/** A second pass through the archive. */
async function streamMembers(archive: ArchiveFile, files: readonly TemporaryFile[], pauses: Pauses): Promise<void> {
  const waiting = new Map<number, TemporaryFile>();
  for (const file of files.toReversed()) waiting.set(memberOf(file).index, file);
  const firsts = new Map(waiting);
  const hasher = await createHasher();
  const total = files.reduce((sum, file) => sum + memberOf(file).size, 1);
  let done = 0;
  let output: NewFile | undefined;

  function sinkOf(file: TemporaryFile): Sink {
    const blaming = (work: () => void): void => {
      try {
        work();
      } catch (error) {
        throw failureOf(file.operation, error);
      }
    };
    blaming(() => {
      output = new NewFile(file.temporary, file.operation, hasher);
      output.isSparse = memberOf(file).isSparse === true;
    });
    return {
      write: (bytes) => {
        blaming(() => output?.write(bytes));
        done += bytes.length;
      },
      end: () => {
        blaming(() => {
          file.written = output?.finish();
        });
        waiting.delete(memberOf(file).index);
      },
    };
  }

  try {
    await scanArchive(archive, {
      loneName: ANY_NAME,
      onMember: (_member, index) => (waiting.has(index) ? sinkOf(waiting.get(index) as TemporaryFile) : undefined),
      between: async () => {
        if (pauses.isDue) await pauses.take("staging", done / total);
        return waiting.size === 0;
      },
    });
  } finally {
    output?.close();
  }

  for (const file of files) {
    const first = firsts.get(memberOf(file).index) as TemporaryFile;
    if (first.written?.checksum !== memberOf(file).checksum) {
      throw new RinstallError("changed-meanwhile", `${archive.name} changed after the plan was made`, {
        hint: "run the command again",
      });
    }
    // A member that goes to several places is streamed once, and copied.
    if (file !== first)
      await runCopy(file, copyInPieces(first.temporary, file.temporary, file.operation, hasher), pauses);
  }
}
