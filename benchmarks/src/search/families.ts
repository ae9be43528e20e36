import type { Random } from "../problems/random.js";

export interface Fact {
  readonly relation: string;
  readonly values: readonly number[];
}

/** A search problem, for backout and for clingo. Its update inserts `inserted`. */
export interface Puzzle {
  readonly verb: "rollback" | "localize";
  readonly program: string;
  /** The same rules for clingo, with the intended output as constraints. */
  readonly rules: string;
  readonly facts: readonly Fact[];
  readonly inserted: readonly (Fact & { readonly cost: number })[];
  /** Tuples that the update should not have brought. */
  readonly unwanted: readonly string[];
}

type Pair = readonly [number, number];
type Cost = () => number;

const END = 999_999;

const upTo = (count: number): number[] => Array.from({ length: count }, (_, at) => at + 1);
const factsOf = (relation: string, rows: readonly (readonly number[])[]): Fact[] =>
  rows.map((values) => ({ relation, values }));
const priced = (facts: readonly Fact[], cost: Cost): Puzzle["inserted"] =>
  facts.map((fact) => ({ ...fact, cost: cost() }));
const singles = (count: number): number[][] => upTo(count).map((x) => [x]);

/** Distinct pairs of different numbers from 1 to `nodes`. */
function randomPairs(random: Random, nodes: number, count: number): Pair[] {
  const pairs = new Map<string, Pair>();
  while (pairs.size < count) {
    const pair = [1 + random.below(nodes), 1 + random.below(nodes)] as const;
    if (pair[0] !== pair[1]) pairs.set(pair.join(), pair);
  }
  return [...pairs.values()];
}

/** Edges lead right, and mostly up and down. Node 0 leads to the left side, and the right side to the end. */
function grid(random: Random, side: number): { fixed: Pair[]; edges: Pair[] } {
  const edges = upTo(side * side).flatMap((node): Pair[] => [
    ...(node % side === 0 ? [] : [[node, node + 1] as const]),
    ...[node - side, node + side]
      .filter((other) => other >= 1 && other <= side * side && random.below(10) > 0)
      .map((other) => [node, other] as const),
  ]);
  const fixed = upTo(side).flatMap((row): Pair[] => [
    [0, row * side - side + 1],
    [row * side, END],
  ]);
  return { fixed, edges };
}

function network(random: Random, nodes: number): { fixed: Pair[]; edges: Pair[] } {
  const fixed = upTo(6).flatMap((at): Pair[] => [
    [0, at],
    [nodes + 1 - at, END],
  ]);
  return { fixed, edges: randomPairs(random, nodes, 5 * nodes) };
}

function reachability(verb: Puzzle["verb"], graph: { fixed: Pair[]; edges: Pair[] }, cost: Cost, ends = [END]): Puzzle {
  return {
    verb,
    program: `.decl edge(x: number, y: number) .input edge
.decl reached(x: number) .output reached
reached(0).
reached(y) :- reached(x), edge(x, y).`,
    rules: `reached(0). reached(Y) :- reached(X), edge(X, Y).
${ends.map((end) => `:- ${verb === "localize" ? "not " : ""}reached(${end}).`).join(" ")}`,
    facts: factsOf("edge", graph.fixed),
    inserted: priced(factsOf("edge", graph.edges), cost),
    unwanted: ends.map((end) => `reached(${end})`),
  };
}

/** Several sources, each of which must not reach its own end. */
function multicut(random: Random, nodes: number, cost: Cost): Puzzle {
  const pairs = upTo(5).map((at) => [at, nodes + 1 - at]);
  return {
    verb: "rollback",
    program: `.decl edge(x: number, y: number) .decl pair(x: number, y: number) .input edge, pair
.decl path(x: number, y: number) .decl leak(x: number) .output leak
path(x, x) :- pair(x, _).
path(x, z) :- path(x, y), edge(y, z).
leak(x) :- pair(x, y), path(x, y).`,
    rules: "path(X, X) :- pair(X, _). path(X, Z) :- path(X, Y), edge(Y, Z). :- pair(X, Y), path(X, Y).",
    facts: factsOf("pair", pairs),
    inserted: priced(factsOf("edge", randomPairs(random, nodes, 5 * nodes)), cost),
    unwanted: ["leak(_)"],
  };
}

