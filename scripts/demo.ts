import { execFileSync } from "node:child_process";
import { mkdtempSync, readdirSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

const prefix = realpathSync(mkdtempSync(join(tmpdir(), "hello-")));

function show(label: string, program: string, words: string[]): void {
  console.log(`\n$ ${[label, ...words].join(" ")}`);
  // A BINDIR or DESTDIR of the reader's must not lead the demo out of its scratch directory.
  execFileSync(program, words, { stdio: "inherit", env: { PATH: process.env.PATH, TERM: process.env.TERM } });
}

try {
  show("rinstall", "dist/rinstall.js", ["install", "-P", "fixtures/hello", "--no-config", "--prefix", prefix, "-y"]);
  show(`${prefix}/bin/hello`, `${prefix}/bin/hello`, []);
  show("rinstall", "dist/rinstall.js", ["uninstall", "hello", "--no-config", "--prefix", prefix, "-y"]);
  console.log(`\nLeft in ${prefix}: ${readdirSync(prefix).join(", ") || "nothing"}`);
} finally {
  rmSync(prefix, { recursive: true });
}
