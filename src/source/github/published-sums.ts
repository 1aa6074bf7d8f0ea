// Which of a release's files may hold an asset's SHA-256, and what they say of it.
import { MIB } from "../../input/text.js";
import { sumsIn } from "../sums.js";
import type { Asset } from "./types.js";

const MOST_FILES = 8;
const OWN_ENDING = /[._-](sha-?256(sums?)?|sha(sum)?|(check)?sums?)(\.txt)?$/i;
const LIST = /(^|[._-])(sha-?256(sums?)?|shasums?(256)?|(check)?sums?|hashes)([._-]|$)/i;
/** Some other hashes are just as long. */
const NO_LIST =
  /sha-?(1|3|384|512)(?!\d)|md5|blake|[._-]b[23](?![a-z\d])|\.(sig|minisig|pem|ce?rt|bundle|jsonl?|sigstore|t?[gx]z|bz2|zst|zip|exe)$/i;

/** The likeliest first: ASSET.sha256, then lists by how much their names share with the asset's. */
export function sumFilesFor(asset: Asset, assets: readonly Asset[]): Asset[] {
  const names = new Set(assets.map(({ name }) => name));
  const isForAnother = (file: Asset): boolean => OWN_ENDING.test(file.name) && names.has(subjectOf(file));
  const words = new Set(wordsOf(asset));
  const likeness = (file: Asset): number => wordsOf(file).reduce((sum, word) => sum + (words.has(word) ? 1 : -1), 0);
  const files = assets.filter((file) => file !== asset && file.size <= MIB);
  const own = files.filter((file) => isOwn(file, asset));
  const lists = files
    .filter((file) => LIST.test(file.name) && !NO_LIST.test(file.name) && !isForAnother(file))
    .sort((a, b) => likeness(b) - likeness(a));
  return [...new Set([...own, ...lists])].slice(0, MOST_FILES);
}

/** A sum that names no file counts only in the asset's own file. Like names in several directories give several. */
export function sumsFor(asset: Asset, file: Asset, text: string): string[] {
  return sumsIn(text)
    .filter(({ path }) => (path === undefined ? isOwn(file, asset) : path.replace(/^.*[/\\]/s, "") === asset.name))
    .map(({ sum }) => sum);
}

function isOwn(file: Asset, asset: Asset): boolean {
  return subjectOf(file) === asset.name;
}

function subjectOf({ name }: Asset): string {
  return name.replace(OWN_ENDING, "");
}

function wordsOf({ name }: Asset): string[] {
  return name.toLowerCase().split(/[._-]/);
}
