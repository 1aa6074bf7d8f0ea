// What `rinstall env` prints when it neither runs a command nor writes a file.
import { scopedLookUp } from "../../../env/eget.js";
import { byCodePoint, render, type Stack } from "../../../env/model.js";
import { environmentIn } from "../../../env/overlay.js";
import { clearLines, exportLines, type Shell, shellOf } from "../../../env/shells.js";
import { resolvedValues, unresolvedValues, type Values, valuesOf } from "../../../env/values.js";
import { usageError } from "../../parse.js";
import type { EnvFlags } from "./flags.js";

type ListingFlags = Pick<EnvFlags, "sources" | "clear" | "get" | "trace" | "export" | "shell" | "set" | "valueOnly">;

interface Listing {
  lines: string[];
  document: object;
}

/** `resolve` names the variables to resolve: all if it is empty, and none if it is absent. */
export function listingOf(
  stack: Stack,
  resolve: readonly string[] | undefined,
  seal: (values: Values) => Values,
  flags: ListingFlags,
): Listing {
  const { env } = stack;
  const shell = (flags.shell as Shell | undefined) ?? shellOf(env.SHELL);
  const asLines = (key: string, lines: string[]): Listing => ({ lines, document: { [key]: lines } });
  if (flags.sources)
    return asLines(
      "sources",
      stack.sources.map(({ path }) => path),
    );
  if (flags.clear) return asLines("lines", clearLines([...stack.definitions.keys()], env, shell));
  if (flags.get !== undefined) {
    const found = scopedLookUp(flags.get, environmentIn(stack));
    return { lines: [found.value], document: found };
  }

  const values = flags.trace
    ? tracesOf(stack, flags.trace)
    : seal(resolve || flags.export ? resolvedValues(stack, resolve) : unresolvedValues(stack));
  const listing = [...values].map(([name, value]): [string, string] => [name, render(value)]);
  if (flags.export) return asLines("lines", exportLines(new Map(listing), env, shell));
  if (!flags.set || resolve) listing.sort(([a], [b]) => byCodePoint(a, b));
  if (flags.valueOnly && Math.max(listing.length, (resolve ?? flags.trace)?.length ?? 0) > 1)
    throw usageError({ name: "env" }, "--quiet needs exactly one variable");
  return {
    lines: listing.map(([name, text]) => (flags.valueOnly ? text : `${name}=${text}`)),
    document: Object.fromEntries(listing),
  };
}

function tracesOf({ definitions }: Stack, names: readonly string[]): Values {
  const wanted = names.length > 0 ? names : [...definitions.keys()];
  return valuesOf(Object.fromEntries(wanted.map((name) => [name, definitions.get(name)?.file])));
}
