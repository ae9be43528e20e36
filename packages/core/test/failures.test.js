import { EvaluationError, openProblem, saveSnapshot } from "@backout/core";
import { parseProgram } from "@backout/datalog";
import {
  applyChanges,
  evaluateNaively,
  randomFacts,
  randomFailures,
  randomSource,
  randomUpdate,
  Stop,
  seeds,
  withRandomMagic,
} from "@backout/testing";
import { expect, onTestFinished, test } from "vitest";
import { scratchPaths, writeFolder } from "./plain-runs.js";

const insert = (relation, ...values) => ({ op: "insert", relation, values });
const remove = (relation, ...values) => ({ op: "remove", relation, values });

async function opened(text, options) {
  const problem = await openProblem({ program: { text }, threads: 1, ...options });
  onTestFinished(() => problem.close());
  return problem;
}

function naively(program, facts) {
  try {
    return evaluateNaively(program, new Map(Object.entries(facts)));
  } catch (error) {
    if (!(error instanceof Stop)) throw error;
  }
}

test("magic sets add no error, and hide none in what they are asked for in full", async () => {
  const seen = { stops: 0, passes: 0 };
  for (const seed of seeds(50)) {
    const random = randomSource(seed);
    const { text, inputs, derived } = randomFailures(random);
    const facts = randomFacts(random, inputs);
    const update = randomUpdate(random, inputs, facts, 3);
    const { program } = parseProgram(text);
    const ends = [facts, applyChanges(facts, update)].map((it) => naively(program, it));
    const [{ name }, key] = [derived.at(-1), inputs[0].domain.value()];
    const relations = ends.includes(undefined) ? derived.map((it) => it.name) : [`${name}(${key}, _)`];
    const magic = withRandomMagic(random, text);
    const label = `seed ${seed} ${relations}\n${magic}`;
    const problem = await opened(magic, { facts, update, only: { relations } }).catch((error) => error);
    seen[ends.includes(undefined) ? "stops" : "passes"]++;
    expect(problem instanceof Error ? problem.constructor : undefined, `${label}${problem.message}`).toBe(
      ends.includes(undefined) ? EvaluationError : undefined,
    );
    if (problem instanceof Error) continue;
    for (const [at, side] of ["before", "after"].entries()) {
      const expected = ends[at].get(name).filter(([first]) => first === key);
      expect([...problem.tuples(relations[0], side)].sort(), label).toEqual(expected.sort());
    }
    await problem.explain(relations[0], { budget: 200 });
  }
  expect(Math.min(seen.stops, seen.passes)).toBeGreaterThan(10);
});

const SHARES = `.decl parts(x: number, n: number) .decl asked(x: number) .input parts, asked
.decl share(x: number, s: number) .decl big(x: number) .output big
share(x, 12 / n) :- parts(x, n).
big(x) :- asked(x), share(x, s), s > 1.
`;

test("an explanation does not stop at a value that only the other state demands", async () => {
  const intent = { noNew: ["big"] };
  const problem = await opened(`.pragma "magic-transform" "*"\n${SHARES}`, {
    facts: { parts: [[5, 0]], asked: [] },
    update: [remove("parts", 5, 0), insert("parts", 5, 2), insert("asked", 5)],
    only: { intent },
  });
  const answer = await problem.rollback(intent);
  for (const { nodes } of [await problem.explainAnswer(answer), await problem.explain("big(5)")])
    expect(nodes.map(({ text }) => text)).toContain("big(5)");
});

test("a demand gives a term no value that the rule would not give it", async () => {
  const text = ".decl b(x: number, y: number) .input b .decl r(x: number) magic r(x) :- b(x, 6 / x).";
  const problem = await opened(text, { facts: { b: [[2, 3]] }, only: { relations: ["r(0)", "r(2)"] } });
  expect(["r(0)", "r(2)"].map((tuple) => problem.tuples(tuple).count)).toEqual([0, 1]);
});

test("an answer is explained though a plain run would stop without one of its changes", async () => {
  const text = `.decl a, b, alarm, r(x: number) .input a, b .output alarm, r
alarm(x) :- a(x).
r(6 / x) :- b(x), !a(x).`;
  const problem = await opened(text, { facts: { a: [], b: [] }, update: [insert("a", 0), insert("b", 0)] });
  const answer = await problem.rollback({ noNew: ["alarm"] });
  expect(answer.cost).toBe(2);
  expect((await problem.explainAnswer(answer)).nodes.map(({ text }) => text)).toContain("alarm(0)");
});

