// A state after that stops on an error, or does not end, as a fault.
import { readFileSync, writeFileSync } from "node:fs";
import { parseProgram } from "@backout/datalog";
import {
  applyChanges,
  evaluateNaively,
  randomFacts,
  randomFailures,
  randomProgram,
  randomSource,
  randomUpdate,
  Stop,
  seeds,
} from "@backout/testing";
import { describe, expect, test } from "vitest";
import { EvaluationError, formatChange, LimitError, openProblem } from "../dist/index.js";
import { keyOf } from "./brute-force.js";
import { folderWith, opened } from "./problems.js";

const failureIsFault = true;
const bitsIn = (mask) => mask.toString(2).replaceAll("0", "").length;
const textsOf = ({ changes }) => changes.map(formatChange);

/** By the mask of the changes that are applied: the derived tuples as text, or undefined where `resultOf` has none. */
function everyPart({ inputs, derived }, random, resultOf) {
  const facts = randomFacts(random, inputs);
  const drawn = random.times(3, 3, () => randomUpdate(random, inputs, facts, 3)).flat();
  const changes = [...new Map(drawn.map((change) => [keyOf(change), change])).values()].slice(0, 5);
  const at = (mask) => {
    const applied = changes.filter((_, place) => mask & (1 << place));
    const result = resultOf(new Map(Object.entries(applyChanges(facts, applied))));
    return result && new Set(derived.flatMap(({ name }) => result.get(name).map((it) => `${name}(${it})`)));
  };
  const all = 2 ** changes.length - 1;
  if (at(all) !== undefined || at(0) === undefined) return undefined;
  const maskOf = (answer) =>
    answer.changes.reduce((mask, it) => mask | (1 << changes.map(keyOf).indexOf(keyOf(it))), 0);
  return { facts, changes, all, maskOf, results: Array.from({ length: all + 1 }, (_, mask) => at(mask)) };
}

/** Asks a random question, and gives its answer with the costs of all valid rollbacks. */
async function randomRollback(problem, { changes, results, all, maskOf }, { derived }, random, label) {
  const [noNew, noLost] = [0, 1].map(() => derived.map(({ name }) => name).filter(() => random.chance(0.5)));
  const [kept, dropped] = [random.chance(0.2) ? 1 : 0, random.chance(0.2) && all > 1 ? 2 : 0];
  const lacks = (names, tuples, other) => [...tuples].some((it) => names.includes(it.split("(")[0]) && !other.has(it));
  const valid = [...results.keys()].filter((mask) => {
    const left = results[all ^ mask];
    const isAllowed = (mask & kept) === 0 && (mask & dropped) === dropped;
    return isAllowed && left && !lacks(noNew, left, results[0]) && !lacks(noLost, results[0], left);
  });
  const options = {
    keep: kept ? [changes[0]] : [],
    drop: dropped ? [changes[1]] : [],
    alternatives: 1 + random.below(2),
  };
  const answer = await problem.rollback({ noNew, noLost }, options);
  for (const suggestion of answer.alternatives) expect(valid, label).toContain(maskOf(suggestion));
  return { answer, costs: valid.map(bitsIn) };
}

test("where the state after stops, the answer is the smallest whose state evaluates and is as intended", async () => {
  const seen = new Set();
  for (const seed of seeds(150)) {
    const random = randomSource(seed);
    const drawn = randomFailures(random);
    const { program } = parseProgram(drawn.text);
    const truth = everyPart(drawn, random, (facts) => {
      try {
        return evaluateNaively(program, facts);
      } catch (error) {
        if (!(error instanceof Stop)) throw error;
      }
    });
    if (truth === undefined) continue;
    const label = `seed ${seed}\n${drawn.text}`;
    const problem = await openProblem({
      program: { text: drawn.text },
      facts: truth.facts,
      update: truth.changes,
      failureIsFault,
    });
    expect(problem.failure.kind, label).toBe("failing");
    for (const _ of [1, 2]) {
      const { answer, costs } = await randomRollback(problem, truth, drawn, random, label);
      seen.add(`${answer.status} ${answer.cost}`);
      expect([answer.status, answer.cost], label).toEqual(
        costs.length > 0 ? ["minimum", Math.min(...costs)] : ["impossible", 0],
      );
    }
    const cause = await problem.localize({});
    expect([cause.status, truth.results[truth.maskOf(cause)]], label).toEqual(["minimum", undefined]);
    await problem.close();
  }
  expect([...seen]).toEqual(expect.arrayContaining(["impossible 0", "minimum 1", "minimum 2", "minimum 3"]));
});

