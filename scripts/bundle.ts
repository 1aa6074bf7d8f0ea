import { chmodSync, writeFileSync } from "node:fs";
import { isBuiltin } from "node:module";
import { basename } from "node:path";
import { build, type Metafile, type Plugin, transform } from "esbuild";
import { rollup } from "rollup";

const ENTRIES: Record<string, string> = {
  rinstall: "src/cli/launch.ts",
  index: "src/index.ts",
  dirs: "src/dirs/index.ts",
  env: "src/env/index.ts",
  "copy-worker": "src/apply/write/copy-worker.ts",
};

/** Where start-up time matters most. */
const HOT_STARTS = [
  ENTRIES.rinstall,
  ENTRIES["copy-worker"],
  "src/cli/commands/install.ts",
  "src/cli/commands/env/command.ts",
];
const MODULES = "build/modules";
const TARGET = { platform: "node", target: "node20" } as const;
const BUNDLING = { ...TARGET, bundle: true, logLevel: "warning", legalComments: "none", metafile: true } as const;

/** They are a third of the code and each is loaded alone, so Rollup would spend seconds on them for nothing. */
const SPEC_VALIDATORS_APART: Plugin = {
  name: "spec validators apart",
  setup: (each) =>
    each.onResolve({ filter: /^#validators\/install-/ }, ({ path }) => ({
      path: `./validate-${basename(path)}.js`,
      external: true,
    })),
};

/** Writes dist/: the entries, and the chunks that they load on demand. Gives the paths of all that went in. */
export async function bundle(): Promise<string[]> {
  const metafiles = await Promise.all([bundleSource(), bundleSpecValidators()]);
  chmodSync("dist/rinstall.js", 0o755);
  writeFileSync("dist/package.json", '{ "type": "commonjs" }\n');
  return metafiles.flatMap(({ inputs }) => Object.keys(inputs));
}

async function bundleSpecValidators(): Promise<Metafile> {
  const entryPoints = ["build/validators/install-*.cjs"];
  return (
    await build({
      ...BUNDLING,
      entryPoints,
      outdir: "dist",
      entryNames: "validate-[name]",
      format: "cjs",
      minify: true,
    })
  ).metafile;
}

async function bundleSource(): Promise<Metafile> {
  const { metafile } = await build({
    ...BUNDLING,
    entryPoints: ENTRIES,
    outdir: MODULES,
    format: "esm",
    splitting: true,
    mainFields: ["module", "main"],
    alias: { yaml: "./node_modules/yaml/browser/index.js" }, // The same code as ES modules, so what we do not use drops out.
    plugins: [SPEC_VALIDATORS_APART],
  });
  // esbuild splits only ES modules, and finely. CommonJS starts faster and Node 20 can `require` it, and fewer files load
  // sooner: Rollup's output saves about 20 ms.
  const modules = await rollup({
    input: Object.keys(ENTRIES).map((name) => `${MODULES}/${name}.js`),
    external: (name) => isBuiltin(name) || name.startsWith("./validate-"),
    makeAbsoluteExternalsRelative: false,
    treeshake: false,
  });
  const { output } = await modules.generate({
    format: "cjs",
    dynamicImportInCjs: false,
    hoistTransitiveImports: false,
    chunkFileNames: "[name].js",
    manualChunks: joinedChunksOf(metafile),
  });
  const chunks = output.filter((each) => each.type === "chunk");
  await Promise.all(
    chunks.map(async ({ code, fileName }) =>
      writeFileSync(`dist/${fileName}`, (await transform(code, { ...TARGET, format: "cjs", minify: true })).code),
    ),
  );
  return metafile;
}

/** Joins the shared chunks that the same hot starts load, so that none loads more than it did. */
function joinedChunksOf({ outputs }: Metafile): Record<string, string[]> {
  const loadedBy = HOT_STARTS.map((source) => {
    const entry = Object.keys(outputs).find((path) => outputs[path]?.entryPoint === source);
    if (!entry) throw new Error(`${source} is no entry of the bundle`);
    const loaded = new Set([entry]);
    for (const path of loaded)
      for (const each of outputs[path]?.imports ?? []) if (each.kind === "import-statement") loaded.add(each.path);
    return loaded;
  });
  const joined: Record<string, string[]> = {};
  for (const [path, { entryPoint }] of Object.entries(outputs)) {
    const key = loadedBy.map((loaded) => Number(loaded.has(path))).join("");
    if (!entryPoint && key.includes("1")) joined[`shared-${key}`] = [...(joined[`shared-${key}`] ?? []), path];
  }
  return joined;
}
