import gt from "semver/functions/gt.js";
import valid from "semver/functions/valid.js";
import { type Place, RinstallError } from "../errors.js";
import { VERSIONS, type Version } from "./kinds.js";

export const LATEST_VERSION = VERSIONS.at(-1) as Version;

/** The schema version that governs a file which declares `text`. */
export function versionOf(text: string, place: Place): Version {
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
