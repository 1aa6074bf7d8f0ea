// Has resident-process.cjs run a built command, and waits for it as spawnSync would.
import { execFileSync, spawn } from "node:child_process";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** Node, its libraries and the loader read these once, as they start. The command reads SSL_CERT_FILE for itself. */
const READ_AT_START = /^(NODE_|UV_|LD_|DYLD_|LC_|OPENSSL_|(LANG|TZ)$)/;
const residents = new Map();

/** Whether a run with these options of spawnSync needs no process of its own. */
export function suitsResident({ cwd, env, uid, gid, encoding, ...others }) {
  return Object.keys(others).length === 0 && !Object.keys(env).some((name) => READ_AT_START.test(name));
}

export function runInResident(command, words, { cwd, env, uid, gid, encoding = "utf8" }, keepsModules) {
  const user = JSON.stringify({ uid, gid });
  if (!residents.has(user)) residents.set(user, startResident(user));
  const { requests, replies, outputs } = residents.get(user);
  fs.writeFileSync(
    requests,
    `${JSON.stringify({ command, words: words.map(String), cwd, env, umask: process.umask(), keepsModules })}\n`,
  );
  const buffer = Buffer.alloc(256);
  const reply = buffer.toString("utf8", 0, fs.readSync(replies, buffer));
  const [stdout, stderr] = outputs
    .map(drain)
    .map((bytes) => (encoding === "buffer" ? bytes : bytes.toString(encoding)));
  const { status, hasEnded } = reply ? JSON.parse(reply) : { hasEnded: true };
  if (hasEnded) {
    residents.delete(user);
    for (const fd of [requests, replies, ...outputs]) fs.closeSync(fd);
  }
  if (!reply) throw new Error(`the command was killed, or never ended; it may need { fresh: true }\n${stderr}`);
  return { status, signal: null, stdout, stderr };
}

/** It ends when its requests do, so with this process at the latest. Named pipes, because Node's own never block. */
function startResident(user) {
  const directory = fs.mkdtempSync(join(tmpdir(), "rinstall-resident-"));
  execFileSync("mkfifo", ["requests", "replies"], { cwd: directory });
  const [requests, replies] = ["requests", "replies"].map((name) => openPipe(join(directory, name)));
  const outputs = ["stdout", "stderr"].map((name) => fs.openSync(join(directory, name), "a+"));
  fs.rmSync(directory, { recursive: true });
  const stdio = ["ignore", ...outputs, requests.reading, replies.writing];
  spawn(process.execPath, [join(import.meta.dirname, "resident-process.cjs"), user], {
    cwd: "/",
    env: {},
    stdio,
  }).unref();
  for (const fd of [requests.reading, replies.writing]) fs.closeSync(fd);
  return { requests: requests.writing, replies: replies.reading, outputs };
}

function openPipe(path) {
  // Either end alone would wait for the other.
  const both = fs.openSync(path, "r+");
  const ends = { reading: fs.openSync(path, "r"), writing: fs.openSync(path, "w") };
  fs.closeSync(both);
  return ends;
}

function drain(fd) {
  const bytes = Buffer.alloc(fs.fstatSync(fd).size);
  fs.readSync(fd, bytes, 0, bytes.length, 0);
  fs.ftruncateSync(fd);
  return bytes;
}
