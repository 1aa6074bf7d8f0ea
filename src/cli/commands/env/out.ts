// `rinstall env --out`: one stack file in place of several.
import { realpathSync } from "node:fs";
import { type Platform, type Stack, scalarsOf } from "../../../env/model.js";
import { flattened, resolvedValues, type Values } from "../../../env/values.js";
import { ABSENT, RinstallError, tolerating } from "../../../errors.js";

interface OutOptions {
  stackOn(platform: Platform): Stack;
  seal(values: Values): Values;
  /** `seal` encrypts every value, and not only some or none. */
  sealsAll: boolean;
  /** How many of the last files are flattened; 0 for all. */
  depth: number;
  /** Values were added to the stack. They count as its last file. */
  hasAdded: boolean;
  /** The variables to write resolved: all if it is empty. If it is absent, the values stay as written. */
  resolve?: readonly string[];
  /** The file must be new. */
  exclusive: boolean;
}

export async function writeFlattened(path: string, stack: Stack, options: OutOptions): Promise<void> {
  const { stackOn, seal, sealsAll, depth, hasAdded, resolve, exclusive } = options;
  const includedOf = ({ sources }: Stack): Stack["sources"] =>
    depth > 0 ? sources.slice(0, Math.max(0, sources.length + Number(hasAdded) - depth)) : [];
  const flatten = (layers: Stack): Values => flattened(layers, includedOf(layers));
  const resolved = resolve && resolvedValues(stack, resolve);
  if (stack.definitions.get("STACK") === stack.implicit) resolved?.delete("STACK");
  // Encrypting is random, so equal values are sealed once, and the platforms can share them.
  const sealed = new Map<string, Values>();
  const valuesOn = (platform: Platform): Values =>
    new Map(
      [...(resolved ?? flatten(stackOn(platform)))].flatMap((entry) => {
        const key = JSON.stringify(entry);
        if (!sealed.has(key)) sealed.set(key, seal(new Map([entry])));
        return [...(sealed.get(key) as Values)];
      }),
    );
  const isSecret =
    resolved &&
    !sealsAll &&
    [...stack.definitions.values()].some(({ value }) => scalarsOf(value).some(({ tag }) => tag));
  const included = includedOf(stack);
  assertNotAmong(included, path, depth);
  const includes = [...new Set(included.map(({ name }) => name))];
  await (await import("../../../env/write.js")).writeStackFile(path, { includes, valuesOn, isSecret }, exclusive);
}

/** Such a file would include itself in place of the values that it has, which may be the only copy of a key. */
function assertNotAmong(included: Stack["sources"], out: string, depth: number): void {
  const index = included.findIndex(({ path }) => realpathSync(path) === tolerating(ABSENT, () => realpathSync(out)));
  if (index < 0) return;
  throw new RinstallError("conflict", `${out} would lose its values: at this depth it is included, not flattened`, {
    hint: `pass --depth ${depth + included.length - index} to keep them, or write another file`,
  });
}
