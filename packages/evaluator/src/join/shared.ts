import type { Aggregate, RelationId } from "@backout/datalog/model";
import type { Store } from "@backout/store";
import type { OrderedIndex } from "../access/ordered-index.js";
import type { ValueFilter } from "../access/value-filter.js";
import type { Runtime } from "../builtins/runtime.js";
import type { GroupValues } from "../compile/site.js";
import type { Profile } from "../limits/profile.js";
import type { Watch } from "../limits/watch.js";
import type { Access } from "../plan/plan.js";
import type { Statistics } from "../plan/statistics.js";
import type { Thresholds } from "../thresholds.js";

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
