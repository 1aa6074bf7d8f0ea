import { spawnSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import {
  closeSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  openSync,
  readFileSync,
  realpathSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";

export const SCRATCH = realpathSync(mkdtempSync(join(tmpdir(), "rinstall-bench-")));
export const RINSTALL = [process.execPath, resolve(import.meta.dirname, "../../dist/rinstall.js")];
export const NODE = { name: "node -e 0", words: [process.execPath, "-e", "0"] };
// Only these: NODE_EXTRA_CA_CERTS, for one, doubles Node's start-up and would flatter every ratio to it.
const ENV = { PATH: process.env.PATH, HOME: SCRATCH, TMPDIR: SCRATCH };
const TIME = "/usr/bin/time";

/** Runs a whole process, with its output to a file, and gives the milliseconds. */
export function run([program, ...words], cwd = SCRATCH) {
  const log = openSync(join(SCRATCH, "output"), "w");
  const start = performance.now();
  const { status } = spawnSync(program, words, { cwd, env: ENV, stdio: ["ignore", log, log] });
  const elapsed = performance.now() - start;
  closeSync(log);
  if (status !== 0)
    throw new Error(
      `${program} ${words.join(" ")} failed:\n${readFileSync(join(SCRATCH, "output"), "utf8").slice(-2000)}`,
    );
  return elapsed;
}

export function isInstalled(program) {
  return spawnSync(program, ["--version"]).status === 0;
}

export function write(path, content) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, content);
}

const NOISE = randomBytes(1 << 20);

/** Writes `count` files, a hundred to a directory. Sizes spread evenly over the range, the same on every run. */
export function writeFiles(root, count, least, most = least) {
  for (let index = 0; index < count; index++) {
    const size = least + ((index * 7919) % (most - least + 1));
    write(join(root, `d${Math.floor(index / 100)}`, `f${index}`), Buffer.alloc(size, NOISE.subarray(index % 4096)));
  }
}

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/**
 * Times the contenders in alternation, after a round to warm up, and prints each one's median ratio to the first within
 * a round. A contender has a `name` and `words`, and perhaps `before`, `cwd`, a `target` ratio and a `memory` target in MB.
 */
export function compare(title, rounds, contenders, lastly = () => {}) {
  const times = contenders.map(() => []);
  for (let round = 0; round <= rounds; round++) {
    for (let turn = 0; turn < contenders.length; turn++) {
      const index = (turn + round) % contenders.length;
      const { before, words, cwd } = contenders[index];
      before?.();
      run(["sync", "-f", SCRATCH]); // Nobody pays for another's dirty pages.
      lastly();
      const elapsed = run(words, cwd);
      if (round > 0) times[index].push(elapsed);
    }
  }
  console.log(`\n${title} (${rounds} rounds)`);
  contenders.forEach((contender, index) => {
    const ratios = times[index].map((time, round) => time / times[0][round]);
    const cells = [`  ${contender.name}`.padEnd(34), `${median(times[index]).toFixed(0)} ms`.padStart(9)];
    if (index > 0)
      cells.push(
        `${median(ratios).toFixed(2)}x`.padStart(7),
        `(${Math.min(...ratios).toFixed(2)} to ${Math.max(...ratios).toFixed(2)})`,
      );
    if (contender.target) cells.push(verdict(median(ratios), contender.target, "x"));
    if (contender.memory && existsSync(TIME)) {
      const megabytes = peakMemoryOf(contender);
      cells.push(`${megabytes.toFixed(0)} MB`, verdict(megabytes, contender.memory, " MB"));
    }
    console.log(cells.join("  "));
  });
}

function verdict(measured, target, unit) {
  return `target ${target}${unit}: ${measured <= target ? "met" : "MISSED"}`;
}

function peakMemoryOf({ before, words, cwd }) {
  before?.();
  run([TIME, "-f", "%M", "-o", join(SCRATCH, "memory"), ...words], cwd);
  return (Number(readFileSync(join(SCRATCH, "memory"), "utf8")) * 1024) / 1e6;
}
