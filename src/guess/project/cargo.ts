// What cargo builds for a project.
import { existsSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import type { Environment } from "../../dirs/variables.js";
import { isWithin, nameOf } from "../../os/paths.js";
import { type CargoMetadata, cargoMetadataOf, cargoOutputOf } from "../../source/cargo/output.js";
import { DirectoryTree } from "../../source/directory.js";
import { type Guess, isProposal, omit } from "../proposal.js";
import type { Manifest } from "./manifest.js";
import { guessAlone } from "./single-file.js";
import { survey } from "./survey.js";

type Crate = CargoMetadata["packages"][number] & { id?: string };
/** cargo names its default members from 1.71 on. */
type Workspace = { packages: Crate[]; workspace_default_members?: string[] };

export async function cargoManifestOf(root: string, env: Environment): Promise<Manifest> {
  const { metadata, failure = "there is no cargo on PATH" } = await cargoMetadataOf(root, env);
  const { directory: cargoOutput, doubts } = await cargoOutputOf(root, { env, cwd: root });
  if (!metadata) {
    const programs = survey(cargoOutput).filter(
      (file) => !file.directory && file.isExecutable && !file.name.includes("."),
    );
    return {
      cargoOutput,
      versionFile: "Cargo.toml",
      guesses: programs.map(({ name }) => ({ key: "exe", fields: { src: name } })),
      warnings: [`cargo could not name the programs, so those in ${relative(root, cargoOutput)} are taken: ${failure}`],
    };
  }
  const { packages, workspace_default_members: defaults }: Workspace = metadata;
  const crates = packages.filter(
    ({ manifest_path }) => isWithin(root, manifest_path) && !/\/(xtask|fuzz)\/Cargo.toml$/.test(manifest_path),
  );
  const members = crates.filter(({ id = "" }) => defaults?.includes(id) ?? true);
  const withPrograms = members.filter(({ targets }) => targets.some(({ kind }) => kind.includes("bin")));
  const main =
    crates.find(({ manifest_path }) => dirname(manifest_path) === root) ??
    (withPrograms.length === 1 ? withPrograms[0] : undefined);
  return {
    cargoOutput,
    name: main?.name,
    versionFile: main ? relative(root, main.manifest_path) : "Cargo.toml",
    guesses: [
      ...crates.flatMap((crate) => targetsOf(crate, members.includes(crate), cargoOutput)),
      ...members.flatMap((crate) => generatedBy(crate, cargoOutput)),
    ],
    warnings: doubts,
  };
}

function targetsOf({ targets }: Crate, isDefault: boolean, output: string): Guess[] {
  return targets.flatMap(({ name, kind, "required-features": features }): Guess | [] => {
    const isProgram = kind.includes("bin");
    if (!isProgram && !kind.includes("cdylib")) return [];
    const src = isProgram ? name : `lib${name.replaceAll("-", "_")}.${process.platform === "darwin" ? "dylib" : "so"}`;
    const key = isProgram ? "exe" : "libs";
    if (!isDefault) return omit({ path: src }, "not among cargo's default members");
    if (!existsSync(join(output, src)))
      return omit(
        { path: src },
        `not built; run "cargo build --release${features?.length ? ` --features ${features}` : ""}" first`,
      );
    return { key, fields: { src, optional: features?.length ? true : undefined } };
  });
}

/** The pages and completions that the crate's build script wrote, in a directory whose name changes. */
function generatedBy({ name }: Crate, output: string): Guess[] {
  const builds = new DirectoryTree({ project: output, isRelease: false })
    .list(join(output, "build"))
    .filter(({ path }) => nameOf(path).replace(/-[\da-f]{16}$/, "") === name);
  return builds
    .flatMap(({ path }) => survey(join(path, "out")))
    .flatMap((file) => {
      const guess = guessAlone(file, false);
      if (!guess || !isProposal(guess) || !/^(man|completions)/.test(guess.key)) return [];
      return { ...guess, fields: { ...guess.fields, src: `build/${name}-*/out/${file.path}`, flatten: true } };
    });
}
