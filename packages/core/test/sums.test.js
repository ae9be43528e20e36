import { openProblem } from "@backout/core";
import { parseProgram } from "@backout/datalog";
import { Engine } from "@backout/evaluator";
import { applyChanges, evaluateNaively, randomSource, seeds } from "@backout/testing";
import { afterEach, expect, test, vi } from "vitest";
import { isAnswer, keyOf, randomIntent } from "./brute-force.js";

afterEach(() => vi.restoreAllMocks());

const PRICES = [
  [1, 2, 3, 5, 8, 13],
  [-7, -2, 0, 3, 4, 9],
  [2 ** 31 - 1, -(2 ** 31), 2 ** 30, 1_500_000_000, -3, 70_000],
];

const WIDE_PRICES = [
  [1n, 2n, 3n, 5n, 8n, 13n].map((price) => price * 2n ** 32n),
  [-(2n ** 33n) - 1n, -2n, 0n, 3n, 2n ** 31n, 2n ** 40n + 7n],
  [2n ** 63n - 1n, -(2n ** 63n), 2n ** 62n, 2n ** 53n + 1n, -3n, 70_000n],
];

/** Sums by team, and rules that compare them, pass them on, or do what needs each value. */
function randomText(random, prices, wordSize) {
  const number = () => `(${BigInt.asIntN(wordSize, random.pick(prices) + random.pick([0n, ...prices]))})`;
  const operator = () => random.pick(["<", "<=", ">", ">=", ">", "=", "!="]);
  const linear = (s) => random.pick([s, s, s, `${s} + ${number()}`, `3 * ${s}`, `-${s}`, `${number()} - ${s} * 2`]);
  const sum = () =>
    random.pick(["sum p : item(_, t, p)", "sum p : item(_, t, p)", "sum p : item(_, _, p)", "count : item(_, t, _)"]);
  const compared = (s) =>
    random.pick([
      () => `${linear(s)} ${operator()} ${number()}`,
      () => `as(${linear(s)}, unsigned) ${operator()} ${BigInt.asUintN(wordSize, random.pick(prices))}`,
      () => `budget(t, b), ${linear(s)} ${operator()} b`,
      () => `later(t, b), ${s} - b ${operator()} ${number()}`,
      () => `budget(_, b), ${s} * b ${operator()} ${linear(s)}`,
      () => `b = max q : budget(_, q), ${s} ${operator()} b`,
      () => `b = ${sum()}, ${s} ${operator()} 2 * b`,
    ])();
  const body = () => {
    const carrier = random.pick(["total", "total", "rest"]);
    const usual = [
      () => `team(t), s = ${sum()}, ${compared("s")}`,
      () => `${carrier}(t, s), ${compared("s")}`,
      () => `${carrier}(t, s), v = ${linear("s")}, ${compared("v")}`,
      () => `team(t), ${random.pick(["", "!"])}${carrier}(t, ${number()})`,
      () => `${carrier}(t, s), t = ${linear("s")}`,
    ];
    const listing = [
      () => `${carrier}(t, s), s % 2 = 0`,
      () => `${carrier}(t, s), ${random.pick(["", "!"])}budget(t, s)`,
      () => `total(t, s), ${carrier}(1 - t, v), s ${operator()} v`,
      () => `team(t), n = count : { ${carrier}(_, s), s > t }, n > 1`,
    ];
    return random.pick(random.chance(0.1) ? listing : usual)();
  };
  return `.decl item(id: number, t: number, p: number) .decl budget(t: number, b: number) .input item, budget
    .decl team(t: number) .decl total, rest, later(t: number, s: number) .decl a, c(t: number) .output a, c, total, rest
    team(0). team(1).
    total(t, s) :- team(t), s = ${sum()}.
    ${random.chance(0.2) ? "total(t, b) :- budget(t, b)." : ""}
    rest(${random.pick(["t", "t", "0"])}, ${random.pick(["s", "b - s", "s + s"])}) :- total(t, s), budget(t, b).
    later(t, b + p) :- budget(t, b), item(0, _, p), item(1, _, _), !item(2, _, _), total(t, _).
    a(t) :- ${body()}.
    c(t) :- ${body()}${random.pick(["", ", a(t)", ", !a(t)"])}.
    ${random.chance(0.3) ? "c(1 - t) :- c(t), item(3, t, _)." : ""}`;
}

