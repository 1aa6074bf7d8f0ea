import type { Directories } from "../../dirs/resolve.js";
import { isWithin } from "../../os/paths.js";
import { someOf } from "../../os/printable.js";
import type { Trees } from "./trees.js";
import type { Listing, Node } from "./types.js";

const MAX_NAMED = 10;

export interface Remarks {
  warnings: string[];
  notes: string[];
}

/** Where the result leans on the stage, or differs from it. */
export function remarksOn({ staged, indexes }: Trees, listings: readonly Listing[], { values }: Directories): Remarks {
  const filesOf = (applies: (listing: Listing) => unknown): string[] =>
    listings
      .filter(applies)
      .flatMap(({ covers }) => covers.flatMap(({ path, source }) => (source.type === "file" ? path : [])));
  const isLocked = ({ source }: Node): boolean => source.type === "directory" && (source.mode & 0o700) !== 0o700;
  const locked = [...staged.values()].filter(isLocked).map(({ path }) => path);
  const { prefix = "/" } = values;
  const missesPrefix = ![...staged.keys()].some((path) => isWithin(prefix, path));
  return {
    warnings: [
      ...(missesPrefix ? [`nothing in the stage is under ${prefix}; pass the --prefix that it was staged for`] : []),
      ...naming(
        "not found in the project, and so taken from the stage",
        filesOf(({ isFromStage }) => isFromStage),
      ),
      ...naming("unlike in the stage, the owner will have full access to", locked),
    ],
    notes: [
      ...naming("left out, as all packages share them", indexes),
      ...naming(
        "compressed on install, to the same content in other bytes",
        filesOf(({ fields }) => fields.gzip),
      ),
    ],
  };
}

export function naming(remark: string, paths: readonly string[], most = MAX_NAMED): string[] {
  return paths.length > 0 ? [`${remark}: ${someOf(paths, most)}`] : [];
}