test("where the state after does not end, the answer is one whose state does, and is never called a minimum on that account", async () => {
  const seen = { answers: 0, least: 0 };
  for (const seed of seeds(120)) {
    const random = randomSource(seed);
    const drawn = randomProgram(random);
    const { name, arity } = random.pick([...drawn.inputs, ...drawn.derived]);
    const trigger = `${random.chance(0.3) ? "!" : ""}${name}(${random.times(arity, arity, () => random.pick([random.below(4), "_"]))})`;
    const text = `${drawn.text}.decl on()  on() :- ${trigger}.  .decl n(x: number)  n(0).\n`;
    const { program } = parseProgram(text, { wordSize: 32 });
    const truth = everyPart(drawn, random, (facts) => {
      const result = evaluateNaively(program, facts);
      return result.get("on").length === 0 ? result : undefined;
    });
    if (truth === undefined) continue;
    const label = `seed ${seed}\n${text}`;
    const endless = { program: { text: `${text}n(x + 1) :- n(x), on().` }, wordSize: 32, maxRounds: 200 };
    const problem = await openProblem({ ...endless, facts: truth.facts, update: truth.changes, failureIsFault });
    expect(problem.failure, label).toMatchObject({ kind: "growing", tuple: "n(_)" });
    const { answer, costs } = await randomRollback(problem, truth, drawn, random, label);
    // A change that is dropped may be the answer by itself.
    const statuses =
      costs.length === 0 ? ["unknown", "impossible"] : ["verified", answer.cost === answer.lowerBound && "minimum"];
    expect(statuses, label).toContain(answer.status);
    expect(answer.lowerBound, label).toBeLessThanOrEqual(Math.min(...costs));
    seen.answers += Number(costs.length > 0);
    seen.least += Number(answer.cost === Math.min(...costs));
    const cause = await problem.localize({});
    expect([cause.status, truth.results[truth.maskOf(cause)]], label).toEqual(["verified", undefined]);
    await problem.close();
  }
  expect(seen.answers).toBeGreaterThan(8);
  expect(seen.least).toBeGreaterThan(0.9 * seen.answers);
});

const COUNT = ".decl start, stop, n(x: number)  .input start, stop  .output n\nn(x) :- start(x).\n";
const COUNTING = { program: { text: COUNT, file: "p.dl" }, facts: { start: [[0]], stop: [[0]] } };
const edited = (rule) => ({ ...COUNTING, newProgram: { text: `${COUNT}n(x) :- stop(x).\n${rule}`, file: "q.dl" } });
const ENDLESS = "n(x + 4) :- n(x), x >= 0.";

