import { existsSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import type { Environment } from "../dirs/variables.js";
import { parseJson, readTextFile } from "../input/text.js";
import { lineageOf } from "../paths.js";

export interface CargoOptions {
  env: Environment;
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

export interface CargoOutput {
  directory: string;
  warning?: string;
}

/** The directory that holds what cargo built for the project. */
export async function cargoOutputOf(project: string, options: CargoOptions): Promise<CargoOutput> {
  const { env } = options;
  const target: CargoOutput = env.CARGO_TARGET_DIR ? { directory: env.CARGO_TARGET_DIR } : await askCargo(project, env);
  return { ...target, directory: resolve(project, target.directory, profilePathOf(options)) };
}

/** The output's path inside the target directory. */
export function profilePathOf({ env, rustDebugTarget, rustTargetTriple }: CargoOptions): string {
  // A custom target is given as a JSON file, and its directory is named after that.
  return join(
    basename(rustTargetTriple ?? env.CARGO_BUILD_TARGET ?? "", ".json"),
    rustDebugTarget ? "debug" : "release",
  );
}

async function askCargo(project: string, env: Environment): Promise<CargoOutput> {
  const { metadata, failure } = await cargoMetadataOf(project, env);
  if (metadata) return { directory: metadata.target_directory };
  return { directory: "target", warning: failure && `cargo metadata failed, so "target" is assumed: ${failure}` };
}

/** Neither an answer nor a failure where there is no cargo or no Cargo.toml: installing what was built needs neither. */
export async function cargoMetadataOf(
  project: string,
  env: Environment,
): Promise<{ metadata?: CargoMetadata; failure?: string }> {
  if (!lineageOf(project).some((directory) => existsSync(join(directory, "Cargo.toml")))) return {};
  const { spawnSync } = await import("node:child_process");
  const user = sudoUser(env);
  const home = user?.home ?? env.HOME;
  const result = spawnSync("cargo", ["metadata", "--no-deps", "--offline", "--format-version", "1"], {
    cwd: project,
    uid: user?.uid,
    gid: user?.gid,
    encoding: "utf8",
    stdio: ["ignore", "pipe", "pipe"],
    maxBuffer: 256 * 1024 * 1024,
    env: {
      ...env,
      HOME: home,
      // sudo resets PATH, which loses a cargo that rustup installed.
      PATH: [env.PATH, user?.home && join(user.home, ".cargo/bin")].filter(Boolean).join(":"),
      CARGO_CACHE_RUSTC_INFO: "0",
      RUSTUP_AUTO_INSTALL: "0",
    },
  });
  if (result.error) return {};
  const metadata = result.status === 0 ? (parseJson(result.stdout) as CargoMetadata | undefined) : undefined;
  return metadata?.target_directory
    ? { metadata }
    : { failure: result.stderr.trim().split("\n")[0] || "it gave no target directory" };
}

/** A project can make cargo run programs of its choosing, so under sudo cargo does not run as root. */
function sudoUser({ SUDO_UID, SUDO_GID }: Environment): { uid: number; gid: number; home?: string } | undefined {
  if (process.geteuid?.() !== 0 || !/^\d+$/.test(SUDO_UID ?? "")) return undefined;
  const accounts = readTextFile("/etc/passwd")?.text.split("\n") ?? [];
  const account = accounts.map((line) => line.split(":")).find((fields) => fields[2] === SUDO_UID);
  const gid = /^\d+$/.test(SUDO_GID ?? "") ? SUDO_GID : (account?.[3] ?? SUDO_UID);
  return { uid: Number(SUDO_UID), gid: Number(gid), home: account?.[5] };
}
