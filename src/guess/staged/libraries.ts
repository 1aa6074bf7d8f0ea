// A shared library and its symlinks as one glob, which holds whatever numbers the next build gives them.

import { nameOf, parentOf } from "../../os/paths.js";
import type { Group, Lister } from "./listings.js";
import { grouped } from "./trees.js";
import type { Node } from "./types.js";

const LIBRARY = /^([\w.+-]+?\.so)(\.\d+)*$/;

/** `leaves` are of one directory. Only where the build left the same symlinks beside the library. */
export function librariesAmong(leaves: readonly Node[], lister: Lister): Group[] {
  const { trees, places, origins, accounts } = lister;
  return [...grouped(leaves, ({ path }) => LIBRARY.exec(nameOf(path))?.[1])].flatMap(([stem, covers]) => {
    const [library, ...more] = covers.filter(({ source }) => source.type !== "link");
    const origin = library && origins.get(library);
    if (!stem || !origin?.file || more.length > 0 || covers.length < 2 || origin.tmpl || origin.replace) return [];
    const from = parentOf(origin.file.source.path);
    const isBuiltToo = ({ path, source }: Node): boolean => {
      const twin = trees.nodes.get(`${from}/${nameOf(path)}`);
      if (source.type !== "link") return twin?.source.path === origin.file.source.path;
      return twin?.source.type === "link" && twin.source.target === source.target && !source.target.includes("/");
    };
    if (!covers.every((node) => isBuiltToo(node) && !accounts.has(node.path))) return [];
    if (/[*{\\]/.test(trees.sources.describe(from))) return [];
    const names = new Set(covers.map(({ path }) => nameOf(path)));
    // Such as Meson's libx.so.1.p. One that ends in a number is an older build's.
    const endings = (trees.nodes.get(from)?.children ?? [])
      .map(({ path }) => nameOf(path))
      .filter((name) => name.startsWith(stem) && !names.has(name))
      .map((name) => /\.?[a-z]+$/i.exec(name.slice(stem.length))?.[0]);
    if (endings.includes(undefined)) return [];
    const place = places.of(library as Node);
    return {
      place,
      path: parentOf((library as Node).path),
      from,
      glob: `${stem}*`,
      covers,
      exclude: [],
      excludedGlobs: [...new Set(endings)].map((ending) => `*${ending}`),
      mode: lister.modeNeededBy(library as Node, origin.file, place),
    };
  });
}
