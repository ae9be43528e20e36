import type { Numeric } from "@backout/datalog/numbers";
import type { KeyIndex, Relation, StateBits } from "@backout/store";
import type { IntList } from "@backout/store/memory";
import type { Chains } from "../access/chains.js";
import type { GuardedRows } from "../access/guarded-rows.js";
import type { Memo } from "../access/memo.js";
import type { OrderedRows } from "../access/ordered-rows.js";
import type { Runtime } from "../builtins/runtime.js";
import type { Pausable } from "../limits/pausable.js";

/** What a plan is tied to, in one store. Generated code reads these fields as `site`. */
export interface Site {
  readonly runtime: Runtime;
  /** These six are by operand. */
  readonly relations: readonly Relation[];
  readonly indexes: readonly (KeyIndex | undefined)[];
  readonly chains: readonly (Chains | undefined)[];
  readonly ordered: readonly (OrderedRows | undefined)[];
  readonly guards: readonly (GuardedRows | undefined)[];
  /** The first row that the operand does not see. */
  readonly limits: Int32Array;
  readonly constants: Int32Array;
  readonly aggregates: readonly GroupValues[];
  readonly memos: readonly Memo[];
  /** Per counted loop, its probes and its visits since they were last cleared. */
  readonly counts: Float64Array;
}

/** An aggregate, as generated code asks it. See `AggregateGroups`. */
export interface GroupValues {
  readonly id: number;
  readonly key: Int32Array;
  readonly results: IntList;
  readonly unfit: ReadonlyMap<number, Numeric>;
  find(positive: StateBits, negative: StateBits): number;
  compute(): number;
  computePausably(): Pausable<number>;
}
