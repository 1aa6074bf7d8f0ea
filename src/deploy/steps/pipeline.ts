import { chmodSync, copyFileSync, existsSync, mkdirSync, mkdtempSync, readdirSync, symlinkSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { throwIfInterrupted } from "../../apply/pauses.js";
import { RinstallError } from "../../errors.js";
import { suggest } from "../../input/suggest.js";
import type { Deployment } from "../deployments.js";
import type { Step } from "../dist-file.js";
import { modeOf, type Snapshot, snapshotOf } from "../snapshot.js";
import { runProgram, type StepRun } from "./run-program.js";
import { compileScript, PATH_VARIABLES } from "./script.js";
import { type Action, type Surroundings, TRANSFORMS } from "./transforms.js";

const BUILT_IN_PREFIX = "distman.transform.";
const CALL_JAVASCRIPT = `
const [url, name, options] = process.argv.slice(1);
const step = (await import(url))[name];
if (typeof step !== "function") throw url + " exports no function " + name;
await step(JSON.parse(options));`;
const CALL_PYTHON = `
import importlib, json, sys
sys.path.insert(0, sys.argv[1])
module, _, name = sys.argv[2].rpartition(".")
getattr(importlib.import_module(module), name)(**json.loads(sys.argv[3]))`;

/** A deployment's steps, checked and ready to run. */
export class Pipeline {
  private readonly actions: [Step, Action][];

  constructor(
    private readonly deployment: Deployment,
    private readonly surroundings: Surroundings,
  ) {
    this.actions = deployment.target.steps.map((step) => [
      step,
      actionOf(step, { ...surroundings, env: { ...surroundings.env, ...step.env } }),
    ]);
  }

  /** Runs the steps on copies under `scratch`, and gives the last one's output. */
  async run(source: Snapshot, scratch: string, signal: AbortSignal | undefined): Promise<string> {
    const { project, env } = this.surroundings;
    const home = mkdtempSync(join(scratch, "target-"));
    // Links to the project's entries let a step name `tools/build.sh`, while what it drops here is thrown away.
    const cwd = join(home, "work");
    mkdirSync(cwd);
    for (const name of readdirSync(project)) symlinkSync(join(project, name), join(cwd, name));

    const pathOf = (index: number): string =>
      join(home, String(index), basename(resolve(project, this.deployment.source)));
    let snapshot = source;
    let input = copy(snapshot, pathOf(0));
    for (const [index, [step, action]] of this.actions.entries()) {
      throwIfInterrupted(signal);
      const output = copy(snapshot, pathOf(index + 1));
      try {
        await action({
          input,
          output,
          cwd,
          signal,
          env: { ...env, ...step.env, [PATH_VARIABLES.input]: input, [PATH_VARIABLES.output]: output },
        });
        snapshot = snapshotOf(output, () => false) as Snapshot;
        if (!snapshot) throw new Error("it left no output");
      } catch (cause) {
        throwIfInterrupted(signal);
        const { message, hint = "mend the step; no link has moved", output: shown } = cause as RinstallError;
        throw new RinstallError(
          "step-failed",
          `the step ${step.name} failed on ${this.deployment.source}: ${message}`,
          { place: step.place, hint, output: shown, cause },
        );
      }
      input = output;
    }
    return input;
  }
}

function actionOf(step: Step, surroundings: Surroundings): Action {
  const { script, func = "", options, place } = step;
  const { project, env } = surroundings;
  if (script) {
    const commands = script.map((line) => compileScript(line, env, place));
    return async (run) => {
      for (const command of commands) await runProgram("/bin/sh", ["-c", command], run);
    };
  }
  const argumentsOf = ({ input, output }: StepRun): string => JSON.stringify({ ...options, input, output });
  const [, file, name = "default"] = /^(\.{0,2}\/[^#]*)(?:#(.+))?$/.exec(func) ?? [];
  if (file !== undefined) {
    const path = resolve(project, file);
    if (!existsSync(path))
      throw new RinstallError("not-found", `there is no file ${file} for the step ${step.name}`, {
        place,
        hint: "give its path from dist.json",
      });
    return (run) =>
      runProgram(
        process.execPath,
        ["--input-type=module", "-e", CALL_JAVASCRIPT, pathToFileURL(path).href, name, argumentsOf(run)],
        run,
      );
  }
  const builtIn = func.startsWith(BUILT_IN_PREFIX) ? func.slice(BUILT_IN_PREFIX.length) : func;
  if (Object.hasOwn(TRANSFORMS, builtIn))
    return (TRANSFORMS[builtIn] as (typeof TRANSFORMS)[string])(step, surroundings);
  if (/^\w+(\.\w+)+$/.test(builtIn))
    return (run) => runProgram("python3", ["-B", "-c", CALL_PYTHON, project, func, argumentsOf(run)], run);
  throw new RinstallError("invalid-input", `unknown func "${func}"`, {
    place,
    hint: suggest(builtIn, Object.keys(TRANSFORMS)),
  });
}

function copy({ isDirectory, leaves }: Snapshot, root: string): string {
  mkdirSync(isDirectory ? root : dirname(root), { recursive: true });
  for (const [relative, leaf] of leaves) {
    const path = root + relative;
    mkdirSync(dirname(path), { recursive: true });
    if (leaf.type === "link") {
      symlinkSync(leaf.target, path);
    } else {
      copyFileSync(leaf.path, path);
      chmodSync(path, modeOf(leaf));
    }
  }
  return root;
}
