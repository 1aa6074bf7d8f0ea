// `npm run build` compiles this with esbuild, because tsx hangs on Node 20.0.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { copyFileSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { LATEST_VERSION } from "../src/spec/version.js";
import { bundle } from "./bundle.js";
import { COMPLETIONS } from "./completions.js";
import { manPageOf } from "./man-page.js";
import { thirdPartyNotices } from "./notices.js";
import { compileValidators } from "./validators.js";

for (const directory of ["build/validators", "build/modules", "dist"]) {
  rmSync(directory, { recursive: true, force: true });
  mkdirSync(directory);
}
// Not bin/tsc: early Node 20 cannot run an ES module that has no extension.
const types = spawn(process.execPath, ["node_modules/typescript/lib/tsc.js", "-p", "scripts/tsconfig.types.json"], {
  stdio: "inherit",
});
const typesEnd = once(types, "exit");
compileValidators();
writeFileSync("dist/THIRD-PARTY-NOTICES", thirdPartyNotices(await bundle()));
if ((await typesEnd)[0] !== 0) throw new Error("tsc could not write dist/types");

// `rinstall init` points editors at this copy, which is there however the command was installed.
copyFileSync(`schemas/install-${LATEST_VERSION}.schema.json`, `dist/install-${LATEST_VERSION}.schema.json`);

// The commands import the validators, which exist only now.
const commands = await (await import("../src/cli/commands/index.js")).loadAllCommands();
mkdirSync("dist/share");
writeFileSync("dist/share/rinstall.1", manPageOf(commands));
for (const [name, generate] of Object.entries(COMPLETIONS)) writeFileSync(`dist/share/${name}`, generate(commands));
