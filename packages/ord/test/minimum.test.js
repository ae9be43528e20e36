import { randomSource, seeds } from "@backout/testing";
import { expect, onTestFinished, test, vi } from "vitest";
import { openProblem } from "../../core/dist/index.js";

const CHANGES = 12;
const SYMBOLS = [..."abcdefgh"];

const SHARED = `.decl alias, asset, down, zone(x: symbol) .decl port(p: number, g: number) .decl site(g: number, x: symbol)
.input alias, asset, down, port, site, zone
.decl known(x: symbol) .output known
known(x) :- alias(x) ; asset(x) ; down(x).
.decl leader(g: number, x: symbol)
.decl exposed, safe(p: number) .output exposed, safe
exposed(p) :- port(p, g), leader(g, x), zone(x).
safe(g) :- leader(g, x), !zone(x).`;

/** Rules for `leader`, and the same in JavaScript: from the members of a group, or of all, and what `ord` gives. */
const LEADERS = [
  ...["min", "max"].flatMap((extreme) => {
    const pick = (members, ord) => members.filter((x) => ord(x) === Math[extreme](...members.map(ord)));
    const least = `.decl least(g: number, n: number) least(g, n) :- site(g, _), n = ${extreme} ord(y) : site(g, y).`;
    return [
      [`${least} leader(g, x) :- least(g, n), site(_, x), ord(x) = n.`, ({ own, ord }) => pick(own, ord)],
      [
        `leader(g, x) :- site(g, x), ord(x) = ${extreme} ord(y) : { site(g, y), !down(y) }.`,
        ({ own, ord, isDown }) =>
          pick(
            own.filter((x) => !isDown(x)),
            ord,
          ),
      ],
      [
        `${least} leader(g, x) :- least(g, n), least(0, m), n <= m, site(_, x), ord(x) = n.`,
        ({ own, first, ord }) => pick(own, ord).filter((x) => pick(first, ord).some((y) => ord(x) <= ord(y))),
      ],
    ];
  }),
  [
    "leader(g, x) :- site(g, x), site(g, y), ord(x) < ord(y).",
    ({ own, ord }) => own.filter((x) => own.some((y) => ord(x) < ord(y))),
  ],
  ["leader(g, x) :- site(g, x), ord(x) % 2 = 0.", ({ own, ord }) => own.filter((x) => ord(x) % 2 === 0)],
];

/** Rows in the order of their files, each with the `op` that the update has for it. */
function randomRows(random) {
  const symbol = () => random.pick(SYMBOLS);
  const distinct = (rows) => [...new Map(rows.map((row) => [`${row}`, row])).values()];
  const tables = {
    alias: random.times(0, 2, () => [symbol()]),
    asset: random.times(0, 2, () => [symbol()]),
    down: random.times(0, 1, () => [symbol()]),
    port: random.times(7, 9, (at) => [at, random.below(2)]),
    site: random.times(5, 8, () => [random.below(2), symbol()]),
    zone: random.times(4, 7, () => [symbol()]),
  };
  const rows = Object.entries(tables).flatMap(([name, all]) => distinct(all).map((values) => ({ name, values })));
  const eagerness = { alias: 0.8, asset: 0.8, down: 0.5, port: 0.8, site: 0.15, zone: 0.1 };
  for (let left = Math.min(CHANGES, rows.length); left > 0; ) {
    const row = random.pick(rows);
    if (row.op || !random.chance(eagerness[row.name])) continue;
    row.op = row.name === "port" || random.chance(0.5) ? "insert" : "remove";
    left--;
  }
  // Between two kept rows, a file has the removed ones first.
  for (let at = 1; at < rows.length; at++) {
    const [above, row] = rows.slice(at - 1);
    if (above.name !== row.name || above.op !== "insert" || row.op !== "remove") continue;
    rows.splice(at - 1, 2, row, above);
    at = 0;
  }
  return rows;
}

