// The one asset to install, or the question which.
import { type ErrorCode, RinstallError } from "../../errors.js";
import { commandLineOf, someOf } from "../../os/printable.js";
import { isPlatform, tokensOf } from "../name-tokens.js";
import { thisMachine } from "./machine.js";
import { assetsFor, isCompanionFile } from "./pick-asset.js";
import { projectNameOf } from "./reference.js";
import type { Asset, Release } from "./types.js";

const MOST_LISTED = 60;

export function chooseAsset(release: Release, glob: string | undefined): Asset {
  const title = `${release.reference.repository} ${release.tag}`;
  if (release.assets.length === 0)
    throw new RinstallError("not-found", `${title} has no assets`, {
      hint: "if it is new, try again later; or name another release with @TAG, or build it from its source",
    });
  const name = nameOf(release, title, glob);
  const asset = release.assets.find((each) => each.name === name) as Asset;
  // It takes part in the choice all the same, or a worse one would be installed in its place.
  if (asset.isUploaded) return asset;
  throw new RinstallError("download-failed", `${name} of ${title} is still being uploaded`, {
    hint: "try again later, or name an earlier release with @TAG",
  });
}

function nameOf({ assets, reference, version }: Release, title: string, glob: string | undefined): string {
  const question = (code: ErrorCode, problem: string, names: string[]): RinstallError => {
    // With a star for the version, the choice holds for the next release too.
    const [likely = names[0]] = assetsFor(names, thisMachine(), projectNameOf(reference));
    const example = version ? likely?.replace(version, "*") : likely;
    return new RinstallError(code, `${title} has ${problem} ${someOf(names, MOST_LISTED)}`, {
      hint: `choose one by installing with --asset GLOB, as in ${commandLineOf(["--asset", example ?? ""])}`,
    });
  };
  const all = assets.map(({ name }) => name);
  if (glob && all.includes(glob)) return glob;
  const pattern = patternOf(glob || "*");
  const matching = withoutCompanions(all.filter((name) => pattern.test(name)));
  if (matching.length === 0)
    throw question("not-found", `no asset that matches ${glob}, only:`, withoutCompanions(all));
  if (glob && matching.length === 1) return matching[0] as string;
  const machine = thisMachine();
  const picked = assetsFor(matching, machine, projectNameOf(reference));
  if (picked.length === 1) return picked[0] as string;
  // As `rinstall tarball` makes it. There is nothing to mistake it for, and its content shows whether it is source code.
  if (picked.length === 0 && matching.length === 1 && isPlainTar(matching[0] as string)) return matching[0] as string;
  if (glob) throw question("usage", `several assets that match ${glob}:`, picked.length > 0 ? picked : matching);
  const platform = [machine.system, machine.processor, machine.libc].filter(Boolean).join(" ");
  throw picked.length > 0
    ? question("usage", `several assets for ${platform}:`, picked)
    : question("not-found", `no asset for ${platform}, only:`, matching);
}

function isPlainTar(name: string): boolean {
  const stem = name.replace(/\.(tar\.(gz|xz|zst|bz2)|tgz)$/, "");
  return stem !== name && !tokensOf(stem).some((token) => isPlatform(token) || /^(src|sources?)$/i.test(token.text));
}

/** `*` and `?` are wild, and case does not count. */
function patternOf(glob: string): RegExp {
  const escaped = glob.replace(/[$()+.[\\\]^{|}]/g, "\\$&");
  return new RegExp(`^${escaped.replaceAll("?", ".").replace(/\*+/g, ".*")}$`, "iu");
}

/** Unless there is nothing else. */
function withoutCompanions(names: string[]): string[] {
  const rest = names.filter((name) => !isCompanionFile(name));
  return rest.length > 0 ? rest : names;
}
