// Opening a release that has no install.yml.

import { guessRelease, type ReleaseOptions } from "../guess/release/guess-release.js";
import type { Origin } from "../record/model.js";
import type { Project, SourceTree } from "../source/types.js";
import { parseSpec } from "../spec/parse.js";

/** `before` is what is known of the source already. */
export async function guessedProject(
  tree: SourceTree,
  top: string,
  options: ReleaseOptions,
  before: { origin: Origin | Promise<Origin>; notes: string[] },
): Promise<Project> {
  const { text, root, name, version, commands, notes, warnings } = await guessRelease(tree, top, options);
  const specFile = { name: "the guessed install.yml", text, lossy: false };
  const spec = await parseSpec(specFile);
  for (const pkg of spec.packages) pkg.version ??= version;
  spec.warnings.push(...warnings);
  tree.roots = { project: root, isRelease: false };
  const { bin } = options;
  return {
    name: specFile.name,
    spec,
    specFile,
    sources: tree,
    origin: { ...(await before.origin), layout: "guessed", bin: bin?.length ? [...bin] : undefined },
    notes: [...before.notes, ...notes],
    guess: {
      name,
      isNamed: options.name !== undefined,
      commands,
      bin,
      again: (choices) => guessedProject(tree, top, { ...options, ...choices }, before),
    },
  };
}
