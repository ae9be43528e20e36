import type { RelationId } from "@backout/datalog/model";
import { type Message, message } from "./codec.js";
import { flag, index, list, map, tuple } from "./shape.js";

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
}

export const boundsMessage: Message<Bounds> = message(
  "bounds",
  map<Bounds>({
    programFacts: list(tuple<[number, number]>(index, index)),
    goals: list(map<Bounds["goals"][number]>({ relation: index, rows: list(index), holds: flag })),
  }),
);
