import { parseProgram } from "@backout/datalog";
import { EvaluationError } from "@backout/datalog/model";
import {
  applyChanges,
  evaluateNaively,
  randomFacts,
  randomFailures,
  randomSource,
  randomUpdate,
  Stop,
  seeds,
} from "@backout/testing";
import { expect, test } from "vitest";
import { evaluated, insert, remove, TUNINGS } from "./world.js";

const naively = async (program, facts) => evaluateNaively(program, new Map(Object.entries(facts)));
const orStop = (error) => {
  if (!(error instanceof EvaluationError || error instanceof Stop)) throw error;
  return error;
};

test("evaluations and updates stop exactly where the naive evaluator does, and a failed update changes nothing", async () => {
  const seen = { stops: 0, passes: 0 };
  for (const seed of seeds(80)) {
    const random = randomSource(seed);
    const { text, inputs } = randomFailures(random, { subsumes: true });
    const label = `seed ${seed}\n${text}`;
    const wordSize = [undefined, 32, undefined, undefined, 64][seed % 5];
    const settings = { wordSize, thresholds: TUNINGS[seed % TUNINGS.length] };
    const { program } = parseProgram(text, settings);
    const naive = (facts) => naively(program, facts).catch(orStop);
    const isStop = (outcome, expected) => {
      expect(outcome instanceof Error, `${label}${outcome.message ?? ""}`).toBe(expected instanceof Stop);
      if (expected instanceof Stop) expect(program.relations[outcome.relation].name, label).toBe(expected.relation);
      seen[expected instanceof Stop ? "stops" : "passes"]++;
      return expected instanceof Stop;
    };

    let facts = randomFacts(random, inputs);
    let world = await evaluated(text, facts, settings).catch(orStop);
    if (isStop(world, await naive(facts))) {
      facts = { e0: [], e1: [], e2: [] };
      world = await evaluated(text, facts, settings).catch(orStop);
      if (isStop(world, await naive(facts))) continue;
    }
    for (let step = 0; step < 8; step++) {
      const changes = randomUpdate(random, inputs, facts, 5);
      const [before, expected] = [world.describe(world.tuples, world.ranks), await naive(applyChanges(facts, changes))];
      const ranks = random.pick(["least", "founded", "spent"]);
      const revision = await world.update(changes, { ranks }).catch(orStop);
      if (!isStop(revision, expected)) {
        expect(world.describe(world.tuples), label).toEqual(world.describe((name) => expected.get(name)));
        if (ranks !== "spent") {
          facts = applyChanges(facts, changes);
          continue;
        }
        world.engine.toggle(revision);
      }
      expect(world.describe(world.tuples, world.ranks), label).toEqual(before);
    }
  }
  expect(Math.min(seen.stops, seen.passes)).toBeGreaterThan(60);
});

const DECLARATIONS = `.decl a(x: number) .decl b(x: number, y: number) .decl s(x: symbol) .decl u(x: unsigned) .input a, b, s, u
.decl r(x: number) .decl t(x: number, y: number)
`;
const [LEAST, GREATEST] = [-(2 ** 31), 2 ** 31 - 1];

/** The message of the error, or the tuples of `r`. */
async function outcomeOf(rules, facts, settings) {
  const world = await evaluated(DECLARATIONS + rules, facts, settings).catch(orStop);
  return world instanceof Error ? world.diagnostics[0].message : world.tuples("r").flat();
}

test("the error names the rule, the values and the mend", async () => {
  const error = await evaluated(`${DECLARATIONS}r(y / x) :-\n  b(x, y).`, { b: [[0, 7]] }).catch(orStop);
  expect(error.message).toBe(`program.dl:3: error: in this rule for r, 7 / 0 divides by zero, where x = 0, y = 7
  | r(y / x) :- b(x, y).
  Correct the value, or guard the division, as with \`d != 0\`.`);
  const overflow = await evaluated(`${DECLARATIONS}r(x + 1) :- a(x).`, { a: [[GREATEST]] }).catch(orStop);
  expect(overflow.message).toMatch(/--word-size 64.*--word-size 32/);
});

