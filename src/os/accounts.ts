// The machine's accounts, and who is behind a command that runs as root.
import { readFileSync } from "node:fs";
import { ABSENT, tolerating } from "../errors.js";
import { absoluteDirectoriesOf, findProgram, withAbsolutePath } from "./programs.js";

type Environment = Readonly<Record<string, string | undefined>>;

export interface Account {
  uid: number;
  gid: number;
  home?: string;
}

/** The person who became root. */
export interface Invoker {
  through: "sudo" | "doas" | "pkexec";
  /** A name or a user id. */
  user: string;
}

const NUMBER = /^\d+$/;
/** A directory server that is down must not hang the command. */
const GETENT_TIMEOUT_MS = 10_000;

export function invokerOf(env: Environment): Invoker | undefined {
  if (process.geteuid?.() !== 0) return undefined;
  const users = [
    ["sudo", env.SUDO_UID || env.SUDO_USER],
    ["doas", env.DOAS_USER],
    ["pkexec", env.PKEXEC_UID],
  ] as const;
  for (const [through, user] of users) if (user && user !== "0" && user !== "root") return { through, user };
  return undefined;
}

/** A user id needs no entry in the accounts, as in containers; a name does. */
export async function accountOfInvoker({ through, user }: Invoker, env: Environment): Promise<Account | undefined> {
  const account = (await accountOf(user, env)) ?? (NUMBER.test(user) ? { uid: +user, gid: +user } : undefined);
  const gid = through === "sudo" ? env.SUDO_GID : undefined;
  return account && gid && NUMBER.test(gid) ? { ...account, gid: Number(gid) } : account;
}

/** The id of a user or a group. */
export async function idOfAccount(
  database: "passwd" | "group",
  name: string,
  env: Environment,
): Promise<number | undefined> {
  const id = NUMBER.test(name) ? name : (await entryOf(database, name, env))?.[2];
  return NUMBER.test(id ?? "") ? Number(id) : undefined;
}

export async function nameOfAccount(
  database: "passwd" | "group",
  id: number,
  env: Environment,
): Promise<string | undefined> {
  return (await entryOf(database, String(id), env))?.[0];
}

async function accountOf(user: string, env: Environment): Promise<Account | undefined> {
  const [, , uid = "", gid = "", , home] = (await entryOf("passwd", user, env)) ?? [];
  if (!NUMBER.test(uid) || !NUMBER.test(gid)) return undefined;
  return { uid: Number(uid), gid: Number(gid), home: home?.startsWith("/") ? home : undefined };
}

/** The fields for a name or an id. getent also knows the accounts of LDAP and the like, which the files do not. */
async function entryOf(database: "passwd" | "group", key: string, env: Environment): Promise<string[] | undefined> {
  const entryIn = (text: string | undefined): string[] | undefined =>
    text
      ?.split("\n")
      .map((line) => line.split(":"))
      .find((fields) => fields[NUMBER.test(key) ? 2 : 0] === key);
  return (
    entryIn(await askGetent(database, key, env)) ??
    entryIn(tolerating(ABSENT, () => readFileSync(`/etc/${database}`, "utf8")))
  );
}

async function askGetent(database: string, key: string, env: Environment): Promise<string | undefined> {
  const getent = findProgram("getent", [...absoluteDirectoriesOf(env.PATH), "/usr/bin"]);
  if (!getent || key.startsWith("-")) return undefined;
  const { spawnSync } = await import("node:child_process");
  const { status, stdout } = spawnSync(getent, [database, key], {
    env: withAbsolutePath(env),
    encoding: "utf8",
    timeout: GETENT_TIMEOUT_MS,
  });
  return status === 0 ? stdout : undefined;
}
