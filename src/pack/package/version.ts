import { RinstallError } from "../../errors.js";
import type { Habits } from "./types.js";

const FORM = /^(?:(?<epoch>\d+):)?v?(?<version>\d[A-Za-z0-9.+~_-]*)$/;
/** After a tag, `git describe` counts the commits that came later. */
const LATER_COMMITS = /-\d+-g[0-9a-f]+/;
const PRERELEASES = [
  /^(\d[\d.]*)~(.+)$/,
  /^(\d[\d.]*?)[._-]?((?:alpha|beta|rc|pre|preview|dev)(?![a-z]).*)$/i,
  /^(\d[\d.]*)-([a-z].*)$/i,
  /^(\d+\.\d+\.\d+)-(.+)$/,
];

/** Spells a version so that the package manager sorts it as its author means: 2.0.0-rc.1 before 2.0.0. */
export function versionFor(text: string, { prerelease }: Habits): { epoch?: string; version: string } {
  const { epoch, version } = FORM.exec(text.trim())?.groups ?? {};
  if (version === undefined || !/[A-Za-z0-9]$/.test(version))
    throw new RinstallError("invalid-input", `no package can have the version "${text}"`, {
      hint: "start it with a digit, and use only letters, digits and . + ~ - _; --pkg-version gives another",
    });
  const tagged = version.replace(LATER_COMMITS, (commits) => `+${commits.slice(1)}`);
  const [, main = tagged, rest] = PRERELEASES.map((pattern) => pattern.exec(tagged)).find(Boolean) ?? [];
  // A hyphen would end the version, and start the package's own release.
  const plain = (part: string): string => part.replace(/[-_~]+/g, ".");
  if (rest === undefined) return { epoch, version: plain(main) };
  // rpm sorts a number after "alpha", and pacman would take it for part of the number before.
  const isSpeltOut = tagged.includes("~") && prerelease === "~";
  return { epoch, version: plain(main) + prerelease + plain(isSpeltOut ? rest : rest.replace(/^\d/, "a$&")) };
}
