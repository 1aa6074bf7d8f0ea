import type { Environment } from "../dirs/variables.js";
import { RinstallError } from "../errors.js";

/** The time that a reproducible build asks for, if it does. */
export function releaseTimeOf({ SOURCE_DATE_EPOCH: epoch }: Environment): Date | undefined {
  if (!epoch) return undefined;
  if (/^\d{1,10}$/.test(epoch)) return new Date(Number(epoch) * 1000);
  throw new RinstallError("invalid-input", `SOURCE_DATE_EPOCH is "${epoch}", which is not a time`, {
    hint: "set it to whole seconds since 1970",
  });
}
