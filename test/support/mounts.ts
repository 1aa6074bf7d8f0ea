import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { onTestFinished } from "vitest";
import { IS_ROOT } from "./sandbox.js";
import { lacks } from "./tools.js";

const PATH = `${process.env.PATH}:/usr/sbin:/sbin`;

/** Runs an administrator's tool, which must succeed. */
export function admin(program, ...words) {
  const { status, stdout, stderr, error } = spawnSync(program, words, { encoding: "utf8", env: { PATH } });
  if (status !== 0) throw error ?? new Error(`${program} ${words.join(" ")}: ${stderr}`);
  return stdout.trim();
}

/** Root in a container often may not mount either. */
export function cannotMountImages(...tools) {
  if (!IS_ROOT || lacks("unshare", ...tools)) return true;
  return !existsSync("/dev/loop-control") || spawnSync("unshare", ["--mount", "true"]).status !== 0;
}

/** Mounts on a scratch path, the last word, until the test ends. */
export function mount(...words) {
  admin("mount", ...words);
  onTestFinished(() => void spawnSync("umount", ["-l", words.at(-1)]));
}
