import { defineConfig } from "vitest/config";

export default defineConfig({
  esbuild: { include: /\.c?ts$/ },
  test: {
    include: ["{packages,apps}/*/test/**/*.test.{js,ts}", "benchmarks/test/**/*.test.{js,ts}"],
    // Built packages load as they do for users: their workers are found relative to the built files.
    server: { deps: { external: [/\/dist\//] } },
    reporters: ["default", "./scripts/skipped-tests.js"],
    maxWorkers: "100%",
    // These only end a test that hangs. None may fail because the machine is busy.
    testTimeout: 300_000,
    hookTimeout: 120_000,
  },
});
