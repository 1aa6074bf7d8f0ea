import { type Directories, resolveDirectories, stateDirectoryOf } from "../../dirs/resolve.js";
import type { Scope } from "../../dirs/variables.js";
import { RinstallError, throwIfAny } from "../../errors.js";
import { selectPackages } from "../../layout/selection.js";
import type { Project } from "../../source/types.js";
import { STAGE_MARK } from "../../spec/model.js";
import { bakedPathDoubtsOf } from "./baked-paths.js";
import { completionDoubtsOf } from "./completions.js";
import { linkDoubtsOf } from "./links.js";
import { placeholderDoubtsOf } from "./placeholders.js";
import { countFiles, type Doubt, type Rehearsal, rehearse } from "./rehearse.js";
import { runPathDoubtsOf } from "./run-paths.js";

const TYPICAL_USER = { HOME: "/home/user", XDG_RUNTIME_DIR: "/run/user/1000" };

export interface Verdict {
  files: Record<Scope, number>;
  warnings: string[];
}

/** Plans both scopes with default directories, whatever this machine has installed or configured. */
export async function checkProject(project: Project, packages: string[] | undefined): Promise<Verdict> {
  const names = selectPackages(project.spec, packages).map(({ name }) => name);
  const files = { system: 0, user: 0 };
  const problems = new Map<string, RinstallError>();
  const warnings: string[] = [];
  const topics = new Set<string>();
  for (const scope of ["system", "user"] as const) {
    const directories = await resolveDirectories({ scope, env: TYPICAL_USER, cwd: "/", config: false });
    const state = stateDirectoryOf(directories, names);
    try {
      const rehearsal = await rehearse(project, directories, { packages, userExtras: true }, state);
      files[scope] = countFiles(rehearsal);
      const doubts = await doubtsOf(project, directories, rehearsal);
      const fresh = doubts.filter((doubt) => !topics.has(topicOf(doubt)));
      for (const doubt of fresh) topics.add(topicOf(doubt));
      warnings.push(...fresh.map((doubt) => describe(doubt, scope === "user" ? "in a user install, " : "")));
    } catch (error) {
      if (!(error instanceof RinstallError)) throw error;
      // The same fault shows in both scopes, with other paths in its message.
      const known = new Set([...problems.values()].map(identityOf));
      for (const problem of error.problems ?? [error])
        if (!known.has(identityOf(problem))) problems.set(problem.message + identityOf(problem), problem);
    }
  }
  throwIfAny([...problems.values()]);
  return { files, warnings: [...new Set(warnings)] };
}

/** What is valid, but will not work. */
async function doubtsOf(project: Project, directories: Directories, { plan, claims }: Rehearsal): Promise<Doubt[]> {
  const { spec, sources } = project;
  return [
    // Some start with a path, whose directory depends on the scope.
    ...plan.warnings.map((message) => ({ message, topic: message.replace(/^\/\S*\//, "") })),
    ...stageDoubtsOf(project),
    ...placeholderDoubtsOf(claims, spec.version),
    ...linkDoubtsOf(claims, directories, plan.packages.length === spec.packages.length),
    ...(await bakedPathDoubtsOf(claims, directories, sources)),
    ...(await completionDoubtsOf(claims, sources)),
    ...(await runPathDoubtsOf(claims, sources)),
  ];
}

function stageDoubtsOf({ specFile }: Project): Doubt[] {
  const message = `this source is ${STAGE_MARK}, which goes stale; point it at a file of the project, and drop the comment`;
  return (specFile?.text.split("\n") ?? []).flatMap((text, index) =>
    text.trimEnd().endsWith(`# ${STAGE_MARK}`)
      ? { message, topic: STAGE_MARK, place: { file: specFile?.name as string, line: index + 1, column: 1 } }
      : [],
  );
}

function topicOf({ place, topic }: Doubt): string {
  return `${place?.line}:${place?.column} ${topic}`;
}

function describe({ place, message }: Doubt, condition: string): string {
  return `${place ? `${place.file}:${place.line}: ` : ""}${condition}${message}`;
}

function identityOf({ code, place }: RinstallError): string {
  return `${code} ${place?.line}:${place?.column}`;
}
