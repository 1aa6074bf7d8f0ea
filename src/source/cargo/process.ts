// Starting cargo. A project can make it run programs of its choosing, so it never runs as root on a user's behalf.
import { join, resolve } from "node:path";
import type { Environment } from "../../dirs/variables.js";
import { systemError } from "../../errors.js";
import { type Account, accountOfInvoker, invokerOf } from "../../os/accounts.js";
import { absoluteDirectoriesOf, findProgram, withAbsolutePath } from "../../os/programs.js";

const SHOWN_LINES = 5;

/** Neither of these where there is no cargo: installing what was built does not need it. */
interface CargoAnswer {
  stdout?: string;
  failure?: string;
}

export interface Cargo {
  /** Where its own configuration is. */
  home?: string;
  ask(words: string[], more?: Environment): CargoAnswer;
}

export async function cargoIn(project: string, env: Environment): Promise<Cargo> {
  const invoker = invokerOf(env);
  const user = invoker && (await accountOfInvoker(invoker, env));
  if (invoker && !user)
    return { ask: () => ({ failure: `${invoker.through} names the unknown user ${invoker.user}` }) };
  const { spawnSync } = await import("node:child_process");
  const own = environmentFor(user, env);
  const programs = absoluteDirectoriesOf(own.PATH).flatMap((directory) => findProgram("cargo", [directory]) ?? []);

  function ask(words: string[], more?: Environment): CargoAnswer {
    let failure: string | undefined;
    // Root may find a cargo that the user cannot run.
    for (const program of programs) {
      // With a uid, Node also drops the supplementary groups.
      const { error, status, signal, stdout, stderr } = spawnSync(program, words, {
        cwd: project,
        uid: user?.uid,
        gid: user?.gid,
        encoding: "utf8",
        stdio: ["ignore", "pipe", "pipe"],
        maxBuffer: 256 * 1024 * 1024,
        env: { ...own, ...more },
      });
      if (status === 0) return { stdout };
      if (!error) return { failure: complaintIn(stderr) || `it ended with ${signal ?? `status ${status}`}` };
      failure ??= systemError(`run ${program}`, error).message;
    }
    return { failure };
  }

  const home = own.CARGO_HOME || (own.HOME && join(own.HOME, ".cargo"));
  return { home: home && resolve(project, home), ask };
}

function environmentFor(user: Account | undefined, env: Environment): Environment {
  // Becoming root resets PATH, which loses the cargo that rustup installed and that built the project.
  const usersOwn = user?.home ? [join(user.home, ".cargo/bin")] : [];
  return withAbsolutePath({
    ...env,
    HOME: user?.home ?? env.HOME,
    PATH: [...usersOwn, ...absoluteDirectoriesOf(env.PATH)].join(":"),
    CARGO_CACHE_RUSTC_INFO: "0",
    CARGO_TERM_COLOR: "never",
    RUSTUP_AUTO_INSTALL: "0",
  });
}

/** Warnings may come before the error, and its cause comes on the lines after it. */
function complaintIn(stderr: string): string {
  const lines = stderr.slice(Math.max(0, stderr.search(/^error\b/m))).split("\n");
  return lines
    .map((line) => line.trim())
    .filter(Boolean)
    .slice(0, SHOWN_LINES)
    .join(" ");
}
