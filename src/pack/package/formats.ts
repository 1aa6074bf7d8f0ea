import { readFileSync } from "node:fs";
import { ABSENT, RinstallError, tolerating } from "../../errors.js";
import { suggest } from "../../input/suggest.js";
import { PACKAGE_FORMATS, type PackageFormat } from "../../spec/facts.js";
import { ARCH } from "../arch/arch.js";
import { DEB } from "../deb/deb.js";
import { RPM } from "../rpm/rpm.js";
import { DISTRIBUTIONS } from "./habits.js";
import type { Format } from "./types.js";

const FORMATS: Record<PackageFormat, Format> = { deb: DEB, rpm: RPM, arch: ARCH };

/** By default, the machine's own. */
export function formatsNamed(names: readonly string[] = [ownFormat()]): Format[] {
  return [...new Set(names)].map((name) => {
    if (Object.hasOwn(FORMATS, name)) return FORMATS[name as PackageFormat];
    throw new RinstallError("usage", `unknown format "${name}"`, { hint: suggest(name, PACKAGE_FORMATS) });
  });
}

function ownFormat(): PackageFormat {
  const read = (path: string): string | undefined => tolerating(ABSENT, () => readFileSync(path, "utf8"));
  const lines = (read("/etc/os-release") ?? read("/usr/lib/os-release") ?? "").match(/^ID(_LIKE)?=.*/gm) ?? [];
  const id = lines
    .join(" ")
    .split(/[^a-z]+/)
    .find((word) => Object.hasOwn(DISTRIBUTIONS, word));
  if (id) return DISTRIBUTIONS[id] as PackageFormat;
  throw new RinstallError("usage", "this machine has no package format that rinstall writes", {
    hint: `pass --format with one or more of ${PACKAGE_FORMATS.join(", ")}`,
  });
}
