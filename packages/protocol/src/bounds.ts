import type { RelationId } from "@backout/datalog/model";
import { type Message, message } from "./codec.js";
import { flag, index, int, list, map, optional, tuple } from "./shape.js";

/** Tells provenance that the store's `must` and `may` bound an update, and which tuples a slice is wanted for. */
export interface Bounds {
  /** How many of a relation's first rows are facts of the program, as `Engine.save` tells. */
  readonly programFacts: readonly (readonly [relation: RelationId, rows: number])[];
  /** Each goal is that one of these rows holds, or that none does. */
  readonly goals: readonly {
    readonly relation: RelationId;
    readonly rows: readonly number[];
    readonly holds: boolean;
  }[];
  /** Of the sums that are only compared, by their rule and its literal: each group's key, and its regions as first and last values. */
  readonly regions?: readonly (readonly [rule: number, literal: number, groups: readonly DrawnGroup[]])[];
  /** The strata in which a tuple can be turned away, with the rows of `may` that no run accepts. */
  readonly contests?: readonly (readonly [stratum: number, mayBeCut: boolean, tooDeep: readonly RowsOf[]])[];
}

export type DrawnGroup = readonly [key: readonly number[], regions: readonly (readonly [number, number])[]];
type RowsOf = readonly [relation: RelationId, rows: readonly number[]];

export const boundsMessage: Message<Bounds> = message(
  "bounds",
  map<Bounds>({
    programFacts: list(tuple<[number, number]>(index, index)),
    goals: list(map<Bounds["goals"][number]>({ relation: index, rows: list(index), holds: flag })),
    regions: optional(list(tuple(index, index, list(tuple(list(int), list(tuple(int, int))))))),
    contests: optional(list(tuple(index, flag, list(tuple(index, list(index)))))),
  }),
);
