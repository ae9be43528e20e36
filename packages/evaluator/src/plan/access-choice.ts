import type { Argument } from "@backout/datalog/model";
import type { Relation } from "@backout/store";
import type { Access } from "./plan.js";
import type { Statistics } from "./statistics.js";

/** Costs are in reads of a row that is at hand. */
const SCAN_ROW = 0.4;
const CHAIN_ROW = 4;
const SEEK_VALUE = 100;
const SEEK_MATCH = 16;
const BUILD_ROW = 16;
const SORT_ROW = 40;
/** Estimates of a match's chance are rough, and a plan that trusts a tiny one can hide a cross product behind it. */
const LEAST_CHANCE = 0.01;
/** The chance that a whole tuple is there, when nothing else speaks against it. */
const TUPLE_CHANCE = 0.7;

export interface AccessChoice {
  readonly access: Access;
  readonly cost: number;
  /** The chance that a probe matches at all, and its rows if it does. */
  readonly chance: number;
  readonly fanout: number;
}

/**
 * The cheapest way to match `terms` against a relation `probes` times. `distinct[v]` is how many values variable `v`
 * takes, or undefined while it is not bound. Building an index counts, so a few probes use one that is there, or
 * seek through chains. `seenOn` tells how many rows a probe by some columns has been seen to meet.
 */
export function chooseAccess(
  statistics: Statistics,
  relation: Relation,
  terms: readonly Argument[],
  distinct: readonly (number | undefined)[],
  probes: number,
  seenOn: (columns: readonly number[]) => number,
): AccessChoice {
  const { size } = relation;
  const key: number[] = [];
  let isWhole = true;
  const chances: number[] = [];
  for (const [column, term] of terms.entries()) {
    const values = term.kind === "variable" ? distinct[term.id] : term.kind === "wildcard" ? undefined : 1;
    const isUniform = relation.masks[column] === 0;
    chances.push(values !== undefined && values > 1 ? distinctIn(statistics, relation, column) / values : 1);
    if (values === undefined) isWhole &&= isUniform;
    else if (!isUniform) key.push(column);
  }
  const chanceOn = (columns: readonly number[]): number =>
    Math.max(
      LEAST_CHANCE,
      columns.reduce((least, column) => Math.min(least, chances[column]), 1),
    );
  const chance = chanceOn([...chances.keys()]);
  const miss = missCost(size);
  if (isWhole) return { access: { kind: "row" }, cost: probes * miss, chance: chance * TUPLE_CHANCE, fanout: 1 };
  if (key.length === 0) return { access: { kind: "scan" }, cost: probes * size * SCAN_ROW, chance, fanout: size };

  const fanoutOn = (columns: readonly number[]): number =>
    Math.max(statistics.spread(relation, columns).fanout, seenOn(columns) / chanceOn(columns));
  const fanout = fanoutOn(key);
  const seek = key.reduce((finest, column) => (fanoutOn([column]) < fanoutOn([finest]) ? column : finest));
  let best: AccessChoice = {
    access: { kind: "scan", seek },
    cost: size * CHAIN_ROW + probes * (SEEK_VALUE + chanceOn([seek]) * fanoutOn([seek]) * SEEK_MATCH),
    chance,
    fanout,
  };
  const consider = (columns: readonly number[], unentered: number): void => {
    // A group's rows are read one after another, so their misses overlap.
    const rows = chanceOn(columns) * fanoutOn(columns) * (1 + miss / 6);
    // A longer key must be compared.
    const cost = probes * (miss + rows) * (columns.length > 1 ? 1.2 : 1) + unentered * BUILD_ROW;
    // A small relation is indexed all the same: it may grow, and its index costs nothing.
    if (cost < best.cost || (best.access.kind === "scan" && size < 64)) {
      best = { access: { kind: "index", key: columns }, cost, chance, fanout };
    }
  };
  for (const index of relation.indexes) {
    if (index.key.every((column) => key.includes(column))) consider(index.key, index.unentered);
  }
  consider(key, size);
  // An index on one column serves more other plans.
  if (key.length > 1 && fanoutOn([seek]) < 2 * fanout + 2) consider([seek], size);
  return best;
}

/** One lookup in a table of this many rows, by the cache that it fits in. */
function missCost(size: number): number {
  return size > 500_000 ? 14 : size > 20_000 ? 5 : 1.5;
}

export function distinctIn(statistics: Statistics, relation: Relation, column: number): number {
  return relation.masks[column] === 0 ? 1 : statistics.spread(relation, [column]).distinct;
}

/** An ordered index where it beats `plain`. How many rows a window has is not known, so it counts by its shape. */
export function chooseOrdered(
  plain: AccessChoice,
  { size }: Relation,
  key: readonly number[],
  { windows, isExtreme }: Pick<Access & { kind: "ordered" }, "windows" | "isExtreme">,
  probes: number,
): AccessChoice {
  if (windows.length === 0 || plain.access.kind === "row") return plain;
  const isNarrow = isExtreme || windows.length > 1 || (windows[0].lower && windows[0].upper);
  const fanout = isNarrow ? plain.fanout ** 0.25 : plain.fanout / 4;
  const cost = size * SORT_ROW + probes * (2 * Math.log2(size + 1) + plain.chance * fanout);
  return cost < plain.cost
    ? { access: { kind: "ordered", key, windows, isExtreme }, cost, chance: plain.chance, fanout }
    : plain;
}
