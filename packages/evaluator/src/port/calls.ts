import type { Program, RelationId } from "@backout/datalog/model";
import {
  type Bounds,
  type Change,
  type Demand,
  type Faults,
  type Mistakes,
  type Port,
  type Service,
  type Side,
  service,
  type Verdict,
} from "@backout/protocol";
import type { StateBits } from "@backout/store";
import type { Notes } from "../states/notes.js";
import type { OrderedStratum } from "../states/order.js";
import type { Movers, Ranks } from "../states/states.js";

/** A request about demands that have been posed. It throws a `LimitError` after so many seconds. */
export interface About {
  readonly id: number;
  readonly seconds?: number;
}

export interface Posed {
  readonly id: number;
  /** How many the store has. */
  readonly tuples: number;
  /** What the update has cost, and so about the most that a trial does, in rows visited. */
  readonly work: number;
  readonly ordered: readonly OrderedStratum[];
  readonly dependsOnOrd: boolean;
  /** The numbering of the start. */
  readonly key?: number;
}

/** Why there are no bounds: derivations do not tell how the update acts, they are too many, or trials are cheaper. */
export interface Unbounded {
  readonly kind: "opaque" | "large" | "dear";
  readonly reason: string;
}

export interface Bounded {
  readonly kind: "bounded";
  readonly loose: readonly RelationId[];
  readonly isContested: boolean;
  readonly knowsEveryOrder: boolean;
}

/** What a search asks of the evaluator. A search starts at one end of the update, and flips changes towards the far end. */
export interface EvaluatorCalls {
  /** Evaluates the program on the store's facts, and applies the update. */
  open(request: { program: Program; changes: readonly Change[]; threads?: number }): Promise<undefined>;
  pose(request: { start: Side; demands: readonly Demand[] }): Promise<Posed>;
  /** What a state breaks: the first `most`, or with `isSample` so many from all over. */
  faults(request: About & { state: StateBits; most?: number; isSample?: boolean }): Promise<Faults>;
  /** Judges the state with these flips, as a plain run numbers it, or as the bounds do. */
  trial(request: About & { flipped: readonly number[]; isAssumed: boolean }): Promise<Verdict<Faults>>;
  /** Makes the state with these flips the current one, as the bounds number it, unless it is broken or given up. */
  move(request: About & { flipped: readonly number[]; ranks?: Ranks }): Promise<{ failure?: Verdict<Faults> }>;
  /** Those of the current state, or with `ofOrder` the tuples of ordered strata in which it differs from the far one. */
  mistakes(request: About & { most?: number; ofOrder?: boolean }): Promise<Mistakes>;
  /** Puts the store, for provenance, with the current state or until the next call the far one. `against` holds the other. */
  show(request: About & { isFar: boolean }): Promise<{ notes: Notes; against: StateBits }>;
  /** Gives up where that costs more than `mostWork`, or a slice would have more than `mostNodes` tuples. */
  bound(request: About & { mostNodes: number; mostWork?: number }): Promise<Bounded | Unbounded>;
  /** Puts the store, for a slice of the goals that the bounds leave open. With `assumesLess`, `must` is first held to the current state. */
  showBounds(request: About & { assumesLess?: boolean }): Promise<{ bounds: Bounds; goals: Int32Array }>;
  /** The changes that the demands depend on. */
  changesBehind(request: About): Promise<{ changes: readonly number[] }>;
  /** Bounds and slices get the numbering of `ord` that these flips have, or without any that of the start. */
  assume(request: About & { flipped?: readonly number[] }): Promise<undefined>;
  movers(request: About & { flipped: readonly number[] }): Promise<{ movers?: Movers }>;
  /** Forgets all that was posed and assumed, and makes the state after the current one. */
  rest(request: object): Promise<undefined>;
}

export const evaluatorService: Service<EvaluatorCalls> = service("evaluator", [
  "open",
  "pose",
  "faults",
  "trial",
  "move",
  "mistakes",
  "show",
  "bound",
  "showBounds",
  "changesBehind",
  "assume",
  "movers",
  "rest",
]);

export const evaluatorClient: (port: Port) => EvaluatorCalls = evaluatorService.client;
