import { existsSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import type { Environment } from "../../dirs/variables.js";
import { parseJson } from "../../input/text.js";
import { lineageOf } from "../../os/paths.js";
import { type Cargo, cargoIn } from "./process.js";
import { tripleOf } from "./triple.js";

export interface CargoOptions {
  env: Environment;
  cwd: string;
  rustDebugTarget?: boolean;
  rustTargetTriple?: string;
}

/** The part of `cargo metadata --format-version 1` that we read. */
export interface CargoMetadata {
  target_directory: string;
  packages: {
    name: string;
    manifest_path: string;
    targets: { name: string; kind: string[]; "required-features"?: string[] }[];
  }[];
}

interface MetadataAnswer {
  metadata?: CargoMetadata;
  failure?: string;
}

interface CargoOutput {
  directory: string;
  /** What cargo could not tell, so that the directory is a guess. */
  doubts: string[];
}

/** cargo takes these from its working directory, and we start it in the project. */
const PATH_VARIABLES = ["CARGO_TARGET_DIR", "CARGO_BUILD_TARGET_DIR", "CARGO_HOME", "RUSTUP_HOME"];

/** The directory that holds what cargo built for the project. */
export async function cargoOutputOf(project: string, options: CargoOptions): Promise<CargoOutput> {
  const env = { ...options.env };
  for (const name of PATH_VARIABLES) env[name] &&= resolve(options.cwd, env[name]);
  const cargo = await cargoIn(project, env);
  const { metadata, failure } = env.CARGO_TARGET_DIR ? {} : metadataFrom(cargo, project);
  const target = env.CARGO_TARGET_DIR || metadata?.target_directory || env.CARGO_BUILD_TARGET_DIR || "target";
  const { triple, warning } = tripleOf(project, cargo, givenTripleOf(options));
  return {
    directory: resolve(project, target, profilePathOf(options, triple)),
    doubts: [failure && `cargo metadata failed, so "${target}" is assumed: ${failure}`, warning].flatMap(
      (doubt) => doubt ?? [],
    ),
  };
}

/** The output's path inside the target directory. */
export function profilePathOf(options: CargoOptions, triple: string | undefined = givenTripleOf(options)): string {
  // A custom target is given as a JSON file, and its directory is named after that.
  return join(basename(triple ?? "", ".json"), options.rustDebugTarget ? "debug" : "release");
}

function givenTripleOf({ rustTargetTriple, env }: CargoOptions): string | undefined {
  return rustTargetTriple ?? (env.CARGO_BUILD_TARGET || undefined);
}

/** Neither an answer nor a failure where there is no cargo or no Cargo.toml: installing what was built needs neither. */
export async function cargoMetadataOf(project: string, env: Environment): Promise<MetadataAnswer> {
  return metadataFrom(await cargoIn(project, env), project);
}

function metadataFrom(cargo: Cargo, project: string): MetadataAnswer {
  if (!lineageOf(project).some((directory) => existsSync(join(directory, "Cargo.toml")))) return {};
  const { stdout, failure } = cargo.ask(["metadata", "--no-deps", "--offline", "--format-version", "1"]);
  if (stdout === undefined) return { failure };
  const metadata = parseJson(stdout) as CargoMetadata | undefined;
  return metadata?.target_directory ? { metadata } : { failure: "it gave no target directory" };
}
