import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { expect, test } from "vitest";
import { EXAMPLES } from "./backout.js";

function pipeline(program: string): string[] {
  const words = [join(EXAMPLES, "pipeline/main.js"), join(EXAMPLES, program)];
  return execFileSync(process.execPath, words, { encoding: "utf8" }).trim().split("\n");
}

test("four processes that exchange only messages find the paper's rollback", () => {
  expect(pipeline("sessions/points-to.dl")).toEqual(["minimum", 'insert load("userSession", "admin", "session")']);
});

test("they also mend an unwanted and a missing tuple together, through a negation", () => {
  const [status, ...changes] = pipeline("access/policy.dl");
  expect([status, changes.length]).toEqual(["minimum", 2]);
  expect(changes).toContain('remove member("engineering", "staff")');
});
