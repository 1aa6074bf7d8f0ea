import { chmodSync, readFileSync, writeFileSync } from "node:fs";
import { build, type Metafile, type Plugin, transform } from "esbuild";

const ENTRIES: Record<string, string> = {
  rinstall: "src/cli/launch.ts",
  index: "src/index.ts",
  dirs: "src/dirs/index.ts",
  env: "src/env/index.ts",
  "copy-worker": "src/apply/stage/copy-worker.ts",
};

const TARGET = { platform: "node", target: "node20" } as const;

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
    hooks.onLoad({ filter: /node_modules.clipanion.lib.advanced.Cli\.mjs$/ }, async ({ path }) => {
      const define = { "process.stdin": "undefined", "process.stdout": "undefined", "process.stderr": "undefined" };
      return { contents: (await transform(readFileSync(path), { define })).code };
    });
  },
};

/** Writes dist/: the entries, and the chunks that they load on demand. */
export async function bundle(): Promise<Metafile> {
  // esbuild splits only ES modules, but CommonJS starts faster and Node 20 can `require` it, so each chunk is converted.
  const { outputFiles, metafile } = await build({
    ...TARGET,
    bundle: true,
    logLevel: "warning",
    legalComments: "none",
    entryPoints: ENTRIES,
    outdir: "dist",
    format: "esm",
    splitting: true,
    write: false,
    metafile: true,
    mainFields: ["module", "main"],
    alias: { yaml: "./node_modules/yaml/browser/index.js" }, // The same code as ES modules, so what we do not use drops out.
    plugins: [leanClipanion],
  });
  for (const { path, text } of outputFiles) {
    const { code } = await transform(text, {
      ...TARGET,
      format: "cjs",
      supported: { "dynamic-import": false },
      minify: true,
      banner: '"use strict";',
    });
    writeFileSync(path, code);
  }
  chmodSync("dist/rinstall.js", 0o755);
  writeFileSync("dist/package.json", '{ "type": "commonjs" }\n');
  return metafile;
}
