import { join } from "node:path";
import { startGithub } from "../support/github.js";
import { compare, NODE, RINSTALL, run, SCRATCH } from "./harness.js";

export const UPGRADE_WORKLOADS = {
  async upgrade() {
    const github = await startGithub(join(SCRATCH, "github"));
    const rinstall = ["env", ...Object.entries(github.env).map((pair) => pair.join("=")), ...RINSTALL];
    const site = ["--no-config", "--prefix", join(SCRATCH, "upgraded")];
    for (let index = 0; index < 50; index++) {
      const name = `tool${index}x`;
      const publish = (tag) =>
        github.publish(`acme/${name}`, tag, {
          [`${name}-${process.platform}-${process.arch}`]: `#!/bin/sh\n# ${tag}\n`,
        });
      publish("v1.0");
      run([...rinstall, "install", `github:acme/${name}`, ...site, "-y", "--no-sync"]);
      publish("v2.0");
    }
    github.delay(100);
    compare("Asking about 50 packages, with 100 ms of delay on each answer; the target is 2,000 ms", 5, [
      NODE,
      { name: "rinstall upgrade", words: [...rinstall, "upgrade", ...site] },
    ]);
    github.stop();
  },
};
