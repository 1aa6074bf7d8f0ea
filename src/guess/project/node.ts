// The programs of a package.json. Each loads its package's files, so these stay together in libdir, and it gets a link.

import { readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { escapedForPattern } from "../../input/literals.js";
import { parseJson } from "../../input/text.js";
import { excluder } from "../../layout/glob/match.js";
import { nameOf } from "../../os/paths.js";
import { DirectoryTree } from "../../source/directory.js";
import { SPEC_PATHS } from "../../source/project.js";
import { SKIPPED } from "../found.js";
import { type Guess, isProposal, omit, type Proposal } from "../proposal.js";
import type { Manifest } from "./manifest.js";

const FILE = "package.json";

/** Nothing for a package without programs, which may be there only for the developers' tools. */
export function nodeManifestOf(root: string): Manifest | undefined {
  const tree = new DirectoryTree({ project: root, isRelease: false });
  if (tree.find(join(root, FILE))?.type !== "file") return undefined;
  const json: Record<string, unknown> = Object(parseJson(readFileSync(join(root, FILE), "utf8")));
  const name = typeof json.name === "string" ? posix.basename(json.name) : "";
  const bins = Object.entries<unknown>(typeof json.bin === "string" ? { [name]: json.bin } : Object(json.bin)).flatMap(
    ([command, path]) =>
      typeof path === "string" ? { command: posix.basename(command), path: posix.normalize(path) } : [],
  );
  if (!/^\w[\w.-]*$/.test(name) || bins.length === 0) return undefined;

  const present = tree.list(root).map(({ path }) => nameOf(path));
  const hasDependencies = Object.keys(Object(json.dependencies)).length > 0;
  const published = Array.isArray(json.files) ? topsOf(json.files) : undefined;
  const needed = [
    FILE,
    ...topsOf([json.main, ...bins.map(({ path }) => path)]),
    ...(hasDependencies ? ["node_modules"] : []),
  ];
  const isPublished = published ? excluder(published) : (top: string): boolean => !SKIPPED.test(top);
  const bundled = present.filter(
    (top) => needed.includes(top) || (isPublished(top) && !top.startsWith(".") && !SPEC_PATHS.includes(top)),
  );
  // An entry that the package publishes and that its code starts from cannot be done without.
  const entryPoints = JSON.stringify([json.main, json.exports]);
  const unbuilt = [...(published ?? []), ...topsOf([json.main])].find(
    (top) => !present.includes(top) && new RegExp(`"(\\./)?${escapedForPattern(top)}/`).test(entryPoints),
  );

  const inPackage = (src: string, mode?: string): Proposal => ({
    key: "libs",
    fields: { src, dst: `${name}/${src}`, mode },
  });
  const programs = bins.flatMap(({ command, path }): Guess[] => {
    const source = /^(\/|\.\.\/)|@\w+@/.test(path) ? undefined : tree.find(join(root, path));
    if (source?.type !== "file") return [omit({ path }, "not in the project; build it first")];
    if (unbuilt) return [omit({ path }, `its package lacks ${unbuilt}; build it first`)];
    if (hasDependencies && !present.includes("node_modules"))
      return [omit({ path }, 'its dependencies are missing; run "npm install --omit=dev" first')];
    const link: Proposal = { key: "exe", fields: { link: `@libdir@/${name}/${path}`, dst: command, tmpl: true } };
    return source.mode & 0o111 ? [link] : [link, inPackage(path, "0755")];
  });
  const isRunnable = programs.some(isProposal);
  const hasExtras = isRunnable && hasDependencies && Object.keys(Object(json.devDependencies)).length > 0;
  return {
    name,
    versionFile: FILE,
    guesses: [...programs, ...(isRunnable ? bundled.map((top) => inPackage(top)) : [])],
    warnings: hasExtras
      ? ['node_modules is installed whole; "npm prune --omit=dev" removes what only developers need']
      : [],
    bundled,
  };
}

/** The first name in each path or glob. */
function topsOf(paths: readonly unknown[]): string[] {
  return paths.flatMap((path) =>
    typeof path === "string" && !path.startsWith("!") ? (/^(?:\.?\/)?([^/]+)/.exec(path)?.[1] ?? []) : [],
  );
}
