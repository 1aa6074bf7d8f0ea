import { statSync } from "node:fs";
import { resolve } from "node:path";
import { ABSENT, tolerating } from "../errors.js";
import { readTextFile } from "../input/text.js";
import { Disk } from "../plan/disk/disk.js";
import { Repository } from "./git.js";
import type { DeployProject } from "./project.js";
import { Slots } from "./slots.js";

export interface Standing {
  target: string;
  source: string;
  destination: string;
  type: "file" | "directory";
  /** Absent unless the destination is a deployment's link. */
  link: string | undefined;
  versions: { number: number; path: string; hash?: string; linked: boolean; modified?: string; commit?: string }[];
  info?: string[];
}

/** How each deployment stands. `detailed` adds the info file, and asks git about each commit. */
export async function standingsOf({ deployments, root, env }: DeployProject, detailed: boolean): Promise<Standing[]> {
  const disk = new Disk();
  const slots = new Slots(disk);
  const repository = detailed ? await Repository.at(root, env) : undefined;
  return deployments.map(({ target, source, destination }) => {
    const { versions, linked, linkText, infoPath } = slots.at(destination);
    const isDirectory = tolerating(ABSENT, () => statSync(linked?.path ?? resolve(root, source)))?.isDirectory();
    return {
      target: target.name,
      source,
      destination,
      type: isDirectory ? "directory" : "file",
      link: linked && linkText,
      versions: versions.map((version) => ({
        ...version,
        linked: version === linked,
        modified: disk.stat(version.path)?.mtime.toISOString(),
        commit: version.hash && repository?.describe(version.hash),
      })),
      info: detailed ? readTextFile(infoPath)?.text.trimEnd().split("\n") : undefined,
    };
  });
}
