import { join } from "node:path";
import { compare, NODE, RINSTALL, SCRATCH, write } from "./harness.js";

/** Five files that include each other, with literals, references, defaults and lists of paths. */
function stack(count) {
  const cwd = join(SCRATCH, `stack-${count}`);
  const valueAt = (n) =>
    [`/srv/site/${n}`, `\${V${n - 1}}/sub`, `\${V${n}:=\${V${n - 2}}}`, `\${V${n - 3}}:\${V${n - 2}}:\${PATH}`][n % 4];
  for (let file = 0; file < 5; file++) {
    const lines = Array.from({ length: count / 5 }, (_, index) => (file * count) / 5 + index).map(
      (n) => `  V${n}: ${valueAt(n)}\n`,
    );
    write(
      join(cwd, `s${file}.env`),
      `include: [${file ? `s${file - 1}` : ""}]\nall: &all\n${lines.join("")}linux:\n  <<: *all\n`,
    );
  }
  return { name: `${count} variables`, words: [...RINSTALL, "env", "s4", "-r"], cwd };
}

export const ENV_WORKLOADS = {
  env() {
    compare("rinstall env -r, five files", 31, [NODE, { ...stack(200), target: 2.3 }]);
    compare("Ten times the variables", 7, [stack(2000), { ...stack(20_000), target: 10 }]);
  },
};
