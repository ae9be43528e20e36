/** A reporter for vitest that names what was skipped. With BACKOUT_NO_SKIPS, as in CI, that fails the run. */
export default class SkippedTests {
  onInit(vitest) {
    this.vitest = vitest;
  }

  onTestRunEnd(modules) {
    // A filter by name skips all other tests.
    if (this.vitest.config.testNamePattern) return;
    const lines = modules.flatMap((module) =>
      Array.from(skippedIn(module), ({ fullName }) => `  ${module.relativeModuleId}: ${fullName}`),
    );
    if (lines.length === 0) return;
    const isFailure = Boolean(process.env.BACKOUT_NO_SKIPS);
    if (isFailure) process.exitCode = 1;
    this.vitest.logger.error([isFailure ? "These must run, and were skipped:" : "Skipped:", ...lines].join("\n"));
  }
}

/** A suite that is skipped whole stands for its tests. */
function* skippedIn({ children }) {
  for (const child of children) {
    if ((child.type === "test" ? child.result().state : child.state()) === "skipped") yield child;
    else if (child.type === "suite") yield* skippedIn(child);
  }
}
