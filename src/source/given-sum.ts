// What --sha256 asks for.
import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { RinstallError } from "../errors.js";
import { readTextFile } from "../input/text.js";
import { sumFor, sumsIn } from "./sums.js";

/** The SHA-256 that a file of this name must have. */
export type SumOf = (fileName: string) => string;

/** `typed` is a sum, lines of sums, or the path of a file with either. */
export function readSums(typed: string, cwd: string): SumOf {
  const [first, second] = sumsIn(typed);
  // Whoever types out one sum means it for this source, whatever file its line names.
  if (first) return (fileName) => (second ? sumFor(typed, fileName, "--sha256") : first.sum);
  const path = resolve(cwd, typed);
  const file = typed !== "" && existsSync(path) ? readTextFile(path, typed) : undefined;
  if (file) return (fileName) => sumFor(file.text, fileName, typed);
  throw new RinstallError("usage", "--sha256 needs 64 hexadecimal digits, or a file of sums that exists", {
    hint: "give it the sum, sha256:SUM, a line that sha256sum printed, or the path of a file such as SHA256SUMS",
  });
}
