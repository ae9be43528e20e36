import type {
  Argument,
  Atom,
  NumericType,
  PrimitiveType,
  Program,
  RelationId,
  Rule,
  Term,
} from "@backout/datalog/model";
import { bitsToNumber, compareNumbers } from "@backout/datalog/numbers";
import { Relation } from "@backout/store";
import { IntList } from "@backout/store/memory";
import type { Machine } from "../join/machine.js";

/** A subsumption such as `best(k, p) <= best(k, q) :- q < p`: within a group, a row gives way to a better one. */
export interface Ranking {
  readonly key: readonly number[];
  readonly column: number;
  readonly type: PrimitiveType;
  /** 1 if less is better, and else -1. */
  readonly sign: number;
  /** With `<=`, rows that are as good subsume each other. */
  readonly isStrict: boolean;
}

export type WholeRanking = Ranking & { readonly type: NumericType };

/** By `TypeId`. */
const PRIMITIVES: readonly PrimitiveType[] = ["number", "unsigned", "float", "symbol"];
const NONE = -1;

export function rankingOf({ body }: Rule): Ranking | undefined {
  const [lower, upper] = body.slice(0, 2).map((atom) => (atom as Atom).terms);
  const test = body[2];
  if (body.length !== 3 || test.kind !== "comparison" || !/^[<>]/.test(test.operator) || test.type >= PRIMITIVES.length)
    return undefined;
  const isSame = (a: Term | Argument, b: Term | Argument): boolean =>
    a.kind === "variable" && b.kind === "variable" && a.id === b.id;
  const key = [...lower.keys()].filter((column) => isSame(lower[column], upper[column]));
  const others = [...lower, ...upper.filter((term, column) => !key.includes(column) && term.kind !== "wildcard")];
  if (!others.every((term, at) => others.findIndex((other) => isSame(other, term)) === at)) return undefined;
  const isUpperLeft = upper.some((term) => isSame(term, test.left));
  const [better, worse] = isUpperLeft ? [test.left, test.right] : [test.right, test.left];
  const column = upper.findIndex((term, at) => isSame(term, better) && isSame(lower[at], worse));
  if (column < 0 || key.includes(column)) return undefined;
  const sign = test.operator.startsWith("<") === isUpperLeft ? 1 : -1;
  return { key, column, type: PRIMITIVES[test.type], sign, isStrict: test.operator.length === 1 };
}

/** The ranking by an integer that is a relation's only subsumption, if there is one. */
export function wholeRankingOf(program: Program, id: RelationId): WholeRanking | undefined {
  const rules = program.subsumptions.filter(({ head }) => head.relation === id);
  const ranking = rules.length === 1 ? rankingOf(rules[0]) : undefined;
  return ranking?.type === "number" || ranking?.type === "unsigned" ? { ...ranking, type: ranking.type } : undefined;
}

/** The rows that hold in each group under a ranking. A new row meets only the best of its group. */
export class BestRows {
  private readonly relation: Relation;
  private groups: Relation;
  /** Per group: the last of the rows that hold, which are all as good, and the best of the round's new rows. */
  private readonly holders = new IntList();
  private readonly challengers = new IntList();
  /** Per group, whether another new row is as good as the challenger. */
  private readonly ties = new IntList();
  /** Per row that holds, the one before it in its group. */
  private readonly earlier = new Map<number, number>();
  private displaced = new IntList();

  constructor(
    private readonly machine: Machine,
    private readonly rule: Rule,
    private readonly ranking: Ranking,
  ) {
    this.relation = machine.store.relations[rule.head.relation];
    this.groups = new Relation(ranking.key.length);
  }

  clear(): void {
    this.groups = new Relation(this.ranking.key.length);
    this.holders.length = this.challengers.length = this.ties.length = this.displaced.length = 0;
    this.earlier.clear();
  }

  /** Takes a round's new rows, and gives those that are subsumed. */
  enter(all: Int32Array): Int32Array {
    const { watch, profile } = this.machine;
    watch.rule = this.rule.position;
    profile?.enter(this.rule.position, { visits: 0 }, all.length);
    // Nothing is better or worse than a NaN.
    const rows = this.ranking.type === "float" ? all.filter((row) => this.compare(row, row) === 0) : all;
    const groups = rows.map((row) => this.challenge(row));
    const [holders, challengers, ties] = [this.holders.items, this.challengers.items, this.ties.items];
    const subsumed = new IntList();
    for (let at = 0; at < rows.length; at++) {
      const [row, group] = [rows[at], groups[at]];
      const toHolder = holders[group] === NONE ? -1 : this.compare(row, holders[group]);
      const stays =
        this.compare(row, challengers[group]) === 0 &&
        (this.ranking.isStrict ? toHolder <= 0 : toHolder < 0 && ties[group] === 0);
      if (!stays) subsumed.push(row);
      else {
        if (toHolder < 0) this.displace(holders[group]);
        else this.earlier.set(row, holders[group]);
        holders[group] = row;
      }
    }
    for (const group of groups) challengers[group] = NONE;
    return subsumed.view();
  }

  /** The older rows that the last new ones subsume. */
  takeDisplaced(): Int32Array {
    const rows = this.displaced.view();
    this.displaced = new IntList();
    return rows;
  }

  /** Gives the row's group. */
  private challenge(row: number): number {
    const { challengers, ties } = this;
    const group = this.groups.add(this.ranking.key.map((column) => this.relation.value(row, column)));
    if (group === challengers.length) for (const list of [this.holders, challengers, ties]) list.push(NONE);
    const order = challengers.items[group] === NONE ? -1 : this.compare(row, challengers.items[group]);
    if (order <= 0) ties.items[group] = Number(order === 0);
    if (order < 0) challengers.items[group] = row;
    this.machine.watch.tick(1);
    return group;
  }

  private displace(last: number): void {
    for (let row = last; row !== NONE; ) {
      this.displaced.push(row);
      const before = this.earlier.get(row) ?? NONE;
      this.earlier.delete(row);
      row = before;
    }
  }

  /** Below 0 if the first row is better. */
  private compare(first: number, second: number): number {
    const { column, type, sign } = this.ranking;
    const [a, b] = [this.relation.value(first, column), this.relation.value(second, column)];
    const { store } = this.machine;
    if (type === "symbol") return sign * store.symbols.compare(a, b);
    if (type !== "float") return sign * compareNumbers(type, a, b, store.words);
    const [x, y] = [bitsToNumber(type, a, store.words), bitsToNumber(type, b, store.words)];
    return x === y ? 0 : sign * (x - y);
  }
}
