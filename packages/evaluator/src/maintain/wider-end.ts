import type { RelationId } from "@backout/datalog/model";
import type { Tuple } from "@backout/protocol";
import { type Relation, State } from "@backout/store";
import { IntList } from "@backout/store/memory";
import type { Deltas } from "../evaluate/journal.js";
import type { Layer } from "./layer.js";
import type { Foregone } from "./pass.js";

const NO_ROWS = new Int32Array(0);

/**
 * For bounds whose `may` starts from a second result of the uncertain facts, and not from the current one. Each bound is then a
 * step from the end that is nearer to it, and what only the current end has is known to leave `must` and to enter `may`.
 */
export class WiderEnd {
  /** For the negations of `must`: what `may` has beyond the current state. */
  readonly beyondCurrent: Deltas = new Map();
  /** For those of `may`: every uncertain row. That is more than the wider end has beyond `must`, which only fires more rules. */
  readonly beyondMust: Deltas = new Map();
  private readonly compared = new Set<RelationId>();
  /** The relations in which the ends can differ. */
  private readonly reached: Set<RelationId>;

  constructor(
    private readonly relations: readonly Relation[],
    uncertain: readonly Tuple[],
  ) {
    this.reached = new Set(uncertain.map(({ relation }) => relation));
  }

  /** The anchors of an `eqrel` and the rows of an ordered stratum are no least fixpoint, so two ends may not agree on them. */
  static suits(layers: readonly Layer[]): boolean {
    return layers.every((layer) => !layer.orderDependence && !layer.readsClasses);
  }

  /** To call for each layer in turn, before it is bounded. Tells whether it negates or aggregates an uncertain row. */
  enter({ reads, doubts, stratum }: Layer): boolean {
    if (!reads.some((id) => this.reached.has(id))) return false;
    for (const id of stratum.relations) this.reached.add(id);
    for (const id of doubts) if (this.reached.has(id) && !this.compared.has(id)) this.compare(id);
    return doubts.some((id) => this.beyondMust.has(id));
  }

  foregoneIn({ stratum }: Layer): Foregone {
    return new Map(
      stratum.relations.map((id) => {
        const rows = new IntList();
        rows.pushAll(this.relations[id].rows(State.current, State.may));
        return [id, rows];
      }),
    );
  }

  private compare(id: RelationId): void {
    const relation = this.relations[id];
    const lost = relation.rows(State.may, State.must);
    const gained = lost.filter((row) => (relation.state[row] & State.current) === 0);
    if (lost.length > 0) this.beyondMust.set(id, { gained: NO_ROWS, lost });
    if (gained.length > 0) this.beyondCurrent.set(id, { gained, lost: NO_ROWS });
    this.compared.add(id);
  }
}
