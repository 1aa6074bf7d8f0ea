import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    projects: [
      { test: { name: "quick", include: ["test/**/*.test.ts"], exclude: ["test/slow/**"], testTimeout: 60_000 } },
      { test: { name: "slow", include: ["test/slow/**/*.test.ts"], testTimeout: 900_000, hookTimeout: 300_000 } },
    ],
    // Tests spend their time waiting for the built command, so even two cores are worth sharing.
    maxWorkers: "100%",
  },
});
