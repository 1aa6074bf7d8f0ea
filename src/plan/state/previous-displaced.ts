// A package's own files that lay under another's when it was updated. A rollback puts them back there.

import { childOf } from "../../os/paths.js";
import type { FormerLayer, Previous } from "../../record/previous.js";
import type { Planning } from "../planning.js";

/** Whether another package will hold the location once the outgoing packages have left it. */
export function isCovered({ packages, ledger, outgoing }: Planning, location: string): boolean {
  if (ledger.ownersOf(location).length > 0) return true;
  const returning = outgoing.has(location) ? ledger.displaced.get(location)?.at(-1) : undefined;
  return returning?.owners.some((owner) => !packages.includes(owner)) ?? false;
}

/** Call it once the files are planned. */
export function displaceAgain(
  { disk, draft, ledger }: Planning,
  pkg: string,
  previous: Previous,
  { layer, depth, file }: FormerLayer,
): void {
  const location = disk.locationOf(layer.path);
  if (ledger.ownersOf(location).length === 0) {
    draft.warnings.push(`${disk.show(layer.path)} cannot be given back to ${pkg}: another file is there now`);
    return;
  }
  const layers = [...(ledger.displaced.get(location) ?? [])];
  const shared = layers.findIndex(
    ({ copy, owners }) => copy === layer.copy && owners.some((owner) => layer.owners.includes(owner)),
  );
  if (shared >= 0) layers[shared] = { ...layer, owners: [...new Set([...(layers[shared]?.owners ?? []), pkg])] };
  else {
    const copy = draft.copyPathOf(pkg, layer.path);
    const content =
      file.target === undefined
        ? ({ type: "original", path: childOf(previous.location, file.kept as string) } as const)
        : ({ type: "link", target: file.target } as const);
    draft.hidden(() => draft.write(pkg, copy, { action: "record", source: "kept copy", content, mode: 0o600 }));
    layers.splice(depth, 0, { ...layer, copy, owners: [pkg] });
  }
  ledger.displaced.set(location, layers);
  ledger.touchOwnersOf(location);
}
