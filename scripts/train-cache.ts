// V8 compiles a function when it is first called, and caches only what it compiled. So this runs the everyday commands
// in a scratch directory, to learn their chunks and then to fill their cache.
// The build runs it in a Node of its own, with no flags.
import { isAscii } from "node:buffer";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import type { Script } from "node:vm";
import { factorySourceOf, type Loaded, loadMain, packPathsOf } from "../src/cli/code-cache.js";

const SPEC = `# Block and flow style, so that both parts of the parser run.
rinstall: 0.2.0
pkgs:
  sample:
    exe:
      - src: "install.yml"
        dst: sample
        tmpl: true
    data: [.]
`;

const STACK = 'include: []\nall: &all\n  A: ${A:=/a}\n  B: "${A}/b:${B}"\nlinux:\n  <<: *all\n';
const SITE = ["--user", "--no-config", "-y"];

/** Each pack's command lines. */
const PACKS: Record<string, string[][]> = {
  env: [["env", "-r"]],
  deploy: [["deploy", "-y", "--no-sync"]],
  install: [["install", "--update", "--no-sync", ...SITE]],
};

const dist = resolve("dist");

async function exercise(pack: string, lines: string[][]): Promise<Loaded> {
  process.env.HOME = mkdtempSync(join(scratch, "home-"));
  const loaded = loadMain(dist, pack, createRequire(join(dist, "rinstall.js")));
  for (const words of lines) {
    if ((await loaded.main(words)) !== 0) throw new Error(`the built command failed: ${words.join(" ")}`);
  }
  return loaded;
}

const scratch = mkdtempSync(join(tmpdir(), "rinstall-build-"));
try {
  process.chdir(mkdtempSync(join(scratch, "project-")));
  writeFileSync("install.yml", SPEC);
  writeFileSync("default.env", STACK);
  writeFileSync("dist.json", JSON.stringify({ targets: { all: { source: ".", destination: "{DEPLOY_ROOT}/all" } } }));
  for (const [pack, lines] of Object.entries(PACKS)) {
    const { source, cache } = packPathsOf(dist, pack);
    const chunks = [...(await exercise(pack, lines)).modules.keys()];
    writeFileSync(
      source,
      `({${chunks.map((chunk) => `${JSON.stringify(chunk)}: ${factorySourceOf(dist, chunk)}`).join(",\n")}})`,
    );
    if (!isAscii(readFileSync(source))) throw new Error(`${source} must be ASCII`);
    writeFileSync(cache, ((await exercise(pack, lines)).script as Script).createCachedData());
  }
} finally {
  rmSync(scratch, { recursive: true });
}
