import type { Aggregate, RelationId } from "@backout/datalog/model";
import type { Numeric } from "@backout/datalog/numbers";
import type { KeyIndex, Relation, StateBits, Store } from "@backout/store";
import type { IntList } from "@backout/store/memory";
import type { Chains } from "../access/chains.js";
import type { GuardedRows } from "../access/guarded-rows.js";
import type { Memo } from "../access/memo.js";
import type { OrderedIndex } from "../access/ordered-index.js";
import type { OrderedRows } from "../access/ordered-rows.js";
import type { Statistics } from "../access/statistics.js";
import type { ValueFilter } from "../access/value-filter.js";
import type { Runtime } from "../builtins/runtime.js";
import type { Pausable } from "../limits/pausable.js";
import type { Profile } from "../limits/profile.js";
import type { Watch } from "../limits/watch.js";
import type { Thresholds } from "../plan/load.js";
import type { Access } from "../plan/plan.js";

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

/** What the joins on one store share. */
export interface Shared {
  readonly store: Store;
  readonly watch: Watch;
  readonly statistics: Statistics;
  readonly runtime: Runtime;
  readonly thresholds: Thresholds;
  readonly profile: Profile | undefined;
  /** Counts the times that some state has changed, after which a remembered aggregate may be wrong. */
  readonly epoch: number;
  filterOf(place: { readonly relation: RelationId; readonly column: number }): ValueFilter;
  groupsOf(aggregate: Aggregate): GroupValues;
  orderedIndex(relation: RelationId, access: Access & { kind: "ordered" }): OrderedIndex;
}
