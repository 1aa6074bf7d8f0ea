import { resolveDirectories, stateDirectoryOf } from "../dirs/resolve.js";
import type { Scope } from "../dirs/variables.js";
import { RinstallError, throwIfAny } from "../errors.js";
import { selectPackages } from "../layout/selection.js";
import type { Project } from "../source/types.js";
import { countFiles, rehearse } from "./rehearse.js";

const TYPICAL_USER = { HOME: "/home/user", XDG_RUNTIME_DIR: "/run/user/1000" };

/** Plans both scopes with default directories, whatever this machine has installed or configured. Counts the files. */
export async function checkProject(project: Project, packages: string[] | undefined): Promise<Record<Scope, number>> {
  const names = selectPackages(project.spec, packages).map(({ name }) => name);
  const counts = { system: 0, user: 0 };
  const problems = new Map<string, RinstallError>();
  for (const scope of ["system", "user"] as const) {
    const directories = await resolveDirectories({ scope, env: TYPICAL_USER, cwd: "/", config: false });
    const state = stateDirectoryOf(directories, names);
    try {
      const rehearsal = await rehearse(project, directories, { packages, userExtras: true }, state);
      counts[scope] = countFiles(rehearsal);
    } catch (error) {
      if (!(error instanceof RinstallError)) throw error;
      // The same fault shows in both scopes, with other paths in its message.
      const known = new Set([...problems.values()].map(identityOf));
      for (const problem of error.problems ?? [error])
        if (!known.has(identityOf(problem))) problems.set(problem.message + identityOf(problem), problem);
    }
  }
  throwIfAny([...problems.values()]);
  return counts;
}

function identityOf({ code, place }: RinstallError): string {
  return `${code} ${place?.line}:${place?.column}`;
}
