// What a file's ACL says. Linux stores it as a header, and then a tag, rights and an id for each entry.

import { ACCESS_ACL, type Attributes, NFS4_ACL } from "./xattrs.js";

export const READ = 4;
export const SEARCH = 1;
const [HEADER_BYTES, ENTRY_BYTES] = [4, 8];
/** The owner's entry, the mask and the entry for others, which the mode mirrors. */
const MODE_TAGS = [0x01, 0x10, 0x20];

/** Whether the ACL of this name keeps `right` from some user or group. One that we cannot read is taken to. */
export function barsAnyone(attributes: Attributes, right: number, name: string = ACCESS_ACL): boolean {
  return NFS4_ACL in attributes || entriesOf(attributes[name]).some(({ rights }) => (rights & right) === 0);
}

/** Equal for two files whose ACLs differ at most by their modes. Empty without an ACL. */
export function aclTextOf(attributes: Attributes = {}): string {
  const entries = entriesOf(attributes[ACCESS_ACL]).map(({ tag, id, rights }) => `${tag}:${id}:${rights}`);
  return entries.join() + Buffer.from(attributes[NFS4_ACL] ?? []).toString("hex");
}

function entriesOf(acl: Uint8Array | undefined): { tag: number; rights: number; id: number }[] {
  const bytes = Buffer.from(acl ?? []);
  const entries = [];
  for (let at = HEADER_BYTES; at + ENTRY_BYTES <= bytes.length; at += ENTRY_BYTES)
    entries.push({ tag: bytes.readUInt16LE(at), rights: bytes.readUInt16LE(at + 2), id: bytes.readInt32LE(at + 4) });
  return entries.filter(({ tag }) => !MODE_TAGS.includes(tag));
}
