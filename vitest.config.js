import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.{ts,js}"],
    globalSetup: "test/support/build.ts",
    setupFiles: "test/support/each-file.ts",
    // No test asks the machine for its role.
    env: { AWS_EC2_METADATA_DISABLED: "true" },
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // One more than two cores, since many tests wait for a server or for a heartbeat to lapse.
    maxWorkers: 3,
    // Loading the source and warming the solver anew for each file would take a third of the time.
    isolate: false,
  },
});
