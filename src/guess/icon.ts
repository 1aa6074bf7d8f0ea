// Tells an icon, and its size, by its path and its first bytes.
import type { Found } from "./found.js";
import { as, type Proposal } from "./proposal.js";

/** Desktops look only in the directories that the hicolor theme lists. */
const HICOLOR_SIZES = [16, 22, 24, 32, 36, 48, 64, 72, 96, 128, 192, 256, 512];
export const ICON_DIRECTORY = /(^|\/)(icons?|hicolor|pixmaps)(\/|$)/;

export function icon(file: Found, project: string): Proposal | undefined {
  const [, stem = "", format] = /^(.*)\.(png|svg|xpm)$/.exec(file.name) ?? [];
  const isNamedLikeOne = stem.toLowerCase().split(".").at(-1) === project.toLowerCase() || stem === "icon";
  if (!format || !(isNamedLikeOne || ICON_DIRECTORY.test(file.directory))) return undefined;
  const header = Buffer.from(file.head(), "latin1");
  const isPng = header.length >= 24 && header.toString("latin1", 12, 16) === "IHDR";
  const size = isPng
    ? HICOLOR_SIZES.find((side) => side === header.readUInt32BE(16) && side === header.readUInt32BE(20))
    : undefined;
  const [, filed, type] = /(?:^|\/)(\d+x\d+|scalable|symbolic)(?:\/([^/]+))?$/.exec(file.directory) ?? [];
  const dimensions = filed ?? (format === "svg" ? "scalable" : size && `${size}x${size}`);
  // A theme would take "icon" for the name of a stock icon.
  const dst = stem === "icon" ? `${project}.${format}` : undefined;
  if (dimensions) return as("icons", file, { dst, dimensions, type: type === "apps" ? undefined : type });
  return isPng || format === "xpm" ? as("icons", file, { dst, pixmaps: true }) : undefined;
}
