// The one rule for access. Like `threeWay` for content, it decides from the last version, the disk and the next version.

import type { AccessMark } from "../../record/previous.js";
import { aclTextOf, barsAnyone, READ } from "./acl.js";
import { type Attributes, CAPABILITY, isAcl } from "./xattrs.js";

export const SET_ID = 0o6000;
const [OWNER, GROUP, OTHERS] = [0o700, 0o070, 0o007];
/** These vouch for the old bytes, and would be false of new ones. */
const CONTENT_BOUND = /^(security\.(ima|evm)$|com\.apple\.(cs\.|decmpfs|ResourceFork))/;

/** Who may do what with a file. */
export interface Access {
  mode: number;
  /** -1 leaves an id as it comes. */
  owner?: { uid: number; gid: number };
  /** If given, the file has no ACL but the one among these, whatever its directory hands down. */
  attributes?: Attributes;
}

export type FullAccess = Required<Access>;

/** What a record says of a file's mode. */
export interface ModeHistory {
  /** By the package. */
  asked: number;
  /** On disk, when the record was written. */
  left: number;
  /** The bits that were the administrator's choice then. */
  chosen: number;
}

export interface AccessFacts {
  before: ModeHistory;
  onDisk: FullAccess;
  /** An id is given only if the package asks for another one than before. */
  wanted: { mode: number; uid?: number; gid?: number };
  /** The administrator may open configuration. Of another file they can only take access away. */
  isConfig: boolean;
  /** The bytes are the user's, or stand beside them, so no one new may read them, whatever the package asks. */
  holdsEdits: boolean;
  isSameContent: boolean;
}

export interface Decision extends FullAccess {
  chosen: number;
}

/** The administrator's choices stay, and all else follows the package. */
export function decideAccess(facts: AccessFacts): Decision {
  const { onDisk, wanted, holdsEdits, isSameContent } = facts;
  let chosen = chosenBitsOf(facts);
  // A privilege was granted to the old bytes alone.
  if (!isSameContent) chosen &= ~(onDisk.mode & SET_ID);
  let mode = (onDisk.mode & chosen) | (wanted.mode & ~chosen);
  if (holdsEdits || chosen & (GROUP | OTHERS)) mode &= withoutNewReaders(onDisk.mode);

  const { uid = onDisk.owner.uid, gid = onDisk.owner.gid } = holdsEdits && !isOpenToAll(onDisk) ? {} : wanted;
  // What was granted to one account does not pass to another.
  if (gid !== onDisk.owner.gid) mode &= wanted.mode | ~(GROUP | 0o2000);
  if (uid !== onDisk.owner.uid) mode &= wanted.mode | ~0o4000;
  const attributes = isSameContent ? onDisk.attributes : filtered(onDisk.attributes, (name) => !isContentBound(name));
  return { mode, owner: { uid, gid }, attributes, chosen };
}

export function markOf({ mode, owner, attributes }: FullAccess): AccessMark {
  return { mode, ...owner, acl: aclTextOf(attributes) };
}

/**
 * For the bytes that an update replaced: the access that they had, which is `earlier`. If the administrator has since
 * changed what the update had `given`, it lets in only those whom both let in.
 */
export function restoredAccess(
  earlier: FullAccess,
  given: AccessMark,
  onDisk: FullAccess,
  isConfig: boolean,
): Decision {
  const now = markOf(onDisk);
  if (hasSameAccounts(now, given) && now.mode === given.mode) return { ...earlier, chosen: 0 };
  const before = { asked: given.mode, left: given.mode, chosen: 0 };
  const wanted = { mode: earlier.mode };
  const carried = decideAccess({ before, onDisk, wanted, isConfig, holdsEdits: true, isSameContent: false });
  if (isOpenToAll(earlier)) {
    const privileges = filtered(earlier.attributes, isContentBound);
    return { ...carried, attributes: { ...carried.attributes, ...privileges } };
  }
  const isComparable = isOpenToAll(onDisk) || hasSameAccounts(now, markOf(earlier));
  if (isComparable) return { ...earlier, mode: earlier.mode & carried.mode, chosen: carried.chosen };
  const uid = now.uid === earlier.owner.uid ? now.uid : -1;
  return { ...earlier, mode: earlier.mode & OWNER, owner: { ...earlier.owner, uid }, chosen: GROUP | OTHERS };
}

export function isOpenToAll({ mode, attributes = {} }: Access): boolean {
  return (mode & 0o044) === 0o044 && !barsAnyone(attributes, READ);
}

/** Whether whoever can read one file can read a closed one too, as far as can be told without knowing who is in a group. */
export function isNoEasierToRead(derived: AccessMark, closed: AccessMark, installer: number): boolean {
  const isOwnersOnly = (derived.mode & 0o044) === 0 && [closed.uid, installer].includes(derived.uid);
  return isOwnersOnly || (hasSameAccounts(derived, closed) && !(derived.mode & ~closed.mode & 0o044));
}

export function isSameAccess(a: FullAccess, b: FullAccess): boolean {
  return a.mode === b.mode && hasSameAccounts(markOf(a), markOf(b));
}

function chosenBitsOf({ before, onDisk, isConfig }: AccessFacts): number {
  // With an ACL, the group's bits are its mask.
  const hasAcl = Object.keys(onDisk.attributes).some(isAcl);
  const differing = (mode: number): number => (isConfig || hasAcl ? byClass(mode ^ onDisk.mode) : mode ^ onDisk.mode);
  const changed = differing(before.left);
  // To set a mode back to the package's is to give the choice back.
  const chosen = (before.chosen & ~changed) | (changed & differing(before.asked));
  return isConfig ? chosen : chosen & (~onDisk.mode | SET_ID | (hasAcl ? GROUP : 0));
}

/** To change one right of a class is to choose them all, and whoever decides on others has decided on the group. */
function byClass(bits: number): number {
  return bits | (bits & OWNER && OWNER) | (bits & (GROUP | OTHERS) && GROUP) | (bits & OTHERS && OTHERS);
}

/** A mask. Those who can read a file lose nothing to its becoming a program. */
function withoutNewReaders(mode: number): number {
  return mode | 0o7000 | OWNER | ((mode & 0o044) >> 2);
}

function hasSameAccounts(a: AccessMark, b: AccessMark): boolean {
  return a.uid === b.uid && a.gid === b.gid && a.acl === b.acl;
}

function isContentBound(name: string): boolean {
  return name === CAPABILITY || CONTENT_BOUND.test(name);
}

function filtered(attributes: Attributes, isKept: (name: string) => boolean): Attributes {
  return Object.fromEntries(Object.entries(attributes).filter(([name]) => isKept(name)));
}
