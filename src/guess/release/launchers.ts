// Commands that a symlink would break, or that this machine cannot start.

import { existsSync } from "node:fs";
import type { Environment } from "../../dirs/variables.js";
import { elfLinksOf } from "../../os/elf.js";
import { someOf } from "../../os/printable.js";
import { absoluteDirectoriesOf, findProgram } from "../../os/programs.js";
import { mismatchOf, platformOf } from "../binary.js";
import { type Command, JAR } from "./commands.js";
import { isProgram } from "./entry-points.js";
import type { Shipped } from "./release-files.js";

const OWN_PATH = /\$\{?(0|BASH_SOURCE)\b|__file__|sys\.argv\[0\]/;
const CUTS_NAME = /dirname|%\/\*|\.parent\b/;
const CUTS_OWN_NAME = /dirname[\s("]+(--\s+)?"?(\$\{?(0|BASH_SOURCE)\b|__file__)|\$\{(0|BASH_SOURCE(\[0\])?)%/;
const FOLLOWS_LINKS = /readlink|realpath|\.resolve\(/;
const TESTS_FOR_LINK = /(\[|test) +-[hL] /;

/** A script that looks for its files beside its own path would look beside the link. A jar is no program by itself. */
export function needsWrapper(file: Shipped): boolean {
  if (JAR.test(file.name) && !file.head().startsWith("#!")) return true;
  const code = file.head().startsWith("#!") ? file.head().replace(/^\s*#.*/gm, "") : "";
  if (!OWN_PATH.test(code) || !CUTS_NAME.test(code) || TESTS_FOR_LINK.test(code)) return false;
  return CUTS_OWN_NAME.test(code) || !FOLLOWS_LINKS.test(code);
}

export function startWarningsOf(commands: readonly Command[], env: Environment): string[] {
  const names = new Map<string, string[]>();
  for (const { file, name } of commands) {
    const obstacle = mismatchOf(platformOf(file.head())) ?? missingStarterOf(file, env);
    if (obstacle) names.set(obstacle, [...(names.get(obstacle) ?? []), name]);
  }
  return [...names].map(([obstacle, each]) => `${someOf(each)} ${each.length > 1 ? "are" : "is"} ${obstacle}`);
}

function missingStarterOf(file: Shipped, env: Environment): string | undefined {
  const head = Buffer.from(file.head(), "latin1");
  if (JAR.test(file.name) && !file.head().startsWith("#!")) {
    const directories = env.JAVA_HOME ? [`${env.JAVA_HOME}/bin`] : absoluteDirectoriesOf(env.PATH);
    return findProgram("java", directories) ? undefined : "for Java, but there is no java to start it with";
  }
  if (!isProgram(file)) return 'neither a program nor a script with a "#!" line';
  const loader = elfLinksOf((offset, length) => head.subarray(offset, offset + length))?.interpreter;
  if (!loader?.startsWith("/") || existsSync(loader)) return undefined;
  const library = loader.includes("musl") ? "musl" : "another C library";
  return `built for ${library}, and cannot start here without ${loader}; take a static build, or one for this machine`;
}
