import { formatChange, openProblem } from "@backout/core";
import { expect, onTestFinished, test } from "vitest";

const SHARES = `.decl member(team: number, user: number) .input member
.decl team, banned(x: number) .input team, banned
.decl bad(user: number) .output bad
.decl share(team: number, n: number) .output share
share(t, 100 / n) :- team(t), n = count : member(t, _).
bad(u) :- member(t, u), banned(u), share(t, _).`;

/** Each team's only member gives way to a banned one, and a team with no member divides by zero. */
async function replaced(count) {
  const teams = Array.from({ length: count }, (_, team) => [team]);
  const facts = {
    team: teams,
    banned: teams.map(([team]) => [100 + team]),
    member: teams.map(([team]) => [team, team]),
  };
  const newFacts = { ...facts, member: teams.map(([team]) => [team, 100 + team]) };
  const problem = await openProblem({ program: { text: SHARES }, facts, newFacts });
  onTestFinished(() => problem.close());
  return problem;
}

test.each(["exact", "paper", "ddmin"])("a part on which a plain run stops is no answer of %s", async (method) => {
  const answer = await (await replaced(1)).rollback({ noNew: ["bad"] }, { method });
  expect(answer.changes.map(formatChange).sort()).toEqual(["insert member(0, 100)", "remove member(0, 0)"]);
  expect(answer.notes.join()).toContain("a plain run stops");
  if (method === "exact") expect(answer.status).toBe("minimum");
});

test("a minimum is proven past several parts that stop, and their number does not keep an answer from being found", async () => {
  expect(await (await replaced(3)).rollback({ noNew: ["bad"] })).toMatchObject({ status: "minimum", cost: 6 });
  const { cost, lowerBound } = await (await replaced(9)).rollback({ noNew: ["bad"] });
  expect(cost).toBe(18);
  expect(lowerBound).toBeGreaterThanOrEqual(9);
});

test("there is no answer where each part without the fault stops", async () => {
  const answer = await (await replaced(1)).rollback({ noNew: ["bad"] }, { keep: ["remove member(0, 0)"] });
  expect([answer.status, answer.conflict.map(({ tuple }) => tuple)]).toEqual(["impossible", ["bad(100)"]]);
});
