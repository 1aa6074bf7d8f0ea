// Which of a release's assets is the one for a machine, going by their names alone.
import { type AssetName, parseAssetName } from "./asset-name.js";
import { withImplied } from "./implied-platform.js";

export { isCompanionFile } from "./asset-kinds.js";

export interface Machine {
  /** As Node's `process.platform`. */
  system: string;
  /** As Node's `process.arch`. */
  processor: string;
  libc?: "glibc" | "musl";
}

/** Best first. A musl build may need musl's loader, so it comes last for glibc. */
const LIBCS = { glibc: ["glibc", undefined, "static", "musl"], musl: ["musl", "static", undefined] };
/** Best first: an archive brings man pages and completions, and a tar keeps modes. */
const PACKINGS = [/^\.t(ar\.)?gz$/, /^\.t/, /^\.zip$/, /^$/, /z/, /./];

/**
 * The names that are left, best first: one is the pick, and none or several mean that the user must choose.
 * `project` is the repository's own name.
 */
export function assetsFor(names: readonly string[], machine: Machine, project: string): string[] {
  const release = [...new Set(names)].sort().map((name) => parseAssetName(name, project));
  const builds = release.filter(({ isInstallable }) => isInstallable).map((asset) => withImplied(asset, release));
  const runnable = builds.filter((asset) => platformRank(asset, machine) >= 0 && libcRank(asset, machine) >= 0);

  const own = parseAssetName(project, project).program;
  const programs = [...new Set(runnable.map(({ program }) => program))].sort(
    (a, b) => Number(b === own) - Number(a === own),
  );
  const left = programs.flatMap((program) =>
    bestOf(
      runnable.filter((asset) => asset.program === program),
      machine,
    ),
  );
  const isStandIn = left.length === 1 && standsInForAnother(left[0] as AssetName, builds, machine, own);
  return isStandIn ? [] : left.map(({ name }) => name);
}

/** Of the builds of one program, those between which only the user can choose. */
function bestOf(builds: readonly AssetName[], machine: Machine): AssetName[] {
  const nearest = lowest(builds, (asset) => platformRank(asset, machine));
  const plain = nearest.filter((asset) => !nearest.some((other) => isVariantOf(asset, other)));
  // An AppImage needs FUSE.
  const selfReliant = lowest(plain, ({ packing }) => Number(packing === ".appimage"));
  const suited = lowest(selfReliant, (asset) => libcRank(asset, machine));
  const sorted = suited.sort((a, b) => packingRank(a) - packingRank(b));
  return sorted.filter((asset, index) => !sorted.some((other, at) => at < index && isRepacked(asset, other)));
}

/** -1 if it cannot run. */
function platformRank({ systems, processors }: AssetName, { system, processor }: Machine): number {
  if (systems.length > 0 && !systems.includes(system)) return -1;
  const isUnsaid = systems.length > 0 && processors.length === 0;
  const isMac = system === "darwin";
  return [
    processors.includes(processor),
    processors.includes("universal") && systems.length > 0,
    isUnsaid && (processor === "x64" || isMac),
    isMac && processors.includes("x64"),
    systems.length === 0 && processors.every((each) => each === "universal"),
  ].indexOf(true);
}

/** -1 if it cannot run. */
function libcRank({ libc }: AssetName, machine: Machine): number {
  return machine.system === "linux" ? LIBCS[machine.libc ?? "glibc"].indexOf(libc) : Number(!!libc);
}

function packingRank({ packing }: AssetName): number {
  return PACKINGS.findIndex((pattern) => pattern.test(packing));
}

function isRepacked(a: AssetName, b: AssetName): boolean {
  return a.marks.join() === b.marks.join() && (!a.version || !b.version || a.version === b.version);
}

function isVariantOf({ marks }: AssetName, plain: AssetName): boolean {
  return marks.length > plain.marks.length && plain.marks.every((mark) => marks.includes(mark));
}

/** A helper must not be picked merely because the program that was meant has no build for this machine. */
function standsInForAnother(asset: AssetName, builds: readonly AssetName[], { system }: Machine, own: string): boolean {
  const isRival = ({ program, systems }: AssetName): boolean =>
    program !== asset.program && (systems.includes(system) || (program === own && !systems.includes("other")));
  return asset.program !== own && builds.some(isRival);
}

function lowest(assets: readonly AssetName[], rankOf: (asset: AssetName) => number): AssetName[] {
  const best = Math.min(...assets.map(rankOf));
  return assets.filter((asset) => rankOf(asset) === best);
}