describe("the budget", () => {
  test.each([
    [ENDLESS, "n(_)", /n has grown by 100,0\d\d tuples, and a recursion has not ended/],
    ['.decl s(x: symbol)  s("").  s(cat(x, "0123456789")) :- s(x).', "s(_)", /the new symbols take more than 128 MiB/],
  ])("gives up %s, and the rollback is that rule", async (rule, tuple, reason) => {
    const { problem } = await opened({ ...edited(rule), failureIsFault });
    const answer = await problem.rollback({ noNew: ["n"] });
    const faults = [{ kind: "growing", tuple, reason: expect.stringMatching(reason) }];
    expect(answer).toMatchObject({
      status: "verified",
      cost: 1,
      faults: { faults },
      groups: [{ accountsFor: { faults } }],
    });
    expect(rule).toContain(answer.changes[0].rule);
  });

  test("gives way to the user's limit", async () => {
    const long = { ...edited("n(x + 1) :- n(x), x < 110000."), failureIsFault };
    expect((await opened(long)).problem.failure.kind).toBe("growing");
    expect((await opened({ ...long, maxRounds: 120_000 })).problem.tuples("n").count).toBe(110_001);
  });

  test("grows with the facts that the update brings", async () => {
    const update = Array.from({ length: 120_000 }, (_, at) => ({ op: "insert", relation: "stop", values: [at + 1] }));
    const program = { text: `${COUNT}n(x + 1) :- n(x), stop(x).` };
    const { problem } = await opened({ ...COUNTING, program, update, failureIsFault });
    expect(problem.tuples("n").count).toBe(120_002);
  });

  test("is not spent by the tuples of a state that was given up", async () => {
    const wide = edited("n(x) :- x = range(0, 100000), start(_).\nn(x) :- x = range(0, 9000), stop(_).");
    const { problem } = await opened({ ...wide, maxTuples: 30_000, failureIsFault });
    expect(textsOf(await problem.rollback({}))).toEqual(["insert n(x) :- x = range(0, 100000), start(_)."]);
  });
});

test("without the option a limit is thrown, and names the rule that the update brings", async () => {
  const error = await openProblem({ ...edited(ENDLESS), maxRounds: 100 }).catch((it) => it);
  expect(error).toBeInstanceOf(LimitError);
  expect(error.message).toMatch(
    /rounds: n has grown by \d+ tuples, and the update brings its rules at q.dl:4, q.dl:3$/,
  );
});

const SHARES = `.decl size(team: symbol, n: number)  .decl shut(team: symbol)  .input size, shut
.decl share(team: symbol, part: number)  .output share  share(team, 12 / n) :- size(team, n), !shut(team).`;
const insert = (relation, ...values) => ({ op: "insert", relation, values });

test("among many changes, the few that stop the run or are faults cost few trials", async () => {
  const harmless = Array.from({ length: 2000 }, (_, at) => insert("size", `t${at}`, 1));
  const update = harmless.toSpliced(777, 0, insert("size", "void", 0), insert("shut", "ops"));
  const { problem } = await opened({
    program: { text: SHARES },
    facts: { size: [["ops", 3]], shut: [] },
    update,
    failureIsFault,
  });
  expect(await problem.rollback({}, { method: "ddmin" })).toMatchObject({ status: "minimum", cost: 1 });
  const answer = await problem.rollback({ noLost: ["share"] });
  expect(answer.groups.map(({ label, accountsFor }) => [label, accountsFor.faults[0].tuple]).sort()).toEqual([
    ['insert shut("ops")', 'share("ops", 4)'],
    ['insert size("void", 0)', "share(_, _)"],
  ]);
  expect(answer.tests).toBeLessThan(600);
});

test("a failed problem reads the state before, refuses the one after, and writes what a rollback leaves", async () => {
  const at = folderWith({ "facts/size.facts": "ops\t3\n", "facts/shut.facts": "" });
  const update = [insert("size", "void", 0), insert("size", "dev", 2)];
  const { problem } = await opened({ program: { text: SHARES }, facts: at("facts"), update, failureIsFault });
  expect([...problem.tuples("share", "before")]).toEqual([["ops", 4]]);
  expect(problem.compared).toMatchObject({ factsBefore: 1, factsAfter: 3 });
  for (const read of [() => problem.tuples("share"), () => problem.diff()]) expect(read).toThrow(EvaluationError);
  for (const call of [problem.query("share(t, n)"), problem.explain('share("ops", 4)'), problem.accept()])
    await expect(call).rejects.toThrow("divides by zero");
  await problem.writeFacts(await problem.rollback({}), at("left"));
  expect(readFileSync(at("left/size.facts"), "utf8")).toBe("ops\t3\ndev\t2\n");
});

