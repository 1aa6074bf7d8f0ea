import { join } from "node:path";
import { compare, RINSTALL, run, write } from "./harness.js";
import { clear, copy, OUT, project, tenThousand } from "./install.js";

function deployWords(root, deployRoot, ...flags) {
  write(
    join(root, "dist.json"),
    JSON.stringify({ targets: { files: { source: "files", destination: "{DEPLOY_ROOT}/files" } } }),
  );
  return ["env", `DEPLOY_ROOT=${deployRoot}`, ...RINSTALL, "deploy", root, "-y", ...flags];
}

export const DEPLOY_WORKLOADS = {
  deploy() {
    const root = tenThousand();
    compare("Deploying 10,000 files", 7, [
      copy(root),
      { name: "rinstall deploy --no-sync", words: deployWords(root, OUT, "--no-sync"), before: clear, target: 2.5 },
    ]);
    const rollback = (name, source) => {
      const words = (...flags) => deployWords(source, `${source}.deployed`, ...flags);
      for (const _ of [1, 2]) run(words("--force"));
      return { name, words: words("--rollback"), before: () => run(words("--reset")) };
    };
    compare("Rolling back", 15, [rollback("10 files", project("one", 10, 512)), rollback("10,000 files", root)]);
  },
};
