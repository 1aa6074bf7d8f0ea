import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { Ajv } from "ajv";
import standalone from "ajv/dist/standalone/index.js";

/** Compiles schemas/ to plain functions: doing that at start-up would cost more than a whole small install. */
export function compileValidators(): void {
  mkdirSync("build/validators", { recursive: true });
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
    writeFileSync(`build/validators/${file.replace(".schema.json", ".cjs")}`, standalone(ajv, validate));
  }
}
