import { RinstallError } from "../../errors.js";
import { createHasher } from "../../record/checksum.js";
import { type Sink, scanArchive } from "../../source/archive/tar.js";
import type { Content } from "../../source/types.js";
import type { Pace } from "../pauses.js";
import { failureOf, type Job, runCopy } from "./staged-file.js";
import { copyInPieces, NewFile } from "./write.js";

type Member = Extract<Content, { type: "member" }>;

/** Stages the members of one archive as it streams past. */
export async function stageMembers(jobs: readonly Job[], pace: Pace): Promise<void> {
  const memberOf = ({ operation }: Job): Member => operation.content as Member;
  const { archive } = memberOf(jobs[0] as Job);
  const waiting = new Map<number, Job>();
  for (const job of jobs.toReversed()) waiting.set(memberOf(job).index, job);
  const firsts = new Map(waiting);
  const hasher = await createHasher();
  const total = jobs.reduce((sum, job) => sum + memberOf(job).size, 1);
  let done = 0;
  let file: NewFile | undefined;

  function sinkOf(job: Job): Sink {
    const blaming = (work: () => void): void => {
      try {
        work();
      } catch (error) {
        throw failureOf(job.operation, error);
      }
    };
    blaming(() => {
      file = new NewFile(job.staged, job.operation, hasher);
    });
    return {
      write: (bytes) => {
        blaming(() => file?.write(bytes));
        done += bytes.length;
      },
      end: () => {
        blaming(() => {
          job.written = file?.finish();
        });
        waiting.delete(memberOf(job).index);
      },
    };
  }

  try {
    await scanArchive(archive, archive, {
      onMember: ({ index }) => (waiting.has(index) ? sinkOf(waiting.get(index) as Job) : undefined),
      between: async () => {
        if (pace.isDue) await pace.pause("staging", done / total);
        return waiting.size === 0;
      },
    });
  } finally {
    file?.close();
  }

  for (const job of jobs) {
    const first = firsts.get(memberOf(job).index) as Job;
    if (first.written?.checksum !== memberOf(job).checksum) {
      throw new RinstallError("changed-meanwhile", `${archive} changed after the plan was made`, {
        hint: "run the command again",
      });
    }
    // A member that goes to several places is streamed once, and copied.
    if (job !== first) await runCopy(job, copyInPieces(first.staged, job.staged, job.operation, hasher), pace);
  }
}
