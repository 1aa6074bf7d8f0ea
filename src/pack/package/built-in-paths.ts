// Programs that will look for their files somewhere else than the package puts them.

import type { Directories } from "../../dirs/resolve.js";
import { flagOf, type Variable } from "../../dirs/variables.js";
import { withBytes } from "../../layout/claim-bytes.js";
import { ownPathsOf } from "../../layout/own-paths.js";
import type { Claim } from "../../layout/types.js";
import { nameOf } from "../../os/paths.js";
import { someOf } from "../../os/printable.js";
import type { SourceTree } from "../../source/types.js";

const DEFAULT_PREFIX = "/usr/local";
const MAX_PATH_BYTES = 4096;

/** For the package's programs that name the directory `usual`, although the files of `variable` go elsewhere. */
export async function builtInPathWarnings(
  claims: readonly Claim[],
  variable: Variable,
  usual: string,
  { values }: Directories,
  sources: SourceTree,
): Promise<string[]> {
  const moved = claims.filter(({ entry }) => entry.kind.variable === variable);
  if (moved.length === 0 || values[variable]?.startsWith(usual)) return [];
  const programs = claims.filter(({ mode }) => mode & 0o111);
  const naming: string[] = [];
  for await (const [claim, bytes] of withBytes(programs, sources))
    if (bytes.includes(`/${nameOf(usual)}/`)) naming.push(claim.source);
  if (naming.length === 0) return [];
  return [
    `${someOf(naming, 2)} may look in ${usual}, but ${moved[0]?.source} goes to ${moved[0]?.path}; use @${variable}@ in a template, or pass ${flagOf(variable)} ${usual}`,
  ];
}

/** For compiled files that name one of the package's own paths as a build with the default prefix has it. */
export async function defaultPrefixWarnings(
  claims: readonly Claim[],
  compiled: Iterable<Claim>,
  sources: SourceTree,
): Promise<string[]> {
  const own = new Set(claims.flatMap(ownPathsOf));
  for await (const [claim, bytes] of withBytes(compiled, sources)) {
    for (let at = bytes.indexOf(DEFAULT_PREFIX); at >= 0; at = bytes.indexOf(DEFAULT_PREFIX, at + 1)) {
      const [named = ""] = /^(\/[\w.+-]+)+/.exec(bytes.toString("latin1", at, at + MAX_PATH_BYTES)) ?? [];
      const rest = named.slice(DEFAULT_PREFIX.length);
      const actual = [`/usr${rest}`, rest].find((path) => own.has(path));
      // A program may try both places.
      if (actual && !own.has(named) && !bytes.includes(`\0${actual}`))
        return [`${claim.source} names ${named}, but the package has ${actual}; build it for /usr and /etc`];
    }
  }
  return [];
}