function factsOf(rows, isApplied) {
  const facts = { alias: [], asset: [], down: [], port: [], site: [], zone: [] };
  for (const row of rows) if (!row.op || isApplied(row) === (row.op === "insert")) facts[row.name].push(row.values);
  return facts;
}

/** A plain run: the inputs are read by name, and a symbol is numbered where it is first met. */
function outputsOf(facts, leaders) {
  const symbols = [...new Set(Object.values(facts).flat(2))].filter((value) => typeof value === "string");
  const has = (name) => (x) => facts[name].some(([y]) => x === y);
  const membersOf = (group) => facts.site.filter(([g]) => g === group).map(([, x]) => x);
  const view = { first: membersOf(0), ord: (x) => symbols.indexOf(x), isDown: has("down") };
  const led = [0, 1].map((group) => leaders({ ...view, own: membersOf(group) }));
  return {
    exposed: facts.port.filter(([, g]) => led[g].some(has("zone"))).map(([p]) => p),
    safe: [0, 1].filter((g) => !led[g].every(has("zone"))),
  };
}

async function holdToBruteForce(count) {
  const counts = { minimum: 0, verified: 0, impossible: 0, dear: 0 };
  for (const seed of seeds(count)) {
    const random = randomSource(seed);
    const [rules, leaders] = random.pick(LEADERS);
    const rows = randomRows(random);
    const changed = rows.filter(({ op }) => op);
    const factsWithout = (mask) => factsOf(rows, (row) => (mask & (1 << changed.indexOf(row))) === 0);
    const all = 2 ** changed.length - 1;
    const before = outputsOf(factsWithout(all), leaders);
    const intent = { noNew: ["exposed"], noLost: random.chance(0.5) ? ["safe"] : [] };
    const works = (mask) => {
      const { exposed, safe } = outputsOf(factsWithout(mask), leaders);
      const isKept = intent.noLost.length === 0 || before.safe.every((g) => safe.includes(g));
      return isKept && exposed.every((p) => before.exposed.includes(p));
    };
    const sizeOf = (mask) => mask.toString(2).replaceAll("0", "").length;
    let least = changed.length;
    for (let mask = 0; mask < all; mask++) if (sizeOf(mask) < least && works(mask)) least = sizeOf(mask);

    const text = `${SHARED}\n${rules}`;
    const problem = await openProblem({
      program: { text },
      facts: factsWithout(all),
      newFacts: factsWithout(0),
      threads: 1,
    });
    const answer = await problem.rollback(intent);
    await problem.close();
    const label = `seed ${seed}: ${rules} ${JSON.stringify([intent, rows])}`;
    const maskOf = (changes) =>
      changes
        .map(({ relation, values }) =>
          changed.findIndex((row) => `${[row.name, row.values]}` === `${[relation, values]}`),
        )
        .reduce((mask, at) => mask | (1 << at), 0);
    expect(works(maskOf(answer.changes)), label).toBe(true);
    expect(answer.lowerBound, label).toBeLessThanOrEqual(least);
    if (answer.status === "minimum") expect(answer.cost, label).toBe(least);
    for (const { changes, accountsFor } of answer.groups)
      if (accountsFor.count > 0) expect(works(maskOf(answer.changes) ^ maskOf(changes)), label).toBe(false);
    counts[answer.status]++;
    counts.dear += Number(answer.status === "minimum" && least > 2);
  }
  return counts;
}

test("with twelve changes that renumber, a minimum is one among plain runs, and is nearly always proven", async () => {
  const { minimum, verified, dear } = await holdToBruteForce(60);
  expect(dear).toBeGreaterThan(3);
  expect(verified).toBeLessThan(minimum / 20);
}, 1_800_000);

test("where no other numbering may be tried, an answer that one could beat is only verified", async () => {
  vi.stubEnv("BACKOUT_ORD_CASES", "0");
  onTestFinished(() => vi.unstubAllEnvs());
  const { minimum, verified } = await holdToBruteForce(60);
  expect(Math.min(minimum, verified)).toBeGreaterThan(5);
}, 1_800_000);
