import { floatToBits, foldAggregate } from "@backout/datalog/numbers";
import type { Goal, Question } from "../src/index.js";
import { Ground, no, yes } from "./ground.js";

export class Random {
  constructor(private state: number) {}

  below(limit: number): number {
    this.state = (this.state + 0x9e3779b9) | 0;
    let mixed = Math.imul(this.state ^ (this.state >>> 16), 0x85ebca6b);
    mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
    return ((mixed ^ (mixed >>> 16)) >>> 0) % limit;
  }

  pick<T>(items: readonly T[]): T {
    return items[this.below(items.length)];
  }

  list<T>(least: number, most: number, make: () => T): T[] {
    return Array.from({ length: least + this.below(most - least + 1) }, make);
  }
}

export interface Problem {
  readonly ground: Ground;
  readonly question: Question;
  readonly goals: readonly Goal[];
}

export interface Shape {
  readonly aggregates: boolean;
  readonly negation: boolean;
  /** Groups, costs, and forced and excluded groups. */
  readonly feedback: boolean;
  /** Whether the goals are read off the far state, which then meets them. */
  readonly farGoals: boolean;
}

const INTEGERS = [0, 1, 1, 2, 3, -1, -2, 7, 2 ** 31 - 1, -(2 ** 31), 2 ** 30, 2 ** 24 + 1];
const FLOATS = [0, -0, 1, 2, 0.1, 0.2, -0.3, 1e-45, 2 ** 24, -(2 ** 24), 3e38, Infinity, -Infinity, NaN].map(
  floatToBits,
);
const COSTS = [
  [1, 2, 3, 5],
  [0.1, 0.2, 0.3, 0.7],
  [1, 1 + 1e-8, 1 - 1e-8, Math.SQRT2],
  [1e-7, 3e-7, 1, 1e4],
];

export function randomProblem(seed: number, shape: Shape): Problem {
  const random = new Random(seed);
  const ground = new Ground();
  const changes = random.list(2, 8, () => ground.input(random.pick(["insert", "insert", "remove"]))).map((_, i) => i);
  for (let stratum = 1; stratum <= 3; stratum++) addStratum(ground, stratum, random, shape);
  const verb = random.pick(["rollback", "localize"] as const);
  const question = ground.question(verb, shape.feedback ? randomFeedback(changes, random) : {});

  const start = ground.evaluate(verb, []);
  const target = ground.evaluate(verb, shape.farGoals ? changes : changes.filter(() => random.below(3) > 0));
  const derived = [...start.keys()].slice(changes.length);
  const differing = derived.filter((node) => start[node] > 0 !== target[node] > 0);
  const goals = random.list(1, 7, (): Goal => {
    const node = random.pick(differing.length > 0 && random.below(3) > 0 ? differing : derived);
    const isContrary = !shape.farGoals && random.below(10) === 0;
    return { node, holds: target[node] > 0 !== isContrary };
  });
  return { ground, question, goals };
}

function addStratum(ground: Ground, stratum: number, random: Random, shape: Shape): void {
  const lower = ground.edges.length;
  if (shape.aggregates) random.list(0, 2, () => addAggregate(ground, stratum, lower, random));
  const own = random.list(2, 7, () => ground.node(stratum));
  const premise = (): number => {
    if (shape.negation && random.below(5) === 0) return no(random.below(lower));
    return yes(random.below(3) === 0 ? random.pick(own) : random.below(own[0]));
  };
  for (const node of own) {
    ground.edges[node] = random.list(random.below(20) ? 1 : 0, 3, () =>
      random.list(random.below(40) ? 1 : 0, 2 + random.below(2), premise),
    );
  }
}

function addAggregate(ground: Ground, stratum: number, lower: number, random: Random): void {
  const operator = random.pick(["count", "sum", "min", "max", "mean"] as const);
  const type = random.pick(["number", "unsigned", "float"] as const);
  const pool = (type === "float" ? FLOATS : INTEGERS).slice(0, random.pick([7, 10, 20]));
  const certain = Int32Array.from(random.list(0, 2, () => random.pick(pool)));
  const members = Int32Array.from(random.list(0, 6, () => random.below(lower)));
  const values = members.map(() => random.pick(pool));
  const results = random.list(
    1,
    5,
    () => foldAggregate(operator, type, [...certain, ...values.filter(() => random.below(2))]) ?? 0,
  );
  const isWhole = operator === "count" || (operator === "sum" && type !== "float");
  const ranges = isWhole ? random.list(0, 3, () => ({ value: random.pick(results), last: random.pick(INTEGERS) })) : [];
  ground.aggregate(stratum, { operator, type, certain, members, values }, [...new Set(results), ...ranges]);
}

function randomFeedback(changes: readonly number[], random: Random): Partial<Question> {
  const costs = random.pick(COSTS);
  const groups: { changes: number[]; cost: number }[] = [];
  for (const change of changes) {
    if (groups.length > 0 && random.below(5) === 0) random.pick(groups).changes.push(change);
    else groups.push({ changes: [change], cost: random.pick(costs) });
  }
  const roles = groups.map(() => random.below(12));
  const withRole = (role: number): number[] => [...roles.keys()].filter((group) => roles[group] === role);
  return { groups, forced: withRole(0), excluded: withRole(1), alternatives: 1 + random.below(4) };
}
