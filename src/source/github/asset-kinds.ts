// The assets of a release that are nothing to install, told by their names.
import { isPlatform, PACKING, tokensOf } from "../name-tokens.js";

const SUM = "sha-?\\d*|md5|b[23]|blake[23]b?";
const COMPANION_ENDING = new RegExp(
  `\\.(sig|asc|gpg|minisig|sigstore|pem|crt|cert|pub|key|bundle|att|proof|sbom|bom|spdx|cdx|jsonl?|txt|dgst|digests?|sums?|zsync|blockmap|${SUM})$`,
  "i",
);
const COMPANION_WORD = new RegExp(
  `(^|[._-])(checksums?|(${SUM})[-_]?sums?\\d*|sha(256|512)|sboms?|provenance|attestations?)($|[._-])`,
  "i",
);

const PACKAGE = "u?deb|ddeb|rpm|apk|ipk|pkg|pacman|archlinux|xbps|snap|flatpak|nupkg|whl|gem|crate|vsix|mcpb|bottle";
const INSTALLER = "dmg|msi|msix|msixbundle|appx|run|iso|img|qcow2";
const UNREADABLE = "7z|rar|lz|lz4|lzma|lzo|z|br|sz";
const NO_PROGRAM =
  "so(\\.\\d+)*|dylib|dll|a|h|node|wasm|pdb|dwp|sym|patch|bsdiff|pdf|md|html?|xml|ya?ml|toml|ini|conf|csv|png|svg|desktop|service|rb|ps1|bat|cmd|bash|zsh|fish|(?<=[a-z]\\.)[1-8]";
const OTHER_ENDING = new RegExp(`\\.(${PACKAGE}|${INSTALLER}|${UNREADABLE}|${NO_PROGRAM})$`, "i");
const OTHER_WORD =
  /^(src|sources?|vendor(ed)?|debug|dbg|dbgsym|debuginfo|symbols|dsym|pdb|install(er)?|setup|docs?|javadoc|libs?|headers|images|man|manual|manpages?|completions?|licen[cs]es?|readme|changelog)$/;

/** Whether it is a signature, a sum, a bill of materials or the like, and so never a thing to install. */
export function isCompanionFile(name: string): boolean {
  // A program may be called "sbom-tool", and then comes packed, or with its system later in the name.
  const at = name.search(COMPANION_WORD);
  return COMPANION_ENDING.test(name) || (at >= 0 && !PACKING.test(name) && !tokensOf(name.slice(at)).some(isPlatform));
}

/** `words` are those of the name, less the project's own: "docs" marks nothing in a release of terraform-docs. */
export function isInstallable(name: string, words: readonly string[]): boolean {
  return (
    !isCompanionFile(name) &&
    !OTHER_ENDING.test(name.replace(PACKING, "")) &&
    !words.some((word) => OTHER_WORD.test(word) || COMPANION_WORD.test(word))
  );
}
