import { execFileSync } from "node:child_process";
import { chmodSync, readFileSync, writeFileSync } from "node:fs";
import { basename } from "node:path";
import { type BuildOptions, build, type Metafile, type Plugin, transform } from "esbuild";

const ENTRIES: Record<string, string> = {
  main: "src/cli/main.ts",
  index: "src/index.ts",
  dirs: "src/dirs/index.ts",
  env: "src/env/index.ts",
  "copy-worker": "src/apply/copy-worker.ts",
};

const COMMON: BuildOptions = {
  bundle: true,
  platform: "node",
  target: "node20",
  logLevel: "warning",
  legalComments: "none",
};

/** As it loads, clipanion opens the standard streams and the tty module. It only parses for us, and needs neither. */
const leanClipanion: Plugin = {
  name: "lean-clipanion",
  setup(hooks) {
    hooks.onResolve({ filter: /^clipanion$/ }, () => ({
      path: `${process.cwd()}/node_modules/clipanion/lib/advanced/index.mjs`,
    }));
    hooks.onResolve({ filter: /^\.\.\/platform$/ }, ({ resolveDir }) => ({
      path: `${resolveDir}/../platform/browser.mjs`,
    }));
    hooks.onLoad({ filter: /clipanion.lib.advanced.Cli\.mjs$/ }, ({ path }) => ({
      contents: readFileSync(path, "utf8").replace(/process\.std(in|out|err)/g, "undefined"),
    }));
  },
};

/**
 * esbuild would define a getter for each export, which slows both loading and every call from another chunk. These
 * exports are copied once instead, so no module may reassign one that another chunk reads.
 */
function withPlainExports(chunk: string): string {
  return chunk.replace(/(?<=\n)export \{([^}]*)\};\s*$/, (_, names: string) => {
    return `module.exports = {${names.replace(/(\S+) as ([^\s,]+)/g, "$2: $1")}};`;
  });
}

/** Writes dist/: chunks that load on demand, their packs, and the launcher. */
export async function bundle(): Promise<Metafile> {
  // esbuild splits only ES modules, but CommonJS starts faster and can be cached, so each chunk is converted.
  const { outputFiles, metafile } = await build({
    ...COMMON,
    entryPoints: ENTRIES,
    outdir: "dist",
    format: "esm",
    splitting: true,
    write: false,
    metafile: true,
    mainFields: ["module", "main"],
    external: ["@napi-rs/blake-hash"],
    alias: { yaml: "./node_modules/yaml/browser/index.js" }, // The same code as ES modules, so what we do not use drops out.
    plugins: [leanClipanion],
  });
  for (const { path, text } of outputFiles) {
    const { code } = await transform(basename(path).startsWith("chunk-") ? withPlainExports(text) : text, {
      format: "cjs",
      platform: "node",
      target: "node20",
      supported: { "dynamic-import": false },
      minify: true,
      banner: '"use strict";',
    });
    writeFileSync(path, code);
  }
  await build({
    ...COMMON,
    entryPoints: ["src/cli/launch.ts"],
    outfile: "dist/rinstall.js",
    format: "cjs",
    banner: { js: "#!/usr/bin/env node" },
  });
  chmodSync("dist/rinstall.js", 0o755);
  writeFileSync("dist/package.json", '{ "type": "commonjs" }\n');
  await build({ ...COMMON, entryPoints: ["scripts/train-cache.ts"], outfile: "build/train-cache.mjs", format: "esm" });
  // An empty environment, so that no DESTDIR or BINDIR of the builder's leads it out of its scratch directory.
  execFileSync(process.execPath, ["build/train-cache.mjs"], {
    env: { TMPDIR: process.env.TMPDIR },
    stdio: ["ignore", "ignore", "pipe"],
  });
  return metafile;
}