test("a problem comes into a failure and out of it by amendments and saved files", async () => {
  const at = folderWith({ "p.dl": SHARES, "facts/size.facts": "ops\t3\n", "facts/shut.facts": "" });
  const { problem } = await opened({ program: at("p.dl"), facts: at("facts"), failureIsFault });
  const save = (file, text) => {
    writeFileSync(at(file), text);
    return problem.refresh();
  };
  await save("facts/size.facts", "ops\t3\nvoid\t0\n");
  expect(textsOf(await problem.rollback({}))).toEqual(['insert size("void", 0)']);
  await problem.amend([insert("size", "dev", 2)]);
  expect([problem.failure.kind, problem.changes.length]).toEqual(["failing", 2]);
  await save("p.dl", SHARES.replace("!shut", "n != 0, !shut"));
  expect([problem.failure, problem.tuples("share").count]).toEqual([undefined, 2]);
  await save("p.dl", `${SHARES.replace("!shut", "n != 0, !shut")}\nshare(team, n + 1) :- share(team, n).`);
  expect(textsOf(await problem.rollback({}))).toEqual(["insert share(team, n + 1) :- share(team, n)."]);
  await save("p.dl", SHARES);
  await save("facts/shut.facts", "void\n");
  expect([...problem.tuples("share")]).toEqual([
    ["dev", 6],
    ["ops", 4],
  ]);
});

test("a part is judged with the numbers that a plain run gives ord", async () => {
  const text =
    ".decl s(x: symbol)  .input s  .decl r(x: symbol, n: number)  .output r  r(x, 6 / (ord(x) - 2)) :- s(x).";
  const states = { facts: { s: [["a"]] }, newFacts: { s: [["b"], ["c"], ["a"]] } };
  const { problem } = await opened({ program: { text }, ...states, failureIsFault });
  // Any two symbols evaluate, and "a" has its old number only if it is alone.
  expect(await problem.rollback({})).toMatchObject({ status: "minimum", cost: 1 });
  expect(await problem.rollback({ noLost: ["r"] })).toMatchObject({ status: "minimum", cost: 2 });
});

test("with ord, what is left once a failing rule is undone gets its rollback too", async () => {
  const text = ".decl s(x: symbol)  .input s  .decl r(x: symbol, n: number)  .output r  r(x, ord(x)) :- s(x).";
  const rules = ["r(x, 1 / (strlen(x) - 1)) :- s(x).", "r(x, ord(x) + 7) :- s(x).", 'r(x, 0) :- s(x), x = "none".'];
  const programs = { program: { text }, newProgram: { text: [text, ...rules].join("\n") } };
  const { problem } = await opened({
    ...programs,
    facts: { s: [["a"]] },
    newFacts: { s: [["a"], ["bb"]] },
    failureIsFault,
  });
  const answer = await problem.rollback({ unwanted: ['r("a", 7)', 'r("a", 8)'] });
  expect([answer.status, answer.changes.map(({ rule }) => rule)]).toEqual(["minimum", rules.slice(0, 2)]);
});

test("a functor that throws is a failure too, though no proof rests on it", async () => {
  const program = { text: `.functor f(x: number): number  ${COUNT}n(@f(x)) :- stop(x).` };
  const f = (x) => {
    if (x === 7) throw new Error("not seven");
    return x;
  };
  const update = [insert("stop", 7), insert("stop", 8)];
  const { problem } = await opened({ ...COUNTING, program, functors: { f }, update, failureIsFault });
  const answer = await problem.rollback({});
  expect([answer.status, textsOf(answer), problem.failure.reason]).toEqual([
    "verified",
    ["insert stop(7)"],
    expect.stringContaining("not seven"),
  ]);
});
