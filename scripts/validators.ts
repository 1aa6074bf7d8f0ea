import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { Ajv } from "ajv";
import standalone from "ajv/dist/standalone/index.js";

// After each failed $ref, ajv copies all errors so far, which is quadratic in their number. It has no option for that.
const COPYING_ERRORS = /vErrors\.concat\(([\w.]+)\)/g;
const APPEND_ERRORS = "function appendErrors(all, more) { for (const error of more) all.push(error); return all; }\n";

/** Compiles schemas/ to plain functions: doing that at start-up would cost more than a whole small install. */
export function compileValidators(): void {
  mkdirSync("build/validators", { recursive: true });
  let rewritten = 0;
  for (const file of readdirSync("schemas")) {
    const ajv = new Ajv({
      allErrors: true,
      verbose: true,
      strictTypes: false,
      inlineRefs: false,
      code: { source: true },
      keywords: ["patternErrorMessage"],
    });
    const validate = ajv.compile(JSON.parse(readFileSync(`schemas/${file}`, "utf8")));
    const code = standalone(ajv, validate).replace(COPYING_ERRORS, (_match, errors: string) => {
      rewritten++;
      return `appendErrors(vErrors, ${errors})`;
    });
    if (code.includes(".concat(")) throw new Error(`ajv copies errors in a new way in ${file}: adapt COPYING_ERRORS`);
    writeFileSync(`build/validators/${file.replace(".schema.json", ".cjs")}`, `${code}\n${APPEND_ERRORS}`);
  }
  if (rewritten === 0) throw new Error("COPYING_ERRORS matches nothing in ajv's code: adapt or remove it");
}
