import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { bundle } from "./bundle.js";
import { thirdPartyNotices } from "./notices.js";
import { compileValidators } from "./validators.js";

for (const directory of ["build", "dist"]) {
  rmSync(directory, { recursive: true, force: true });
  mkdirSync(directory);
}
compileValidators();
writeFileSync("dist/THIRD-PARTY-NOTICES", thirdPartyNotices(await bundle()));