test.each([
  ["r(7 % x) :- a(x).", { a: [[0]] }, "7 % 0 divides by zero"],
  ["r(1) :- u(x), 7 / x > 1.", { u: [[0]] }, "7 / 0 divides by zero"],
  ["r(1 / 0).", {}, "1 / 0 divides by zero"],
  ["r(x) :- a(x), 1 / x > 0, 2 / x > 0.", { a: [[0]] }, "1 / 0"],
  ["r(x) :- a(x), y = 1 / x, y > 5, y < 5.", { a: [[0]] }, "1 / 0"],
  ["r(x) :- a(x), b(x, 1 / x).", { a: [[0]] }, "1 / 0"],
  ["r(x) :- b(x, 1 / x).", { b: [[0, 5]] }, "1 / 0"],
  ["r(x) :- a(x), !a(1 / x).", { a: [[0]] }, "1 / 0"],
  ["r(n) :- n = min 1 / x : a(x).", { a: [[0], [1]] }, "1 / 0"],
  ["r(n) :- a(x), n = range(0, 1 / x).", { a: [[0]] }, "1 / 0"],
  ["t(x, 6 / (autoinc() - 1)) :- a(x).", { a: [[4], [5]] }, "6 / 0 divides by zero, where x = 5"],
  ["r(to_number(x)) :- s(x).", { s: [["1"], ["n/a"]] }, 'to_number("n/a") gets no number'],
  ["r(1) :- s(x), to_float(x) > 1.0.", { s: [[""]] }, 'to_float("") gets no number'],
  ["r(1) :- s(x), to_unsigned(x) > 1.", { s: [["-1"]] }, 'to_unsigned("-1") gets a number that is out of range'],
  ["r(to_number(x)) :- s(x).", { s: [["9223372036854775808"]] }, "gets a number that is out of range"],
  ['r(1) :- s(x), !match("a[", x).', { s: [["a"]] }, 'the pattern "a[" is no regular expression'],
])("an undefined term stops at any word size: %s", async (rules, facts, message) => {
  for (const wordSize of [undefined, 32, 64]) expect(await outcomeOf(rules, facts, { wordSize })).toContain(message);
});

test.each([
  ["r(x + 1) :- a(x).", { a: [[GREATEST]] }, "2147483647 + 1", LEAST, 2 ** 31],
  ["r(-x) :- a(x).", { a: [[LEAST]] }, "-(-2147483648)", LEAST, 2 ** 31],
  ["r(x / y) :- b(x, y).", { b: [[LEAST, -1]] }, "-2147483648 / -1", LEAST, 2 ** 31],
  ["r(2 ^ x) :- a(x).", { a: [[31]] }, "2 ^ 31", LEAST, 2 ** 31],
  ["r(x * x - x * x) :- a(x).", { a: [[65536]] }, "65536 * 65536", 0, 0],
  ["r(as(x - 1, number)) :- u(x).", { u: [[0]] }, "0 - 1", -1, -1],
  ["r(to_number(to_float(x) * 2.0)) :- a(x).", { a: [[2 ** 30]] }, "to_number(2147483648)", LEAST, 2 ** 31],
  ["r(n) :- n = sum x : a(x).", { a: [[GREATEST], [1]] }, "the sum 2147483648", LEAST, 2 ** 31],
])(
  "an integer that does not fit stops only where no word size is given: %s",
  async (rules, facts, term, narrow, wide) => {
    expect(await outcomeOf(rules, facts)).toContain(`${term} does not fit in`);
    expect(await outcomeOf(rules, facts, { wordSize: 32 })).toEqual([narrow]);
    expect(await outcomeOf(rules, facts, { wordSize: 64 })).toEqual([wide]);
  },
);

