import type { Command } from "../command.js";

/** Each command's code is loaded only when it runs. */
export const COMMANDS = new Map<string, () => Promise<{ default: Command }>>([
  ["install", () => import("./install.js")],
  ["uninstall", () => import("./uninstall.js")],
  ["recover", () => import("./recover.js")],
  ["tarball", () => import("./tarball.js")],
]);

export function loadAllCommands(): Promise<Command[]> {
  return Promise.all([...COMMANDS.values()].map(async (load) => (await load()).default));
}
