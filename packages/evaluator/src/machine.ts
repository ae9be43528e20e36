import type { Aggregate, Diagnostic, EvaluationError, Position, RelationId, Rule } from "@backout/datalog/model";
import type { Relation, Store } from "@backout/store";
import { Extent } from "./access/extent.js";
import { OrderedIndex } from "./access/ordered-index.js";
import type { Origins } from "./access/origins.js";
import { ValueFilter } from "./access/value-filter.js";
import { AggregateGroups } from "./aggregates/groups.js";
import type { Regions } from "./aggregates/regions.js";
import { Runtime, type RuntimeHooks } from "./builtins/runtime.js";
import { Join } from "./join/join.js";
import { measureOn } from "./join/measure.js";
import { RecallingJoin, variablesToRecall } from "./join/recalling-join.js";
import type { Shared } from "./join/shared.js";
import type { Profile } from "./limits/profile.js";
import type { Watch } from "./limits/watch.js";
import type { Access } from "./plan/plan.js";
import type { Query } from "./plan/query.js";
import { Statistics } from "./plan/statistics.js";
import { Threads } from "./threads/threads.js";
import { THRESHOLDS } from "./thresholds.js";
import { Calls } from "./waves/calls.js";

/** Runs queries on one store, and holds what they share. */
export class Machine implements Shared {
  readonly statistics = new Statistics();
  readonly runtime: Runtime;
  /** Otherwise a bad pattern in `match` does not match, with one warning for each rule. To set before the evaluation. */
  stopsAtBadPatterns = true;
  /** See `Engine.excusing`. */
  excuses: ((head: RelationId) => boolean) | undefined;
  excused: EvaluationError | undefined;
  /** By their ids. */
  readonly aggregates: AggregateGroups[] = [];
  epoch = 0;
  thresholds = THRESHOLDS;
  /** The relations with rules that the last bounds were for. Undefined until some are complete. */
  bounded: ReadonlySet<RelationId> | undefined = undefined;
  /** Of the counts and sums that the last bounds did not list the values of. */
  readonly regions = new Map<Aggregate, Regions>();
  /** Of the rules whose every derivation has been marked. */
  readonly origins = new Map<Rule, Origins>();
  profile: Profile | undefined = undefined;
  readonly calls: Calls = new Calls(this);
  readonly threads: Threads = new Threads(this);
  private readonly ordered = new Map<string, OrderedIndex>();
  private readonly filters = new Map<Relation, ValueFilter[]>();
  private readonly extents: Extent[][] = [];
  private readonly groups = new Map<Aggregate, AggregateGroups>();

  constructor(
    readonly store: Store,
    readonly watch: Watch,
    { functors }: RuntimeHooks,
    readonly onWarning?: (warning: Diagnostic) => void,
  ) {
    this.runtime = new Runtime(store, { functors, tick: (work) => watch.tick(work) });
  }

  join(query: Query, position: Position): Join {
    return new Join(this, query, position);
  }

  /** For a query that rows of the rule's head drive. `isViewSteady`: what it sees changes only with the epoch. */
  backwardJoin(query: Query, rule: Rule, isViewSteady = true): Join {
    const origins = this.origins.get(rule);
    const recalled = isViewSteady ? variablesToRecall(rule) : [];
    return recalled.length > 0
      ? new RecallingJoin(this, query, rule, recalled, origins)
      : new Join(this, query, rule.position, origins);
  }

  orderedIndex(id: RelationId, { key, windows }: Access & { kind: "ordered" }): OrderedIndex {
    const name = JSON.stringify([
      id,
      key,
      windows.map(({ measure, type, isDescending }) => [measure, type, isDescending]),
    ]);
    let index = this.ordered.get(name);
    if (index === undefined) {
      index = new OrderedIndex(
        this.store.relations[id],
        key,
        windows.map((window) => measureOn(this, id, window)),
        this.store.words !== undefined,
      );
      this.ordered.set(name, index);
    }
    return index;
  }

  filterOf({ relation: id, column }: { readonly relation: RelationId; readonly column: number }): ValueFilter {
    const relation = this.store.relations[id];
    const filters = this.filters.get(relation) ?? [];
    this.filters.set(relation, filters);
    filters[column] ??= new ValueFilter(relation, column, this.store.symbols);
    return filters[column];
  }

  extentOf(id: RelationId, column: number): Extent {
    this.extents[id] ??= [];
    this.extents[id][column] ??= new Extent(this.store.relations[id], column);
    return this.extents[id][column];
  }

  groupsOf(aggregate: Aggregate): AggregateGroups {
    let groups = this.groups.get(aggregate);
    if (groups === undefined) {
      groups = new AggregateGroups(this, aggregate, this.aggregates.length, this.regions);
      this.groups.set(aggregate, groups);
      this.aggregates.push(groups);
    }
    return groups;
  }
}