function randomProblem(seed, wordSize) {
  const random = randomSource(seed);
  const prices = random.pick(wordSize === 64 ? [...PRICES, ...WIDE_PRICES] : PRICES).map(BigInt);
  const text = randomText(random, prices, wordSize);
  const { program } = parseProgram(text, { wordSize });
  const items = random.times(6, 7, (id) => [id, Number(random.chance(0.25)), random.pick(prices)]);
  const budgets = [0, 1, 0].map((team, at) => [team, (random.pick(prices) & ~3n) + BigInt(at)]);
  const changes = [
    ...items
      .slice(0, 5)
      .map((values) => ({ op: random.pick(["insert", "insert", "remove"]), relation: "item", values })),
    { op: random.pick(["insert", "remove"]), relation: "budget", values: budgets[0] },
  ];
  const isOld = (values) => !changes.some((change) => change.op === "insert" && change.values === values);
  const facts = { item: items.filter(isOld), budget: budgets.filter(isOld) };
  const derived = (random.chance(0.3) ? ["a", "c", "total", "rest"] : ["a", "c"]).map((name) => ({ name }));
  const resultOf = (mask) => {
    const applied = applyChanges(
      facts,
      changes.filter((_, at) => mask & (1 << at)),
    );
    const result = evaluateNaively(program, new Map(Object.entries(applied)));
    return new Set(derived.flatMap(({ name }) => result.get(name).map((values) => `${name}(${values.join(", ")})`)));
  };
  const all = 2 ** changes.length - 1;
  if ([...resultOf(0)].sort().join() === [...resultOf(all)].sort().join()) return undefined;
  const results = Array.from({ length: all + 1 }, (_, mask) => resultOf(mask));
  return { random, text, facts, changes, derived, results, all };
}

const sizeOf = (mask) => mask.toString(2).replaceAll("0", "").length;

test.each([
  { count: 100, wordSize: 32, isLoose: false },
  { count: 40, wordSize: 32, isLoose: true },
  { count: 40, wordSize: 64, isLoose: false },
])("answers through compared sums are those of brute force: %o", async ({ count, wordSize, isLoose }) => {
  const { bound } = Engine.prototype;
  let coarse = 0;
  vi.spyOn(Engine.prototype, "bound").mockImplementation(async function (uncertain, relations, options) {
    const loose = await bound.call(this, uncertain, relations, { ...options, ...(isLoose && { mostLost: -1 }) });
    coarse += Number([...this.machine.regions.values()].some(({ areCoarse }) => areCoarse));
    return loose;
  });
  for (const seed of seeds(count)) {
    const truth = randomProblem(seed, wordSize);
    if (truth === undefined) continue;
    const { text, facts, changes, all } = truth;
    const problem = await openProblem({ program: { text }, facts, update: changes, wordSize });
    const maskOf = (answer) =>
      answer.changes.reduce((mask, it) => mask | (1 << changes.map(keyOf).indexOf(keyOf(it))), 0);
    for (const verb of ["rollback", "localize", "rollback"]) {
      const intent = randomIntent(truth);
      const label = `seed ${seed} ${verb} ${JSON.stringify(intent)}\n${text}`;
      let valid = Array.from({ length: all + 1 }, (_, mask) => mask).filter((mask) =>
        isAnswer(truth, intent, verb, mask),
      );
      const answer = await problem[verb](intent, { alternatives: 4 });
      expect([answer.status, answer.method], label).toEqual([valid.length > 0 ? "minimum" : "impossible", "exact"]);
      for (const mask of answer.alternatives.map(maskOf)) {
        expect(valid, label).toContain(mask);
        expect(sizeOf(mask), label).toBe(Math.min(...valid.map(sizeOf)));
        valid = valid.filter((other) => (other & mask) !== mask);
      }
      if (answer.alternatives.length < 4) expect(valid, label).toEqual([]);
    }
    await problem.close();
  }
  expect(coarse).toBeGreaterThan(count / 6);
});

test.each([
  [32, 1],
  [64, 1000],
])(
  "with %i bits, a total of 300 prices that passes through two relations is proven, the dearest going first",
  async (wordSize, scale) => {
    const random = randomSource(1);
    const prices = random.times(300, 300, () => 1 + random.below(5_000_000 * scale));
    const most = 500_000_000 * scale;
    const text = `.decl item(id: number, p: number) .decl budget(b: number) .input item, budget
    .decl total, rest(s: number) .decl over() .output over
    total(s) :- s = sum p : item(_, p).
    rest(b - s) :- total(s), budget(b).
    over() :- rest(r), r < 0.`;
    const update = prices.map((price, id) => ({ op: "insert", relation: "item", values: [id, price] }));
    const kept = prices.toSorted((a, b) => a - b);
    while (kept.reduce((sum, price) => sum + price) > most) kept.pop();
    const problem = await openProblem({ program: { text }, facts: { item: [], budget: [[most]] }, update, wordSize });
    expect(await problem.rollback({ unwanted: ["over()"] })).toMatchObject({
      status: "minimum",
      cost: 300 - kept.length,
    });
    await problem.close();
  },
);
