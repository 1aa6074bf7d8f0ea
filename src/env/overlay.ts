import type { Environment } from "../dirs/variables.js";
import { type LoadOptions, loadStacks } from "./load.js";
import type { Stack } from "./model.js";
import { Resolver } from "./resolve.js";
import { assertNoNul } from "./shells.js";

/** The inherited environment with the resolved stack on top. */
export function environmentIn(stack: Stack): Environment {
  const values = new Resolver(stack).all();
  for (const [name, value] of values) assertNoNul(name, value);
  return { ...stack.env, ...Object.fromEntries(values) };
}

/** For --stack. A mistyped name must not fall back to the default directories, so each stack must exist. */
export function overlayStacks(names: readonly string[], { env, cwd }: Pick<LoadOptions, "env" | "cwd">): Environment {
  return environmentIn(loadStacks(names, { env, cwd, required: true }));
}
