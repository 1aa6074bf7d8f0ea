// Which of a release's assets is the one for a machine, going by their names alone.
import { tokensOf } from "../name-tokens.js";
import { type Asset, assetOf } from "./asset-name.js";

export { isCompanionFile } from "./asset-name.js";

export interface Machine {
  /** As Node's `process.platform`. */
  system: string;
  /** As Node's `process.arch`. */
  processor: string;
  libc?: "glibc" | "musl";
}

const PACKINGS = [/\.t(ar\.)?gz$/, /\.t/, /\.zip$/, /^$/, /z/, /./];

/**
 * The names that are left, best first: one is the pick, and none or several mean that the user must choose.
 * `project` is the repository's own name.
 */
export function assetsFor(names: readonly string[], machine: Machine, project: string): string[] {
  const projectWords = tokensOf(project.toLowerCase()).map(({ text }) => text);
  const assets = names.map((name) => assetOf(name, projectWords));
  const isPortable = assets.every(({ systems }) => systems.length === 0);
  const fitting = assets
    .filter(({ isUsable }) => isUsable)
    .filter(({ systems }) => isPortable || (systems.includes(machine.system) && !systems.includes("android")))
    .filter((asset) => processorRank(asset, machine) >= 0 && !(machine.libc === "musl" && asset.libc === "glibc"))
    .sort(
      (a, b) =>
        processorRank(a, machine) - processorRank(b, machine) ||
        Number(!a.libc) - Number(!b.libc) ||
        packingRank(a) - packingRank(b) ||
        (a.name < b.name ? -1 : 1),
    );
  return fitting
    .filter((asset) => fitting.find(({ words }) => words.join() === asset.words.join()) === asset)
    .map(({ name }) => name);
}

function processorRank({ processors, systems }: Asset, { system, processor }: Machine): number {
  const isUnsaid = processors.length === 0;
  return [
    processors.includes(processor),
    processors.includes("universal"),
    isUnsaid && (systems.length === 0 || processor === "x64" || system === "darwin"),
    system === "darwin" && processors.includes("x64"),
  ].indexOf(true);
}

function packingRank({ packing }: Asset): number {
  return PACKINGS.findIndex((pattern) => pattern.test(packing));
}
