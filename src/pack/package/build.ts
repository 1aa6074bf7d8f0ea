// Building all of a project's packages in one format.

import { posix } from "node:path";
import { bytesOf } from "../../layout/claim-bytes.js";
import type { Claim } from "../../layout/types.js";
import { unlistedClaim } from "../../layout/unlisted.js";
import { nameOf, parentOf } from "../../os/paths.js";
import { fullVersionOf } from "./about.js";
import type { Architecture } from "./architecture.js";
import { INTERPRETERS } from "./habits.js";
import type { PackageLayout } from "./layouts.js";
import { packFiles } from "./parcel.js";
import { addDependency } from "./relations.js";
import { standardDirectoriesOf } from "./standard-directories.js";
import { stepsOf } from "./steps.js";
import type { About, Format, Parcel, Workshop } from "./types.js";

export interface Built {
  /** As in install.yml. */
  package: string;
  format: string;
  /** These three as the package manager has them. */
  name: string;
  version: string;
  architecture: string;
  fileName: string;
  location: string;
}

export async function buildPackages(
  format: Format,
  abouts: readonly About[],
  layout: PackageLayout,
  common: Omit<Workshop, "directory">,
): Promise<Built[]> {
  const workshops = new Map<Parcel, Workshop>();
  for (const [index, about] of abouts.entries()) {
    const workshop = {
      ...common,
      directory: common.scratch.makeDirectory(`${common.scratch.path}/${format.name}-${index}`),
    };
    workshops.set(await parcelOf(format, about, layout, workshop), workshop);
  }
  const built: Built[] = [];
  for (const [parcel, workshop] of workshops) {
    const { about, architecture } = parcel;
    const location = await format.write(
      parcel,
      [...workshops.keys()].filter((other) => other !== parcel),
      workshop,
    );
    const [version, fileName] = [fullVersionOf(about), format.fileNameOf(about, architecture)];
    built.push({
      package: about.ownName,
      format: format.name,
      name: about.name,
      version,
      architecture,
      fileName,
      location,
    });
  }
  return built;
}

async function parcelOf(format: Format, about: About, layout: PackageLayout, workshop: Workshop): Promise<Parcel> {
  const { ownName, time } = about;
  const own = layout.claims.filter((claim) => claim.package === ownName);
  const helpers = {
    read: (claims: readonly Claim[]) => bytesOf(claims, layout.sources),
    generated: (path: string, bytes: Buffer) =>
      unlistedClaim(ownName, path, "a generated file", { type: "bytes", bytes }),
  };
  const claims = (await format.complete?.(about, own, helpers)) ?? own;
  const isStandard = standardDirectoriesOf(layout.directories, format.habits);
  const compiled = new Set(own.filter((claim) => layout.compiled.has(claim)).map(({ path }) => path));
  const root = workshop.scratch.makeDirectory(`${workshop.directory}/root`);
  const files = await packFiles(
    claims,
    root,
    { time, compiled, isStandard: (path) => isStandard(path, ownName) },
    workshop,
  );
  const steps = stepsOf(ownName, root, files, workshop.warnings);

  if (steps.accounts.length > 0) addDependency(about, format.habits.accountTools);
  const commands = own.filter(
    ({ path }) => /\/(s?bin|libexec)$/.test(parentOf(path)) && isStandard(parentOf(path), ownName),
  );
  const byPath = new Map(own.map((claim) => [claim.path, claim]));
  for (const command of commands) {
    const { path, content, runs } = command;
    const script = byPath.get(
      content?.type === "link" ? posix.resolve(parentOf(path), content.target) : (runs ?? path),
    );
    const interpreter = (script && layout.interpreters.get(script)) ?? "";
    // A release may bring its own.
    if (
      Object.hasOwn(INTERPRETERS, interpreter) &&
      !own.some((each) => each.mode & 0o111 && nameOf(each.path) === interpreter)
    )
      addDependency(about, INTERPRETERS[interpreter]?.[format.name]);
  }
  return { about, architecture: (layout.architectures.get(ownName) as Architecture)[format.name], root, files, steps };
}
