import { lineageOf, nameOf } from "../os/paths.js";
import type { Claim } from "./types.js";

/** The paths that are this package's alone: the claim's own, and the directories above it that bear the package's name. */
export function ownPathsOf({ path, package: name }: Claim): string[] {
  return [path, ...lineageOf(path).filter((parent) => nameOf(parent) === name)];
}