function vertexCover(random: Random, nodes: number, cost: Cost): Puzzle {
  return {
    verb: "rollback",
    program: `.decl on(x: number) .decl clash(x: number, y: number) .input on, clash
.decl bad(x: number, y: number) .output bad
bad(x, y) :- clash(x, y), on(x), on(y).`,
    rules: ":- clash(X, Y), on(X), on(Y).",
    facts: factsOf("clash", randomPairs(random, nodes, Math.round(2.2 * nodes))),
    inserted: priced(factsOf("on", singles(nodes)), cost),
    unwanted: ["bad(_, _)"],
  };
}

/** The fewest inserted sets that cover every element. */
function setCover(random: Random, sets: number, cost: Cost): Puzzle {
  const elements = upTo(Math.round(1.5 * sets));
  const has = elements.flatMap((element) =>
    random.sample(upTo(sets), 2 + random.below(3)).map((set) => [set, element]),
  );
  return {
    verb: "localize",
    program: `.decl chosen(s: number) .decl has(s: number, x: number) .input chosen, has
.decl covered(x: number) .output covered
covered(x) :- chosen(s), has(s, x).`,
    rules: "covered(X) :- chosen(S), has(S, X). :- has(_, X), not covered(X).",
    facts: factsOf("has", has),
    inserted: priced(factsOf("chosen", singles(sets)), cost),
    unwanted: ["covered(_)"],
  };
}

function quota(random: Random, members: number, cost: Cost): Puzzle {
  const most = Math.floor(members / 4) + random.below(members / 4);
  return {
    verb: "rollback",
    program: `.decl member(x: number) .input member
.decl over() .output over
over() :- n = count : member(_), n > ${most}.`,
    rules: `:- #count { X : member(X) } > ${most}.`,
    facts: [],
    inserted: priced(factsOf("member", singles(members)), cost),
    unwanted: ["over()"],
  };
}

/** Each of some teams has a budget of its own, and its total lies in a relation. */
function budgets(random: Random, items: number, teams: number, cost: Cost): Puzzle {
  const rows = upTo(items).map((id) => [id, id % teams, 1 + random.below(100_000)]);
  const limits = upTo(teams).map((team) => [team - 1, Math.round((items / teams) * (30_000 + random.below(10_000)))]);
  return {
    verb: "rollback",
    program: `.decl item(id: number, team: number, price: number) .decl budget(team: number, most: number) .input item, budget
.decl total(team: number, s: number) .decl over(team: number) .output over
total(t, s) :- budget(t, _), s = sum p : item(_, t, p).
over(t) :- total(t, s), budget(t, most), s > most.`,
    rules: ":- budget(T, Most), #sum { P, I : item(I, T, P) } > Most.",
    facts: factsOf("budget", limits),
    inserted: priced(factsOf("item", rows), cost),
    unwanted: ["over(_)"],
  };
}

const unit: Cost = () => 1;
const varied =
  (random: Random): Cost =>
  () =>
    1 + random.below(20);

/** By name, each family's usual size, and how to draw one of its problems. */
export const FAMILIES: Readonly<
  Record<string, readonly [size: number, draw: (random: Random, size: number) => Puzzle]>
> = {
  "grid-cut": [20, (random, side) => reachability("rollback", grid(random, side), unit)],
  "grid-cut-costs": [12, (random, side) => reachability("rollback", grid(random, side), varied(random))],
  "random-cut": [2000, (random, nodes) => reachability("rollback", network(random, nodes), unit)],
  multicut: [200, (random, nodes) => multicut(random, nodes, unit)],
  "multicut-costs": [100, (random, nodes) => multicut(random, nodes, varied(random))],
  "vertex-cover": [150, (random, nodes) => vertexCover(random, nodes, unit)],
  "vertex-cover-costs": [150, (random, nodes) => vertexCover(random, nodes, varied(random))],
  "set-cover": [100, (random, sets) => setCover(random, sets, unit)],
  "set-cover-costs": [150, (random, sets) => setCover(random, sets, varied(random))],
  "localize-path": [20, (random, side) => reachability("localize", grid(random, side), varied(random))],
  "localize-tree": [
    100,
    (random, nodes) =>
      reachability(
        "localize",
        network(random, nodes),
        unit,
        upTo(5).map((at) => 6 + at),
      ),
  ],
  quota: [1000, (random, members) => quota(random, members, unit)],
  budget: [200, (random, items) => budgets(random, items, 1, unit)],
  "budgets-costs": [200, (random, items) => budgets(random, items, 5, varied(random))],
};
