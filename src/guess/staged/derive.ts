// Writes the install.yml that reproduces a staged tree from a project.

import { Document } from "yaml";
import type { Directories } from "../../dirs/resolve.js";
import type { Environment } from "../../dirs/variables.js";
import { RinstallError } from "../../errors.js";
import { accountsInStage } from "../../layout/staged/accounts.js";
import { isWithin } from "../../os/paths.js";
import { DirectoryTree } from "../../source/directory.js";
import { KINDS } from "../../spec/kinds.js";
import { STAGE_MARK } from "../../spec/model.js";
import { guessFacts, manifestIn, versionFrom } from "../facts.js";
import { packageTextOf } from "../spec-text.js";
import { frozenAmong } from "./frozen.js";
import { listingsOf } from "./grouping.js";
import { Lister } from "./listings.js";
import { originsOf } from "./origins.js";
import { Places } from "./places.js";
import { type Remarks, remarksOn } from "./remarks.js";
import { grouped, Trees } from "./trees.js";
import type { Listing } from "./types.js";
import { verify } from "./verify.js";
import { Vocabulary } from "./vocabulary.js";

export interface DeriveOptions {
  /** Both are real paths. */
  root: string;
  stage: string;
  name: string;
  version?: string;
  directories: Directories;
  env: Environment;
}

/** How often wrong entries are made plainer: first to `files` entries, then to ones that copy from the stage. */
const FALLBACKS = 2;

export async function deriveSpec(options: DeriveOptions): Promise<Remarks & { text: string }> {
  const { root, stage, name, version, directories, env } = options;
  if (isWithin(stage, root))
    throw new RinstallError("usage", "the project cannot be inside the staged tree", {
      hint: "run this in the project, or name it with --package-dir",
    });
  const trees = new Trees(new DirectoryTree({ project: root, isRelease: false }), stage);
  const vocabulary = new Vocabulary(directories, name, trees.staged, version);
  const places = new Places(directories, name);
  const origins = originsOf(trees, vocabulary);
  const lister = new Lister(trees, places, origins, vocabulary, await accountsInStage(stage, trees.staged.keys(), env));

  const { sources } = trees;
  const from = await manifestIn(sources);
  const declared = from && (await versionFrom(sources, from));
  const isDeclared = from && declared && vocabulary.allowsVersion(declared);
  if (isDeclared) vocabulary.version = declared;
  const setting = isDeclared ? { from } : vocabulary.version;
  const vars = vocabulary.vars.size > 0 ? vocabulary.vars : undefined;
  let listings = listingsOf(lister);
  const { facts, comment } = await guessFacts(sources, from, setting);
  for (let round = 0; ; round++) {
    const byKey = grouped(listings, ({ key }) => key);
    listings = KINDS.flatMap(({ key }) => byKey.get(key) ?? []);
    const text = textOf(name, listings, { version: setting, ...facts, vars }) + comment;
    const { entries, wrong } = await verify(listings, text, trees, directories);
    const [first] = wrong;
    if (!first) {
      const { warnings, notes } = remarksOn(trees, listings, directories);
      warnings.push(...frozenAmong(listings, entries, lister));
      const usesVersion = text.includes("@version@") || vocabulary.fillsVersion;
      if (typeof setting === "string" && usesVersion)
        warnings.push(
          `"version" stays ${setting}: raise it at each release, or read it with "version: { from: FILE }"`,
        );
      return { text, warnings, notes };
    }
    if (round === FALLBACKS)
      throw new RinstallError("invalid-destination", `no entry can install ${first.covers[0]?.path}`, {
        hint: "pass the scope and the directory flags that the tree was staged for",
      });
    listings = listings.flatMap((listing) => {
      if (!wrong.has(listing)) return listing;
      return listing.covers.map((node) => {
        if (round > 0 && origins.has(node)) origins.set(node, { file: node });
        return lister.single(node, places.plainOf(node));
      });
    });
  }
}

/** An entry takes one line, unless it has replacements or a long list to show. */
function textOf(name: string, listings: readonly Listing[], settings: object): string {
  const document = new Document();
  const entries = listings.map(({ key, fields, isFromStage }) => {
    const given = Object.values(fields).filter((value) => value !== undefined);
    const flow = !fields.replace && String(fields.exclude).length < 60;
    const value = document.createNode(given.length === 1 ? given[0] : fields, { flow, aliasDuplicateObjects: false });
    if (isFromStage) value[flow ? "comment" : "commentBefore"] = ` ${STAGE_MARK}`;
    return { key, value };
  });
  return packageTextOf(name, entries, settings);
}
