// The target that cargo builds for. With one, cargo leaves target/release alone, and what lies there is stale.
import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { RinstallError } from "../../errors.js";
import { parseJson } from "../../input/text.js";
import { lineageOf } from "../../os/paths.js";
import type { Cargo } from "./process.js";

const HINT = "name the one to install with --rust-target-triple";
const MAY_SET_TARGET = /^[^#\n]*?(?:(?<![\w-])(?:target|include)["']?[ \t]*=|\[\[include\]\])/m;

interface Triple {
  triple?: string;
  warning?: string;
}

/** @param given The triple from the flag or the environment, which beats cargo's configuration. */
export function tripleOf(project: string, cargo: Cargo, given: string | undefined): Triple {
  const { targets, warning } = given === undefined ? configuredTargetsOf(project, cargo) : { targets: [given] };
  const triples = [...new Set(targets.map((target) => (target === "host-tuple" ? hostOf(cargo) : target)))];
  if (triples.length <= 1) return { triple: triples[0], warning };
  throw new RinstallError("usage", `cargo's build.target has several targets: ${triples.join(", ")}`, { hint: HINT });
}

function configuredTargetsOf(project: string, cargo: Cargo): { targets: string[]; warning?: string } {
  const directories = [...lineageOf(project), "/"].map((directory) => join(directory, ".cargo"));
  const file = [...directories, ...(cargo.home ? [cargo.home] : [])]
    .flatMap((directory) => [join(directory, "config"), join(directory, "config.toml")])
    .find(maySetTarget);
  if (!file) return { targets: [] };
  // Only `cargo config` tells how the files merge. It is unstable, and this variable opens it on a stable cargo.
  const { stdout, failure = "cargo is not installed" } = cargo.ask(
    ["-Zunstable-options", "config", "get", "--format", "json-value", "build.target"],
    { RUSTC_BOOTSTRAP: "1", CARGO_BUILD_TARGET: undefined },
  );
  if (stdout !== undefined) return { targets: [parseJson(stdout)].flat().filter((item) => typeof item === "string") };
  if (failure.includes("is not set")) return { targets: [] };
  return {
    targets: [],
    warning: `cannot tell whether ${file} sets build.target; if it does, pass --rust-target-triple: ${failure}`,
  };
}

function maySetTarget(path: string): boolean {
  try {
    return statSync(path).isFile() && MAY_SET_TARGET.test(readFileSync(path, "utf8"));
  } catch {
    return false; // Absent, or closed to cargo as well.
  }
}

function hostOf(cargo: Cargo): string {
  const { stdout = "", failure = "no cargo names it" } = cargo.ask(["-vV"]);
  const host = /^host: (\S+)$/m.exec(stdout)?.[1];
  if (host) return host;
  throw new RinstallError("system", `cannot tell which target host-tuple is: ${failure}`, { hint: HINT });
}
