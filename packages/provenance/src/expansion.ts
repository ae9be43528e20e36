import type { RelationId } from "@backout/datalog/model";
import type { Plan } from "@backout/evaluator/joins";
import { type Message, message, type StoreHandle } from "@backout/protocol";
import { State } from "@backout/store";

/** The state bits by which a derivation graph is built. */
export interface GraphView {
  /** An atom needs a row in this state, and a negation needs none in `negative`. */
  readonly positive: number;
  readonly negative: number;
  /** A premise in this state is left out. */
  readonly settled: number;
  /** A negation is a premise for each of its rows that is in this state. */
  readonly doubtful: number;
}

export function isSlice({ positive, negative }: GraphView): boolean {
  return positive === State.may && negative === State.must;
}

/** Asks a worker for the derivations of some rows. The store's buffers travel beside the message. */
export interface Expansion {
  readonly store: StoreHandle;
  /** Per relation that the plans read, the buffer with a bit for each row, in which to mark the premises. */
  readonly marks: readonly (readonly [relation: RelationId, buffer: number])[];
  /** For the plans' semijoins, the buffers with a bit for each value of a column. */
  readonly filters: readonly (readonly [relation: RelationId, column: number, buffer: number])[];
  readonly view: GraphView;
  readonly jobs: readonly { readonly relation: RelationId; readonly rows: Int32Array; readonly plan: Plan }[];
}

/** The jobs' outputs, of kind `premises`, lie one after another in an array that is moved beside the message. */
export type Derivations = readonly {
  /** Where the job's output ends. */
  readonly end: number;
  /** The probes and visits of its loops, from which its next plan is made. */
  readonly counts: readonly number[];
}[];

export const expansionMessage: Message<Expansion> = message("expansion");
export const derivationsMessage: Message<Derivations> = message("derivations");
