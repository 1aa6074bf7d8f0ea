import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";
import { BaseSequencer, type TestSpecification } from "vitest/node";

/** With no times on record, vitest starts the largest files first, and the sweeps are the smallest and longest. */
class SweepsFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    const rank = ({ moduleId }: TestSpecification): number => (/(sweep|model)\.test\.ts$/.test(moduleId) ? 0 : 1);
    return (await super.sort(files)).sort((one, other) => rank(one) - rank(other));
  }
}

export default defineConfig({
  test: {
    projects: [
      {
        extends: true,
        test: { name: "quick", include: ["test/**/*.test.ts"], exclude: ["test/slow/**"], testTimeout: 60_000 },
      },
      {
        extends: true,
        test: {
          name: "slow",
          include: ["test/slow/**/*.test.ts"],
          testTimeout: 900_000,
          // Some of these wait for a lease, the disk or the network.
          maxWorkers: availableParallelism() + 2,
          sequence: { groupOrder: 1 },
        },
      },
    ],
    sequence: { sequencer: SweepsFirst },
    // As in the sandbox, for tests that call the library in this process.
    env: { GITHUB_API_URL: "none", GH_TOKEN: "", GITHUB_TOKEN: "" },
    // One more than there are cores, since some tests only wait.
    maxWorkers: availableParallelism() + 1,
    // A worker keeps its modules and its resident command from one file to the next. No test mocks a module.
    isolate: false,
    // clipanion's ES modules import a directory, which only a bundler can follow.
    server: { deps: { inline: ["clipanion"] } },
  },
});
