import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { onTestFinished } from "vitest";
import { openProblem } from "../dist/index.js";

/** A folder with these files that lasts for one test, as a function from names to paths. */
export function folderWith(files = {}) {
  const root = mkdtempSync(join(tmpdir(), "backout-core-"));
  onTestFinished(() => rmSync(root, { recursive: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), content);
  }
  return (name) => join(root, name);
}

/** A problem that lasts for one test, and the messages of its warnings. */
export async function opened(options) {
  const warnings = [];
  const problem = await openProblem({ ...options, onWarning: ({ message }) => warnings.push(message) });
  onTestFinished(() => problem.close());
  return { problem, warnings };
}
