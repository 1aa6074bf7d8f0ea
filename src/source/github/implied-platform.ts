// What an asset's name leaves unsaid of its platform, the rest of the release often tells.
import type { AssetName } from "./asset-name.js";

export function withImplied(asset: AssetName, release: readonly AssetName[]): AssetName {
  if (asset.packing === ".jar" && !hasSystem(asset)) return asset;
  const siblings = release.filter(({ isInstallable, program }) => isInstallable && program === asset.program);
  return {
    ...asset,
    systems: hasSystem(asset) ? asset.systems : impliedSystems(asset, siblings, release),
    processors: isOtherMac(asset, siblings) ? ["arm64"] : asset.processors,
    // Beside "tool-musl", the plain "tool" is the one for glibc.
    libc: asset.libc ?? (siblings.some(({ libc }) => libc === "musl") ? "glibc" : undefined),
  };
}

/** None if it runs anywhere. */
function impliedSystems(asset: AssetName, siblings: readonly AssetName[], release: readonly AssetName[]): string[] {
  const builds = release.filter(({ isInstallable }) => isInstallable);
  // "tool-arm64" is for Linux, and so is a bare "tool" beside it, unless other builds say that they are.
  const isBuilt =
    hasProcessor(asset) || (!asset.packing && siblings.some((each) => hasProcessor(each) && !hasSystem(each)));
  const isLinuxNamed = builds.some(({ systems, packing }) => systems.includes("linux") && packing !== ".appimage");
  if (isBuilt && !isLinuxNamed) return ["linux"];
  // Beside builds for a platform, one for none is most likely the source.
  return release.some(hasSystem) || builds.some(hasProcessor) || siblings.some(isNamedAsSource) ? ["other"] : [];
}

/** "tool-1.0.tar.gz" is what `make dist` writes. */
function isNamedAsSource({ name, version, packing }: AssetName): boolean {
  return packing.startsWith(".t") && name.toLowerCase().endsWith(`${version}${packing}`);
}

/** Beside "tool-mac-intel" alone, "tool-mac" is the one for ARM. */
function isOtherMac(asset: AssetName, siblings: readonly AssetName[]): boolean {
  const named = siblings.flatMap(({ systems, processors }) => (systems.includes("darwin") ? processors : []));
  return asset.systems.includes("darwin") && !hasProcessor(asset) && [...new Set(named)].join() === "x64";
}

function hasSystem({ systems }: AssetName): boolean {
  return systems.length > 0;
}

function hasProcessor({ processors }: AssetName): boolean {
  return processors.length > 0;
}
