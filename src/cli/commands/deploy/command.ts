import { defineCommand } from "../../command.js";
import { DEPLOY_FLAGS } from "./flags.js";
import { runDeploy } from "./modes.js";

export default defineCommand({
  name: "deploy",
  group: "tools",
  summary: "Publish numbered versions behind symlinks, and roll back",
  details:
    "Reads dist.json in DIRECTORY and keeps distman's layout. Prints the plan, and applies it only with -y. Every version is complete before any link moves, and all links move or none.",
  operands: { usage: "[DIRECTORY]", most: 1 },
  examples: [
    ["Deploy every target", "deploy -y"],
    ["List the versions", "deploy --show -v"],
    ["Take one target back a version", "deploy --rollback -t lib -y"],
  ],
  flags: DEPLOY_FLAGS,
  run: runDeploy,
});
