// The built-in steps. Each changes the step's output, which starts as a copy of its input.

import { chmodSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, extname, join } from "node:path";
import type { Environment } from "../../dirs/variables.js";
import { hasCode, RinstallError } from "../../errors.js";
import { asBytes, withReplacements } from "../../input/literals.js";
import { withAbsolutePath } from "../../os/programs.js";
import type { Step } from "../dist-file.js";
import { variableOf } from "../environment.js";
import { snapshotOf } from "../snapshot.js";
import { runProgram, type StepRun } from "./run-program.js";

export type Action = (run: StepRun) => Promise<void>;

export interface Surroundings {
  project: string;
  env: Environment;
  warn(message: string): void;
}

/** Checks its options at once, so that a dry run finds a mistake, and gives what to do later. */
type Transform = (step: Step, surroundings: Surroundings) => Action;

const BINARY_SUFFIX = /\.(svg|pdf|png|jpe?g|gif|ico|webp|zip|gz|woff2?|ttf|otf|so|pyc)$/i;

// A hash in place of the source's time, and a relative name, so that equal sources give equal bytes.
const BYTE_COMPILE = `
import os, py_compile, sys
def build(source, target, shown):
    mode = os.stat(source).st_mode
    py_compile.compile(source, target, shown, doraise=True, invalidation_mode=py_compile.PycInvalidationMode.UNCHECKED_HASH)
    os.chmod(target, mode & 0o777)
root = sys.argv[1]
if os.path.isfile(root):
    build(root, root, os.path.basename(root))
for folder, _, names in os.walk(root):
    for path in [os.path.join(folder, name) for name in names if name.endswith(".py")]:
        if os.path.islink(path):
            target = os.readlink(path)
            os.symlink(target + "c" if target.endswith(".py") else target, path + "c")
        else:
            build(path, path + "c", os.path.relpath(path, root))
        os.remove(path)
`;

export const TRANSFORMS: Record<string, Transform> = {
  replace_tokens(step, { env }) {
    const { tokens } = step.options;
    const pairs = typeof tokens === "object" && tokens !== null && !Array.isArray(tokens) ? Object.entries(tokens) : [];
    if (pairs.length === 0 || pairs.some(([token, text]) => token === "" || typeof text === "object"))
      throw badOption(step, '"tokens", a map from text to its replacement');
    const fillIn = (text: string): string =>
      text.replace(/\{([A-Za-z_]\w*)\}/g, (_, name: string) => variableOf(name, env, step.place));
    const replacements = new Map(pairs.map(([token, text]) => [asBytes(token), asBytes(fillIn(String(text)))]));
    return async ({ output }) => {
      for (const path of filesIn(output)) {
        const bytes = readFileSync(path);
        if (path !== output && (BINARY_SUFFIX.test(path) || bytes.includes(0))) continue;
        rewrite(path, Buffer.from(withReplacements(bytes.toString("latin1"), replacements), "latin1"));
      }
    };
  },

  chmod(step) {
    const digits = /^(?:0o?)?([0-7]{3})$/.exec(String(step.options.mode))?.[1];
    if (!digits) throw badOption(step, '"mode", three octal digits such as "755"');
    return async ({ output }) => {
      for (const path of filesIn(output)) chmodSync(path, Number.parseInt(digits, 8));
    };
  },

  minify(step, { project, warn }) {
    const withEsbuild =
      (loader: "js" | "css") =>
      async (text: string): Promise<string> =>
        (
          await peer<typeof import("esbuild")>("esbuild", project).transform(text, {
            loader,
            minifyWhitespace: true,
            legalComments: "none",
            charset: "utf8",
          })
        ).code;
    const minifiers: Record<string, (text: string) => Promise<string>> = {
      ".js": withEsbuild("js"),
      ".css": withEsbuild("css"),
      ".html": (text) =>
        peer<{ minify(text: string, options: object): Promise<string> }>("html-minifier-terser", project).minify(text, {
          collapseWhitespace: true,
          removeComments: true,
        }),
      ".txt": async (text) => text.replace(/\s+/g, " ").trim(),
    };
    return async ({ output }) => {
      for (const path of filesIn(output)) {
        const bytes = readFileSync(path);
        const minifier = Buffer.from(bytes.toString()).equals(bytes)
          ? minifiers[extname(path).toLowerCase()]
          : undefined;
        const complaint = `cannot minify ${basename(path)}: it is not .js, .css, .html or .txt in UTF-8`;
        if (minifier) rewrite(path, await minifier(bytes.toString()));
        else if (step.options.strict) throw new Error(complaint);
        else warn(complaint);
      }
    };
  },

  byte_compile: () => (run) =>
    runProgram("python3", ["-I", "-c", BYTE_COMPILE, run.output], { ...run, env: withAbsolutePath(run.env) }),
};

/** Regular files only: a symlink may lead out of the temporary copy. */
function filesIn(root: string): string[] {
  return [...(snapshotOf(root, () => false)?.leaves.values() ?? [])]
    .filter(({ type }) => type === "file")
    .map(({ path }) => path);
}

/** The copy may be read-only, and keeps its mode. */
function rewrite(path: string, content: Buffer | string): void {
  const { mode } = statSync(path);
  chmodSync(path, mode | 0o200);
  writeFileSync(path, content);
  chmodSync(path, mode);
}

/** An optional library: the project's own, or one installed beside rinstall. */
function peer<T>(name: string, project: string): T {
  for (const directory of [project, __dirname]) {
    try {
      return createRequire(join(directory, "package.json"))(name);
    } catch (error) {
      if (!hasCode(error, "MODULE_NOT_FOUND")) throw error;
    }
  }
  throw new RinstallError("not-found", `minify needs the package ${name}`, {
    hint: `run "npm install ${name}" in the project, or install it beside rinstall`,
  });
}

function badOption({ name, place }: Step, wanted: string): RinstallError {
  return new RinstallError("invalid-input", `the step ${name} needs the option ${wanted}`, {
    place,
    hint: 'put it under the step\'s "options"',
  });
}
