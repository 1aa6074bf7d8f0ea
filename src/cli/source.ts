import { RinstallError } from "../errors.js";
import { MIB } from "../input/text.js";
import type { ProjectOptions } from "../source/project.js";
import type { FetchOptions, Project } from "../source/types.js";
import { openSource } from "../verbs/open.js";
import { interruptibly } from "./carry-out.js";
import type { Context, Values } from "./command.js";
import { whileReading } from "./report/progress-bar.js";
import type { Terminal } from "./report/terminal.js";
import { contradiction, type OTHER_SOURCE_FLAGS, type PROJECT_FLAGS, type SOURCE_FLAGS } from "./shared-flags.js";

type SourceValues = Values<typeof SOURCE_FLAGS & typeof OTHER_SOURCE_FLAGS & typeof PROJECT_FLAGS>;

export function projectOptionsFrom(flags: Values<typeof PROJECT_FLAGS>, { cwd, env }: Context): ProjectOptions {
  const { packageDir, rustDebugTarget, rustTargetTriple } = flags;
  return { cwd, env, packageDir, rustDebugTarget, rustTargetTriple };
}

/** Opens what the operand or a flag names; by default, the project in the working directory. */
export async function projectFrom(
  flags: SourceValues,
  operand: string | undefined,
  context: Context,
  willApply?: boolean,
): Promise<Project> {
  const ways = {
    "--tarball": flags.tarball,
    "--package-dir": flags.packageDir,
    "--staged": flags.staged,
    "a source": operand,
  };
  const [one, other] = Object.entries(ways).flatMap(([way, value]) => (value === undefined ? [] : way));
  if (one && other) throw contradiction(one, other);
  const options = {
    ...projectOptionsFrom(flags, context),
    tarball: flags.tarball,
    name: flags.name,
    version: flags.version,
    sha256: flags.sha256,
    asset: flags.asset,
    bin: flags.bin,
    willApply,
    source: operand ?? flags.staged,
    set: Object.fromEntries((flags.set ?? []).map(assignmentOf)),
    isStaged: flags.staged !== undefined,
    whileDownloading: downloadWatcherFor(context.terminal),
  };
  return whileReading(context.terminal, () => openSource(options));
}

export function downloadWatcherFor(terminal: Terminal): FetchOptions["whileDownloading"] {
  return (work) =>
    interruptibly(terminal, {}, ({ signal, onProgress }) =>
      work({
        signal,
        // Without a known length, the bar creeps towards its end.
        onProgress: (received, total) =>
          onProgress?.({ phase: "downloading", fraction: received / (total || received + 32 * MIB) }),
      }),
    );
}

function assignmentOf(word: string, index: number): [name: string, value: string] {
  const at = word.indexOf("=");
  if (at > 0) return [word.slice(0, at), word.slice(at + 1)];
  // The word may be a password that lost its name.
  throw new RinstallError("usage", `--set number ${index + 1} is not NAME=VALUE`, { hint: "put an = between the two" });
}
