import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.{ts,js}"],
    globalSetup: "test/support/build.ts",
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // One more than two cores, since many tests wait for a server or for a heartbeat to lapse.
    maxWorkers: 3,
  },
});
