// npm run bench [-- WORKLOAD...]. It needs about 5 GB under $TMPDIR.

import { spawnSync } from "node:child_process";
import { cpus } from "node:os";
import { DEPLOY_WORKLOADS } from "./deploy.js";
import { ENV_WORKLOADS } from "./env.js";
import { SCRATCH } from "./harness.js";
import { INSTALL_WORKLOADS } from "./install.js";
import { PACKAGE_WORKLOADS } from "./packages.js";
import { RELEASE_WORKLOADS } from "./releases.js";
import { UPGRADE_WORKLOADS } from "./upgrade.js";

const WORKLOADS = {
  ...INSTALL_WORKLOADS,
  ...RELEASE_WORKLOADS,
  ...PACKAGE_WORKLOADS,
  ...UPGRADE_WORKLOADS,
  ...ENV_WORKLOADS,
  ...DEPLOY_WORKLOADS,
};
const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(WORKLOADS);

try {
  const unknown = chosen.find((name) => !(name in WORKLOADS));
  if (unknown) throw new Error(`unknown workload ${unknown}; choose from: ${Object.keys(WORKLOADS).join(", ")}`);
  console.log(`${cpus().length} cores of ${cpus()[0].model}, Node ${process.version}`);
  for (const name of chosen) await WORKLOADS[name]();
} finally {
  spawnSync("rm", ["-rf", SCRATCH]);
}
