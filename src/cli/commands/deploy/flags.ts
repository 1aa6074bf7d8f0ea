import type { Flags, Values } from "../../command.js";
import { CHANGE_FLAGS, GLOBAL_FLAGS, STACK_FLAGS } from "../../shared-flags.js";

export const DEPLOY_FLAGS = {
  ...CHANGE_FLAGS,
  dryRun: { names: "-d,--dryrun", description: "Only print the plan, even with -y" },
  targets: {
    names: "-t,--target",
    value: "PATTERN...",
    variadic: true,
    description: "Only the targets whose names match",
  },
  force: {
    names: "-f,--force",
    description: "Skip the git checks and matching, and set aside what is in a link's way",
  },
  versionOnly: { names: "--version-only", description: "Make the version, but leave the link" },
  all: { names: "--all", group: "selection", description: "Copy hidden and temporary files too" },
  ignoreMissing: { names: "--ignore-missing", group: "selection", description: "Skip targets whose source is absent" },
  show: { names: "-s,--show", group: "versions", description: "Show where each link points" },
  verbose: {
    names: "-v,--verbose",
    group: "versions",
    counted: true,
    description: "With --show: list the versions; twice, also their commits",
  },
  number: {
    names: "-n,--number",
    group: "versions",
    value: "N",
    description: "Link version N; -1 is the one before the newest",
  },
  commit: {
    names: "-c,--commit",
    group: "versions",
    value: "HASH",
    description: "Link the oldest version of this commit",
  },
  reset: { names: "--reset", group: "versions", description: "Link the newest version" },
  rollback: { names: "--rollback", group: "versions", description: "Link the version before the linked one" },
  delete: {
    names: "--delete",
    group: "versions",
    description: "Delete the deployment; with -n or -c, only those versions",
  },
  prune: {
    names: "--prune",
    group: "versions",
    value: "K",
    description: "Delete all but the newest K versions and the linked one",
  },
  // Under another key, because these stacks are merged with distman.env and not laid over the environment first.
  stacks: STACK_FLAGS.stack,
  quiet: GLOBAL_FLAGS.quiet,
  json: GLOBAL_FLAGS.json,
} as const satisfies Flags;

export type DeployFlags = Values<typeof DEPLOY_FLAGS>;
