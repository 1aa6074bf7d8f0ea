import { type Place, RinstallError } from "../errors.js";
import { VERSIONS, type Version } from "./kinds.js";

export const LATEST_VERSION = VERSIONS.at(-1) as Version;

/** The schema version that governs a file which declares `text`. */
export async function versionOf(text: string, place: Place): Promise<Version> {
  if (VERSIONS.includes(text as Version)) return text as Version; // semver compiles forty patterns as it loads.
  const [{ default: gt }, { default: valid }] = await Promise.all([
    import("semver/functions/gt.js"),
    import("semver/functions/valid.js"),
  ]);
  const bare = text.trim().replace(/^v/, "");
  const declared = valid(/^\d+\.\d+$/.test(bare) ? `${bare}.0` : bare);
  if (declared && gt(declared, LATEST_VERSION)) {
    throw new RinstallError("unsupported-version", `this file needs a newer rinstall: its format is ${declared}`, {
      hint: `upgrade rinstall; this one reads formats up to ${LATEST_VERSION}`,
      place,
    });
  }
  const version = declared ? VERSIONS.findLast((known) => !gt(known, declared)) : undefined;
  if (version) return version;
  throw new RinstallError("invalid-input", `"${text}" is not a version of install.yml`, {
    hint: `choose from: ${VERSIONS.join(", ")}`,
    place,
  });
}
