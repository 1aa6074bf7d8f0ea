// Shared libraries: those that a package offers, and the packages that have those which it needs.

import { parentOf } from "../../os/paths.js";
import { someOf } from "../../os/printable.js";
import { findTool, type Outcome, runTool } from "../package/tools.js";
import type { Parcel, Workshop } from "../package/types.js";

/** The lines of a shlibs file. A name has its version after ".so", or before it. */
export function shlibsOf({ about, files }: Parcel): string[] {
  const since = `${about.epoch ? `${about.epoch}:` : ""}${about.version}`;
  const lines = files.flatMap(({ isPublicLibrary, elf }) => {
    const soname = (isPublicLibrary && elf?.soname) || "";
    const [, library, version] =
      /^([\w+.-]+)\.so\.([\w.]+)$/.exec(soname) ?? /^([\w+.-]+)-(\d[\w.]*)\.so$/.exec(soname) ?? [];
    return library ? `${library} ${version} ${about.name} (>= ${since})` : [];
  });
  return [...new Set(lines)];
}

/** Asks dpkg-shlibdeps, and warns of what it cannot find. */
export async function libraryDependenciesOf(
  parcel: Parcel,
  siblings: readonly Parcel[],
  workshop: Workshop,
): Promise<string[]> {
  const { about, root, files } = parcel;
  const { scratch, directory, env, warnings } = workshop;
  const linked = files.filter(({ elf }) => elf?.needed.length).map(({ path }) => path);
  const warn = (paths: string[], reason: string): void =>
    void warnings.push(
      `the .deb of ${about.ownName} may lack libraries that ${someOf(paths, 2)} needs, as ${reason}; name their packages under "depends"`,
    );
  if (linked.length === 0) return [];
  if (!findTool("dpkg-shlibdeps", env)) {
    warn(linked, "dpkg-shlibdeps, from the package dpkg-dev, is missing");
    return [];
  }

  const all = [parcel, ...siblings];
  scratch.write(`${directory}/debian/control`, `Source: ${about.name}\n\nPackage: ${about.name}\nArchitecture: any\n`);
  scratch.write(
    `${directory}/debian/shlibs.local`,
    all
      .flatMap(shlibsOf)
      .map((line) => `${line}\n`)
      .join(""),
  );
  // It tells a package's own libraries by this directory above them.
  scratch.makeDirectory(`${root}/DEBIAN`);
  const libraries = all.flatMap((each) =>
    each.files.flatMap(({ path, elf }) => (elf?.soname ? `-l${each.root}${parentOf(path)}` : [])),
  );
  const ask = (paths: readonly string[]): Promise<Outcome> =>
    runTool(
      [
        "dpkg-shlibdeps",
        "-O",
        "--ignore-missing-info",
        `-x${about.name}`,
        ...new Set(libraries),
        ...paths.map((path) => `-e${root}${path}`),
      ],
      parcel,
      workshop,
    );

  let outcome = await ask(linked);
  const complaints = [
    ...outcome.stderr.matchAll(
      /(?:cannot find library|no dependency information found for) (\S+) (?:needed|\(used) by (.*?)(?: \(ELF|\)$)/gm,
    ),
  ]
    .map(([, library, user]) => ({ library: library as string, path: (user as string).slice(root.length) }))
    .filter(({ library }) => !library.startsWith(scratch.path));
  if (complaints.length > 0) {
    const names = [...new Set(complaints.map(({ library }) => library))];
    warn([...new Set(complaints.map(({ path }) => path))], `no package on this machine has ${someOf(names)}`);
  }
  // One library that it cannot find makes it give no answer for any file.
  const rest = linked.filter((path) => !complaints.some((each) => each.path === path));
  if (outcome.status !== 0 && complaints.length > 0) {
    if (rest.length === 0) return [];
    outcome = await ask(rest);
  }
  if (outcome.status !== 0)
    warn(rest, `dpkg-shlibdeps failed: ${/error: (.*)/.exec(outcome.stderr)?.[1] ?? "it was killed"}`);
  return /^shlibs:Depends=(.+)/m.exec(outcome.stdout)?.[1]?.split(", ") ?? [];
}