test("no fact is suggested on which a plain run would stop", async () => {
  const text =
    ".decl a, b, r(x: number) .decl s(x: number) .input a, b .output r, s r(x) :- a(x). r(x) :- b(x). s(6 / x) :- a(x).";
  const problem = await opened(text, { facts: { a: [], b: [] }, update: [insert("a", 1)] });
  const { suggestions } = await problem.explain("r(0)");
  expect(suggestions.map(({ changes }) => changes)).toMatchObject([[insert("b", 0)]]);
});

test("a changed rule is checked only on the facts of its own side", async () => {
  for (const qualifier of ["", "choice-domain x"]) {
    const [old, current] = [
      ["", "6 / x"],
      [qualifier, "6 / (x - 1)"],
    ].map(([own, term]) => `.decl a(x: number) .input a .decl r(x: number) ${own} .output r r(${term}) :- a(x).`);
    const problem = await opened(old, {
      newProgram: { text: current },
      facts: { a: [[1]] },
      update: [remove("a", 1), insert("a", 0)],
    });
    expect(["before", "after"].map((side) => [...problem.tuples("r", side)])).toEqual([[[6]], [[-6]]]);
  }
});

test("the error says if it is the state before the update that stops", async () => {
  const facts = { parts: [[5, 0]], asked: [] };
  await expect(opened(SHARES, { facts, update: [remove("parts", 5, 0)] })).rejects.toThrow(
    "before the update, in this rule for share, 12 / 0",
  );
  await expect(opened(SHARES, { facts: { ...facts, parts: [] }, update: [insert("parts", 5, 0)] })).rejects.toThrow(
    "error: in this rule for share, 12 / 0",
  );
});

test("a problem can be asked again after an amendment that stops", async () => {
  const problem = await opened(SHARES, { facts: { parts: [[5, 2]], asked: [] }, update: [insert("asked", 5)] });
  await expect(problem.amend([insert("parts", 6, 0)])).rejects.toThrow(EvaluationError);
  expect((await problem.rollback({ noNew: ["big"] })).changes).toMatchObject([insert("asked", 5)]);
});

test("a snapshot whose integers have wrapped around is no start for a question without a word size", async () => {
  const text = ".decl a, r(x: number) .input a .output r r(x * x) :- a(x).";
  const [snapshot, facts] = [scratchPaths()(), { a: [[65536]] }];
  await saveSnapshot({ program: { text }, facts, file: snapshot, wordSize: 32, threads: 1 });
  expect([...(await opened(text, { snapshot, wordSize: 32 })).tuples("r")]).toEqual([[0]]);
  await expect(opened(text, { snapshot })).rejects.toThrow("65536 * 65536 does not fit");
});

test("a failure that no output depends on stops the questions about it, and not the snapshot", async () => {
  const text = `${SHARES}.decl unused(x: number) unused(1 / x) :- asked(x).`;
  const [snapshot, facts] = [scratchPaths()(), { parts: [[0, 2]], asked: [[0]] }];
  await saveSnapshot({ program: { text }, facts, file: snapshot, threads: 1 });
  expect([...(await opened(text, { snapshot, only: { outputs: true } })).tuples("big")]).toEqual([[0]]);
  await expect(opened(text, { snapshot, only: { relations: ["unused"] } })).rejects.toThrow("1 / 0 divides by zero");
});

test("only a plain run's numbering decides whether a term fails", async () => {
  const text = `.decl weight(s: symbol, w: number) .input weight .decl r(x: number) .output r .decl note(s: symbol)
r(6 / w) :- weight(s, w), ord(s) = min ord(t) : weight(t, _).`;
  const ask = (...weight) =>
    opened(text, {
      facts: writeFolder(scratchPaths()(), { weight }),
      newProgram: { text: `${text} note("${weight[1][0]}").` },
      update: [remove("weight", "b", 0)],
    });
  expect([...(await ask(["a", 2], ["b", 0])).tuples("r", "before")]).toEqual([[3]]);
  await expect(ask(["b", 0], ["a", 2])).rejects.toThrow("before the update, in this rule for r, 6 / 0");
});
