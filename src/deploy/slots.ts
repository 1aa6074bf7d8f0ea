// distman's layout. For DIR/NAME: the link itself, DIR/versions/NAME.N.HASH, and the info file DIR/.NAME.dist.
import { readdirSync, readlinkSync, type Stats } from "node:fs";
import { resolve } from "node:path";
import { ABSENT, tolerating } from "../errors.js";
import { readTextFile } from "../input/text.js";
import { childOf, nameOf, parentOf } from "../os/paths.js";
import type { Disk } from "../plan/disk/disk.js";

const VERSIONS = "versions";
const VERSION_NAME = /^(.+?)\.(\d{1,15})(?:\.([0-9a-f]{7,40}))?$/s;

export interface Version {
  number: number;
  hash?: string;
  path: string;
}

/** What a destination holds now. */
export interface Slot {
  destination: string;
  infoPath: string;
  /** Oldest first. */
  versions: Version[];
  /** Whatever is at the destination itself. */
  stats?: Stats;
  linkText?: string;
  linked?: Version;
  /** Something is there that no deployment made. */
  isForeign: boolean;
}

export interface Info {
  name: string;
  origin: string;
  branch: string;
  commit: string;
  source: string;
  author: string;
}

/** Reads slots. Many may share one versions directory, which is listed once. */
export class Slots {
  private readonly listings = new Map<string, Map<string, Version[]>>();

  constructor(private readonly disk: Disk) {}

  at(destination: string): Slot {
    const [directory, name] = [parentOf(destination), nameOf(destination)];
    const { versionsPath, infoPath } = companionsOf(destination);
    const versions = this.listingOf(versionsPath).get(name) ?? [];
    const stats = this.disk.stat(destination);
    const linkText = stats?.isSymbolicLink() ? readlinkSync(destination) : undefined;
    const target = linkText === undefined ? undefined : this.disk.locationOf(resolve(directory, linkText));
    const isOurs =
      target !== undefined &&
      parentOf(target) === this.disk.directory(versionsPath).location &&
      VERSION_NAME.exec(nameOf(target))?.[1] === name;
    const linked = isOurs ? versions.find(({ path }) => nameOf(path) === nameOf(target)) : undefined;
    return {
      destination,
      infoPath,
      versions,
      stats,
      linkText,
      linked,
      isForeign: stats !== undefined && !isOurs,
    };
  }

  private listingOf(versionsPath: string): Map<string, Version[]> {
    let listing = this.listings.get(versionsPath);
    if (listing) return listing;
    listing = new Map();
    for (const entry of tolerating(ABSENT, () => readdirSync(versionsPath)) ?? []) {
      const [, name, number, hash] = VERSION_NAME.exec(entry) ?? [];
      if (name === undefined) continue;
      if (!listing.has(name)) listing.set(name, []);
      listing.get(name)?.push({ number: Number(number), hash, path: childOf(versionsPath, entry) });
    }
    for (const versions of listing.values()) versions.sort((a, b) => a.number - b.number);
    this.listings.set(versionsPath, listing);
    return listing;
  }
}

/** What lies beside a destination: the directory of versions, and its info file. */
export function companionsOf(destination: string): { versionsPath: string; infoPath: string } {
  const directory = parentOf(destination);
  return { versionsPath: childOf(directory, VERSIONS), infoPath: childOf(directory, `.${nameOf(destination)}.dist`) };
}

export function nextVersionOf({ destination, versions }: Slot, hash: string | undefined): Version {
  const number = (versions.at(-1)?.number ?? -1) + 1;
  const name = [nameOf(destination), number, ...(hash ? [hash] : [])].join(".");
  return { number, hash, path: childOf(companionsOf(destination).versionsPath, name) };
}

export function linkTextOf({ path }: Version): string {
  return `${VERSIONS}/${nameOf(path)}`;
}

export function recordedSourceOf({ infoPath }: Slot): string | undefined {
  return /^source: (.+)$/m.exec(readTextFile(infoPath)?.text ?? "")?.[1];
}

export function formatInfo({ name, origin, branch, commit, source, author }: Info): string {
  return Object.entries({ name, origin, branch, commit, source, author })
    .map(([key, value]) => `${key}: ${value.replace(/[\r\n]/g, " ")}\n`)
    .join("");
}
