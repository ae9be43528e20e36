import { expect, test } from "vitest";
import { backout, EXAMPLES } from "./backout.js";

test.each(["rollback", "localize"])("%s of the paper's example is the load, as in the paper", async (verb) => {
  const { code, stdout, stderr } = await backout(EXAMPLES, verb, "sessions", "--json");
  const { status, changes, seconds } = JSON.parse(stdout);
  expect({ code, stderr, status }).toEqual({ code: 0, stderr: "", status: "minimum" });
  expect(changes).toEqual([
    {
      op: "insert",
      relation: "load",
      values: ["userSession", "admin", "session"],
      position: { file: "sessions/update.in", line: 2 },
    },
  ]);
  expect(Object.keys(seconds)).toEqual(["load", "evaluate", "update", "answer"]);
});

test("the policy has three rollbacks: one for each step to the payroll, all with the way back to the wiki", async () => {
  const { alternatives } = JSON.parse(
    (await backout(EXAMPLES, "rollback", "access", "--alternatives", "9", "--json")).stdout,
  );
  const wiki = 'remove member("engineering", "staff")';
  expect(alternatives.map(({ groups }: { groups: string[] }) => groups.sort()).sort()).toEqual([
    ['insert member("audit", "finance")', wiki],
    ['insert member("carol", "audit")', wiki],
    ['remove ban("contractors", "payroll")', wiki],
  ]);
});

test("with the policy's groups, the ban is cheaper to restore than the audit team is to dissolve", async () => {
  const { stdout } = await backout(EXAMPLES, "rollback", "access", "--groups", "access/groups.txt", "--json");
  expect(JSON.parse(stdout)).toMatchObject({
    groups: ["lifted ban", "product division"],
    cost: 3,
    lowerBound: 3,
    accounts: [
      { label: "lifted ban", cost: 1, faults: [{ kind: "existing", tuple: 'violation("carol", "payroll")' }] },
      { label: "product division", cost: 2, faults: [{ kind: "missing", tuple: 'access("alice", "wiki")' }] },
    ],
  });
});

test("of two new rules, the one behind the false alarm is rolled back", async () => {
  const { changes } = JSON.parse((await backout(EXAMPLES, "rollback", "taint", "--json")).stdout);
  expect(changes).toEqual([
    {
      op: "insert",
      rule: "tainted(from) :- assign(to, from), tainted(to).",
      position: { file: "taint/taint.new.dl", line: 16, column: 1 },
    },
  ]);
});
