// Reading extended attributes, where Linux keeps ACLs, security labels and capabilities. Node itself cannot.
import { realpathSync } from "node:fs";
import { loadNative } from "../../os/native.js";
import { findProgram } from "../../os/programs.js";

export type Xattrs = typeof import("@napi-rs/xattr");
export type Attributes = Record<string, Uint8Array>;

export const ACCESS_ACL = "system.posix_acl_access";
export const DEFAULT_ACL = "system.posix_acl_default";
export const NFS4_ACL = "system.nfs4_acl";
export const CAPABILITY = "security.capability";

export function loadXattrs(): Promise<Xattrs | undefined> {
  return loadNative<Xattrs>("xattr");
}

export function attributesOf(xattrs: Xattrs, location: string): Attributes {
  const attributes: Attributes = {};
  for (const name of namesAt(xattrs, location)) {
    const value = xattrs.getAttributeSync(location, name);
    if (value) attributes[name] = value;
  }
  return attributes;
}

export function isAcl(name: string): boolean {
  return name === ACCESS_ACL || name === NFS4_ACL;
}

/** For machines without the package: `ls` marks a file that has an ACL. Nothing if this one cannot tell. */
export async function loadAclProbe(): Promise<(location: string) => boolean | undefined> {
  const ls = findProgram("ls", ["/usr/bin", "/bin"]);
  if (!ls || /(busy|toy)box$/.test(realpathSync(ls))) return () => undefined;
  const { spawnSync } = await import("node:child_process");
  return (location) => {
    const { status, stdout } = spawnSync(ls, ["-ldn", location], { env: {}, encoding: "latin1" });
    return status === 0 ? stdout[10] === "+" : undefined;
  };
}

function namesAt(xattrs: Xattrs, location: string): string[] {
  try {
    return xattrs.listAttributesSync(location);
  } catch {
    return []; // The file system has none.
  }
}
