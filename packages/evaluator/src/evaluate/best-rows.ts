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
import { BATCH, Relation, State, type Store } from "@backout/store";
import { IntList } from "@backout/store/memory";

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
/** In place of a holder, for a group that has no best value. */
const EMPTY = -2;

const groupsOfBatch = new Int32Array(BATCH);
const rowsOfBatch = new Int32Array(BATCH);
const hashedOfBatch = new Int32Array(BATCH);

function rankingOf({ body }: Rule): Ranking | undefined {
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

/** The ranking that is a relation's only subsumption, if there is one. */
export function onlyRankingOf(program: Program, id: RelationId): Ranking | undefined {
  const rules = program.subsumptions.filter(({ head }) => head.relation === id);
  return rules.length === 1 ? rankingOf(rules[0]) : undefined;
}

/** As `onlyRankingOf`, by an integer. */
export function wholeRankingOf(program: Program, id: RelationId): WholeRanking | undefined {
  const ranking = onlyRankingOf(program, id);
  return ranking?.type === "number" || ranking?.type === "unsigned" ? { ...ranking, type: ranking.type } : undefined;
}

/** Compares two ranked values: below 0 if the first is better, and NaN if either is. */
export function orderOf({ type, sign }: Ranking, { symbols, words }: Store): (a: number, b: number) => number {
  if (type === "number" && words === undefined) return (a, b) => sign * (a - b);
  if (type === "symbol") return (a, b) => sign * symbols.compare(a, b);
  if (type !== "float") return (a, b) => sign * compareNumbers(type, a, b, words);
  return (a, b) => {
    const [x, y] = [bitsToNumber(type, a, words), bitsToNumber(type, b, words)];
    return x === y ? 0 : sign * (x - y);
  };
}

/**
 * Keeps each group's best through the rounds of one evaluation. A tuple meets only the best value of its group, and gets a row
 * only if it still has that value when its round ends.
 */
export class BestRows {
  private readonly groups: Relation;
  private readonly keys: Int32Array;
  private readonly compare: (a: number, b: number) => number;
  /** Whether two tuples of a group can be as good. */
  private readonly hasTies: boolean;
  /** Two int32s a group: the best value so far, and the last of the rows that hold, which are all as good. */
  private readonly bests = new IntList();
  /** Per row that holds, the one before it in its group, if any. */
  private readonly earlier = new Map<number, number>();
  /** This round's tuples that were their group's best when they came, and those groups. */
  private readonly tuples = new IntList();
  private readonly owners = new IntList();
  /** The rows that the last round has ended with, and their groups. */
  private readonly settled = [new IntList(), new IntList()];

  /** A key of one column that is less than `dense` is its own group, and needs no lookup. */
  constructor(
    private readonly relation: Relation,
    private readonly ranking: Ranking,
    store: Store,
    private readonly dense: number,
  ) {
    this.groups = new Relation(ranking.key.length);
    this.keys = new Int32Array(BATCH * ranking.key.length);
    this.compare = orderOf(ranking, store);
    this.hasTies = ranking.key.length + 1 < relation.arity || ranking.type === "float";
  }

  offer(batch: Int32Array, count: number): void {
    const { compare, hasTies, tuples, owners } = this;
    const { column } = this.ranking;
    const { arity } = this.relation;
    for (const last = this.findGroups(batch, count); this.bests.length < 2 * (last + 1); ) this.bests.push(EMPTY);
    const bests = this.bests.items;
    for (let at = 0; at < count; at++) {
      const value = batch[at * arity + column];
      const group = groupsOfBatch[at];
      const isEmpty = bests[2 * group + 1] === EMPTY;
      const order = isEmpty ? compare(value, value) - 1 : compare(value, bests[2 * group]);
      if (order > 0 || (order === 0 && !hasTies)) continue;
      if (order < 0) bests[2 * group] = value;
      if (order < 0 && isEmpty) bests[2 * group + 1] = NONE;
      // Nothing is better or worse than a NaN.
      owners.push(Number.isNaN(order) ? NONE : group);
      for (let place = 0; place < arity; place++) tuples.push(batch[at * arity + place]);
    }
  }

  /** Ends a round. Takes the rows that are subsumed now out of `State.current`, and gives those that are to hold, until the next call. */
  settle(): Int32Array {
    const [rows, groups] = this.settled;
    rows.length = groups.length = 0;
    for (let from = 0; from < this.owners.length; from += BATCH) this.storeBest(from, rows, groups);
    this.tuples.length = this.owners.length = 0;
    if (this.hasTies && !this.ranking.isStrict) this.dropTies(rows, groups);
    for (let at = 0; at < rows.length; at++) if (groups.items[at] !== NONE) this.hold(rows.items[at], groups.items[at]);
    return rows.view();
  }

  /** Fills `groupsOfBatch`, and gives the greatest. */
  private findGroups(batch: Int32Array, count: number): number {
    const { keys } = this;
    const { key } = this.ranking;
    const { arity } = this.relation;
    const [dense, first] = key.length === 1 ? [this.dense, key[0]] : [0, 0];
    let [hashed, last] = [0, 0];
    for (let at = 0; at < count; at++) {
      const value = batch[at * arity + first];
      if (value >= 0 && value < dense) {
        groupsOfBatch[at] = value;
        last = Math.max(last, value);
      } else {
        for (let place = 0; place < key.length; place++)
          keys[hashed * key.length + place] = batch[at * arity + key[place]];
        hashedOfBatch[hashed++] = at;
      }
    }
    this.groups.addAll(keys, hashed, rowsOfBatch);
    for (let at = 0; at < hashed; at++) groupsOfBatch[hashedOfBatch[at]] = dense + rowsOfBatch[at];
    return hashed > 0 ? dense + this.groups.size : last;
  }

  /** Of a batch of the round's tuples, gives the best ones rows. Lists those that do not hold, and marks them as queued. */
  private storeBest(from: number, rows: IntList, groups: IntList): void {
    const { relation, compare } = this;
    const { arity } = relation;
    const { column } = this.ranking;
    const batch = this.tuples.items.subarray(from * arity);
    const owners = this.owners.items.subarray(from, Math.min(from + BATCH, this.owners.length));
    const bests = this.bests.items;
    let count = 0;
    for (let at = 0; at < owners.length; at++) {
      const group = owners[at];
      if (group !== NONE && compare(batch[at * arity + column], bests[2 * group]) !== 0) continue;
      for (let place = 0; place < arity; place++) batch[count * arity + place] = batch[at * arity + place];
      owners[count++] = group;
    }
    relation.addAll(batch, count, rowsOfBatch, 0);
    const { state } = relation;
    for (let at = 0; at < count; at++) {
      const row = rowsOfBatch[at];
      if ((state[row] & (State.current | State.queued)) !== 0) continue;
      state[row] |= State.queued;
      rows.push(row);
      groups.push(owners[at]);
    }
  }

  /** Drops the new rows that another row is as good as. Their groups stay as they were. */
  private dropTies(rows: IntList, groups: IntList): void {
    const { relation } = this;
    const bests = this.bests.items;
    const counts = new Map<number, number>();
    for (const group of groups.view()) counts.set(group, (counts.get(group) ?? 0) + 1);
    let kept = 0;
    for (let at = 0; at < rows.length; at++) {
      const [row, group] = [rows.items[at], groups.items[at]];
      if (group === NONE || (counts.get(group) === 1 && this.beatsHolders(group))) {
        rows.items[kept] = row;
        groups.items[kept++] = group;
        continue;
      }
      const holder = bests[2 * group + 1];
      if (holder < 0) bests[2 * group + 1] = EMPTY;
      else bests[2 * group] = relation.value(holder, this.ranking.column);
      relation.state[row] &= ~State.queued;
    }
    rows.length = groups.length = kept;
  }

  private beatsHolders(group: number): boolean {
    const bests = this.bests.items;
    const holder = bests[2 * group + 1];
    return holder < 0 || this.compare(bests[2 * group], this.relation.value(holder, this.ranking.column)) < 0;
  }

  private hold(row: number, group: number): void {
    const { earlier, hasTies } = this;
    const bests = this.bests.items;
    let holder = bests[2 * group + 1];
    if (hasTies && !this.beatsHolders(group)) earlier.set(row, holder);
    else {
      while (holder >= 0) {
        this.relation.state[holder] &= ~State.current;
        const before = hasTies ? earlier.get(holder) : undefined;
        if (before !== undefined) earlier.delete(holder);
        holder = before ?? NONE;
      }
    }
    bests[2 * group + 1] = row;
  }
}
