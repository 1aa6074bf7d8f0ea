import { existsSync } from "node:fs";
import { basename, join } from "node:path";
import type { Environment } from "../../dirs/variables.js";
import { ANY_PLACEHOLDER } from "../../layout/placeholders.js";
import { DirectoryTree } from "../../source/directory.js";
import { RELEASE_MARKER } from "../../source/lookup.js";
import { guessFacts, manifestIn, nameFrom, versionFrom } from "../facts.js";
import type { Found } from "../found.js";
import { destinationOf, type Guess, isProposal, type Omission, type Proposal } from "../proposal.js";
import { guessFiles } from "./all-files.js";
import { cargoManifestOf } from "./cargo.js";
import { CheckedSpec, type Settings } from "./checked-spec.js";
import { commentsOn } from "./comments.js";
import { withGlobs } from "./globs.js";
import type { Manifest } from "./manifest.js";
import { nodeManifestOf } from "./node.js";
import { survey } from "./survey.js";

/** In a desktop file, or in XML. */
const TRANSLATION = /^(Name|GenericName|Comment|Keywords)\[[\w@.-]+\]\s*=| xml:lang=/gm;

export interface ProposedSpec {
  text: string;
  entryCount: number;
  warnings: string[];
}

/** An install.yml for what the project seems to hold. `schema` is the path that editors should load. */
export async function proposeSpec(root: string, env: Environment, schema: string): Promise<ProposedSpec> {
  const manifest: Manifest = existsSync(join(root, "Cargo.toml"))
    ? await cargoManifestOf(root, env)
    : (nodeManifestOf(root) ?? { guesses: [] });
  const { cargoOutput, bundled = [], warnings = [] } = manifest;
  const sources = new DirectoryTree({ project: root, cargoOutput, isRelease: existsSync(join(root, RELEASE_MARKER)) });
  const files = survey(root);

  const manifestFile = manifest.versionFile ?? (await manifestIn(sources));
  const ownName =
    manifest.name ?? (await nameFrom(sources, manifestFile)) ?? basename(root).replace(/-v?\d+(\.\d+)+$/, "");
  const name = (await new CheckedSpec(sources, ownName, {}).add()) === undefined ? ownName : "project";
  const plainFile = files.find(({ path, head }) => /^version(\.txt)?$/i.test(path) && /^v?\d\S*\s*$/.test(head()));
  let version: Settings["version"];
  for (const from of [manifestFile, plainFile?.path])
    if (from && (await versionFrom(sources, from))) version ??= { from };
  const { facts, comment } = await guessFacts(sources, manifestFile, version);

  const isBundled = (guess: Guess): boolean =>
    (isProposal(guess) ? /^(exe|libs|libexec|includes)$/.test(guess.key) : true) &&
    bundled.includes(pathOf(guess).split("/")[0] as string);
  const found = guessFiles(files, name, version !== undefined, manifest.guesses).filter((guess) => !isBundled(guess));
  const guesses = [...manifest.guesses, ...found];

  const draft = new CheckedSpec(sources, name, { type: cargoOutput ? "rust" : undefined, version, ...facts });
  const omissions = guesses.filter((guess): guess is Omission => !isProposal(guess));
  for (const proposal of withoutCollisions(guesses.filter(isProposal), files)) {
    const reason = await draft.add(proposal);
    if (reason) omissions.push({ path: pathOf(proposal), reason });
  }
  const comments = commentsOn(withoutBuilt(omissions, draft.proposals), files);
  const text = `# yaml-language-server: $schema=${encodeURI(schema)}\n${draft.text(withGlobs(draft.proposals, sources))}${comment}${comments}`;
  return { text, entryCount: draft.proposals.length, warnings };
}

function pathOf(guess: Guess): string {
  return isProposal(guess) ? (guess.fields.src ?? guess.fields.dst ?? "") : guess.path;
}

/** tool.1.scd is not worth a word once tool.1 is listed. */
function withoutBuilt(omissions: readonly Omission[], proposals: readonly Proposal[]): Omission[] {
  const listed = proposals.filter(({ key }) => key !== "exe").map((one) => basename(pathOf(one)).replace(/\.gz$/, ""));
  return omissions.filter(({ path }) => !listed.includes(/^(.+\..+)\.\w+$/.exec(basename(path))?.[1] ?? "/"));
}

/**
 * Of two files for one destination, the one with more translations wins. Then a template with a placeholder beats a
 * copy, which may be made for some other prefix, and a copy beats any other `NAME.in`. Then the shallower wins.
 */
function withoutCollisions(proposals: readonly Proposal[], files: readonly Found[]): Proposal[] {
  const byPath = new Map(files.map((file) => [file.path, file]));
  const meritOf = ({ fields: { src = "", tmpl } }: Proposal): number => {
    const text = byPath.get(src)?.head() ?? "";
    const asTemplate = text.search(ANY_PLACEHOLDER) >= 0 ? 2 : 0;
    return 3 * (text.match(TRANSLATION)?.length ?? 0) + (tmpl ? asTemplate : 1);
  };
  const byDestination = new Map<string, Proposal>();
  for (const proposal of proposals) {
    const destination = destinationOf(proposal);
    const rival = byDestination.get(destination);
    // A manifest's own entries are no files of the survey, and stay.
    if (!rival || (byPath.has(pathOf(rival)) && meritOf(proposal) > meritOf(rival)))
      byDestination.set(destination, proposal);
  }
  return [...byDestination.values()];
}
