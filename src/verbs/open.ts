import { openProject, type ProjectOptions } from "../source/project.js";
import type { Project } from "../source/types.js";
export interface SourceOptions extends ProjectOptions {
  tarball?: string;
}

export async function openSource(options: SourceOptions): Promise<Project> {
  if (options.tarball === undefined) return openProject(options);
  return (await import("../source/archive/open.js")).openArchive(options.tarball, options);
}
