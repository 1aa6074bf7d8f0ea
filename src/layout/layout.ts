import type { Directories } from "../dirs/resolve.js";
import type { Environment } from "../dirs/variables.js";
import type { RinstallError } from "../errors.js";
import { isWithin, type Locate } from "../os/paths.js";
import type { Project } from "../source/types.js";
import { claimsOf } from "./claims.js";
import { Selection, type SelectionOptions, selectPackages, type Target } from "./selection.js";
import { misreadingsOf } from "./template-warnings.js";
import type { Claim } from "./types.js";

export interface LayoutOptions extends SelectionOptions {
  env: Environment;
  /** The destdir's location, if there is one. */
  destdir?: string;
  /** A staged tree that is no source, even inside a source directory. By default the destdir. */
  skip?: string;
  locate: Locate;
  /** By default this machine. Another has its own accounts, so owners stay names. */
  target?: Target;
}

export interface Findings {
  problems: RinstallError[];
  warnings: string[];
  notes: string[];
}

/** Everything that the selected packages want, and where. What is wrong or worth a word goes to `findings`. */
export async function layOutProject(
  { spec, sources, guess }: Project,
  directories: Directories,
  options: LayoutOptions,
  findings: Findings,
): Promise<Claim[]> {
  const { problems, warnings, notes } = findings;
  const { env, destdir, skip = destdir, locate, target } = options;
  const packages = selectPackages(spec, options.packages);
  const selection = await Selection.of(directories.scope, spec.version, options, target);
  const excluded: string[] = [];
  // An author's link may be meant for a file that the user brings, but a guessed one is not.
  const onExcluded = guess && ((path: string) => void excluded.push(path));
  let claims = await claimsOf(sources, packages, directories, selection, { problems, skip, locate, onExcluded });
  if (excluded.length > 0) claims = (await import("./excluded-links.js")).withoutLinksTo(excluded, claims, locate);
  warnings.push(...misreadingsOf(claims));
  notes.push(...selection.notes(directories.values.datarootdir));

  const owned = claims.filter(({ entry }) => entry.owner !== undefined || entry.group !== undefined);
  if (owned.length > 0 && !target)
    warnings.push(...(await (await import("./owners.js")).resolveOwners(owned, env, destdir !== undefined, problems)));

  for (const pkg of packages) {
    if (!pkg.stage) continue;
    const [{ stagedClaimsOf }, { stagedWarningsOf }] = await Promise.all([
      import("./staged/claims.js"),
      import("./staged/warnings.js"),
    ]);
    const found = stagedClaimsOf(sources, pkg, pkg.stage.root, {
      problems,
      notes,
      excludes: selection.excludes,
      directories,
    });
    const meantFor = destdir === undefined && directories.scope === "user" ? env.HOME : undefined;
    warnings.push(
      ...stagedWarningsOf(
        found,
        pkg.stage.stagedAt,
        meantFor,
        target ? "its owner, by default root" : "whoever installs it",
      ),
    );
    const { prefix } = directories.values;
    if (
      !target &&
      directories.settings.prefix.origin === "flag" &&
      prefix &&
      !found.some(({ path }) => isWithin(prefix, path))
    )
      notes.push(`--prefix only places the record: a staged tree goes where it was built for`);
    claims = claims.concat(found);
  }
  warnings.push(...selection.warnings(packages.some(({ stage }) => stage)));
  return claims;
}
