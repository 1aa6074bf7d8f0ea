// For `npm install -g git+...`, npm runs this without the dev dependencies, so it fetches the build's tools itself.
import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";

// npm's own output would end up in the JSON of `npm pack --json`.
const npm = (...words) =>
  execFileSync(process.execPath, [process.env.npm_execpath, ...words], { stdio: ["ignore", 2, 2] });

// The bundlers' binaries are optional packages, which --omit=optional leaves out.
if (!existsSync("node_modules/tsx") || !existsSync("node_modules/@esbuild") || !existsSync("node_modules/@rollup")) {
  npm(
    "ci",
    "--global=false",
    "--include=dev",
    "--include=optional",
    "--ignore-scripts",
    "--dry-run=false",
    "--loglevel=error",
  );
}
npm("run", "--global=false", "--silent", "build");