test.each([
  ["r(x) :- 6 / x > 1, x != 0, a(x).", { a: [[0], [2]] }, [2]],
  [
    "r(x) :- a(x), b(6 / x, _), !b(x, x).",
    {
      a: [[0], [2]],
      b: [
        [0, 0],
        [3, 1],
      ],
    },
    [2],
  ],
  ["r(x) :- a(x), 6 / (x - 1) > 1, y = x - 1, y != 0.", { a: [[1], [2]] }, [2]],
  ['r(to_number(x)) :- s(x), match("[0-9]+", x).', { s: [["n/a"], ["4"]] }, [4]],
  // To find x from y, a plan subtracts 1 from the least number.
  [
    "r(x) :- b(y, _), a(x), y = x + 1.",
    {
      a: [[1], [5], [6], [7]],
      b: [
        [LEAST, 0],
        [2, 0],
      ],
    },
    [1],
  ],
  ["r(n) :- n = sum x : a(x).", { a: [[GREATEST], [GREATEST - 1], [LEAST], [-5]] }, [GREATEST - 7]],
  [
    "r(x) :- a(x), n = sum y : b(x, y), n > 0.",
    {
      a: [[1]],
      b: [
        [1, 1],
        [2, GREATEST],
        [2, 1],
      ],
    },
    [1],
  ],
  ["r(x % y) :- b(x, y).", { b: [[LEAST, -1]] }, [0]],
])("nothing stops where another literal does not hold, or the true result fits: %s", async (rules, facts, tuples) => {
  for (const thresholds of TUNINGS) expect(await outcomeOf(rules, facts, { thresholds })).toEqual(tuples);
});

test("a recursion stops at its first overflow, and does not go on with what has wrapped around", async () => {
  const rules = "r(x) :- a(x). r(x * 3) :- r(x).";
  const message = "1162261467 * 3 does not fit";
  expect(await outcomeOf(rules, { a: [[1]] }, { limits: { maxRounds: 100 } })).toContain(message);
  const world = await evaluated(DECLARATIONS + rules, {}, { limits: { maxRounds: 100 } });
  await expect(world.update([insert("a", 1)])).rejects.toThrow(message);
});

test("an overflow stops though its result, and its premise, would be subsumed", async () => {
  const rules = "t(0, 0). t(y, d + 2000000000) :- t(x, d), b(x, y). t(x, d) <= t(x, e) :- e < d.";
  expect(
    await outcomeOf(rules, {
      b: [
        [0, 1],
        [1, 0],
      ],
    }),
  ).toContain("2000000000 + 2000000000 does not fit");
});

test("an update does not stop for a row that it goes on to remove", async () => {
  const rules = "r(1). r(y) :- r(x), b(x, y). r(6 / (x - z)) :- r(x), a(z), x > 2.";
  for (const ranks of ["least", "founded", "spent"]) {
    const world = await evaluated(DECLARATIONS + rules, {
      b: [
        [1, 2],
        [2, 3],
      ],
    });
    await world.update([remove("b", 1, 2), insert("a", 3)], { ranks });
    expect(world.tuples("r")).toEqual([[1]]);
  }
});

test("arithmetic that the columns' extents keep in range costs no work", async () => {
  const rules = "t(x, y * 3 + 1) :- b(x, y). t(x, y + z) :- t(x, y), b(y, z), y < 500. r(n) :- n = sum y : t(_, y).";
  const facts = { b: Array.from({ length: 300 }, (_, at) => [at, 1 + (at % 7)]) };
  const [checked, wrapping] = await Promise.all(
    [undefined, 32].map((wordSize) => evaluated(DECLARATIONS + rules, facts, { wordSize })),
  );
  expect(checked.engine.watch.work).toBe(wrapping.engine.watch.work);
});

test("forty terms that may each fail take no more than a search of the cases that occur", async () => {
  const terms = Array.from({ length: 40 }, (_, at) => `y${at} = ${at + 1} / x, y${at} >= 0`);
  const rules = `r(x) :- a(x), ${terms}, z = x * x, z != 0.`;
  expect(await outcomeOf(rules, { a: [[0], [2]] })).toEqual([2]);
});
