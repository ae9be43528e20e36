import type { RelationId } from "@backout/datalog/model";
import { type Message, message } from "./codec.js";
import { index, int, list, map, oneOf, type Shape } from "./shape.js";

/** A tuple by its int32 values. It means something only beside the store that interned its symbols and records. */
export interface Tuple {
  readonly relation: RelationId;
  readonly values: readonly number[];
}

/** A tuple by its row, which means the same in every state and every worker. */
export interface TupleRef {
  readonly relation: RelationId;
  readonly row: number;
}

/** The insertion or removal of one fact. `relation` is the one that holds the facts (`factsIn`). */
export interface Change extends Tuple {
  readonly op: "insert" | "remove";
}

/** An end of the update. */
export type Side = "before" | "after";

export function opposite(side: Side): Side {
  return side === "before" ? "after" : "before";
}

export const tupleRef: Shape<TupleRef> = map<TupleRef>({ relation: index, row: index });

export const updateMessage: Message<readonly Change[]> = message(
  "update",
  list(map<Change>({ op: oneOf("insert", "remove"), relation: index, values: list(int) })),
);
