import type { Aggregate, Position, RelationId, Rule } from "@backout/datalog/model";
import type { Relation, Store } from "@backout/store";
import type { Origins } from "../access/origins.js";
import { Statistics } from "../access/statistics.js";
import { ValueFilter } from "../access/value-filter.js";
import { Runtime, type RuntimeHooks } from "../builtins/runtime.js";
import type { Watch } from "../limits/watch.js";
import { THRESHOLDS } from "../plan/load.js";
import type { Query } from "../plan/query.js";
import { AggregateGroups } from "./aggregate-groups.js";
import { Join } from "./join.js";
import type { Shared } from "./site.js";

/** Runs queries on one store, and holds what they share. */
export class Machine implements Shared {
  readonly statistics = new Statistics();
  readonly runtime: Runtime;
  /** By their ids. */
  readonly aggregates: AggregateGroups[] = [];
  epoch = 0;
  /** A trial derives a stratum anew once it has removed so many rows, and this share of them besides. See `Pass`. */
  regrowth = { leastRemovals: 50_000, share: 0.04 };
  thresholds = THRESHOLDS;
  /** The relations with rules that the last bounds were for. Undefined until some are complete. */
  bounded: ReadonlySet<RelationId> | undefined = undefined;
  /** Of the rules whose every derivation has been marked. */
  readonly origins = new Map<Rule, Origins>();
  private readonly filters = new Map<Relation, ValueFilter[]>();
  private readonly groups = new Map<Aggregate, AggregateGroups>();

  constructor(
    readonly store: Store,
    readonly watch: Watch,
    hooks: RuntimeHooks,
  ) {
    this.runtime = new Runtime(store, { ...hooks, tick: (work) => watch.tick(work) });
  }

  join(query: Query, position: Position): Join {
    return new Join(this, query, position);
  }

  /** For a query that rows of the rule's head drive. */
  backwardJoin(query: Query, rule: Rule): Join {
    return new Join(this, query, rule.position, this.origins.get(rule));
  }

  filterOf({ relation: id, column }: { readonly relation: RelationId; readonly column: number }): ValueFilter {
    const relation = this.store.relations[id];
    const filters = this.filters.get(relation) ?? [];
    this.filters.set(relation, filters);
    filters[column] ??= new ValueFilter(relation, column, this.store.symbols);
    return filters[column];
  }

  groupsOf(aggregate: Aggregate): AggregateGroups {
    let groups = this.groups.get(aggregate);
    if (groups === undefined) {
      groups = new AggregateGroups(this, aggregate, this.aggregates.length);
      this.groups.set(aggregate, groups);
      this.aggregates.push(groups);
    }
    return groups;
  }
}
