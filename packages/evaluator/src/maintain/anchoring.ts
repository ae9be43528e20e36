import type { RelationId } from "@backout/datalog/model";
import { type Relation, State, type StateBits } from "@backout/store";
import type { IntList } from "@backout/store/memory";
import { Anchors } from "../access/anchors.js";

/** Which rows the classes of one `eqrel` may gain in a transition. At first only those that they have had. */
export class Anchoring {
  private anchors: Anchors | undefined;
  private isBetweenBounds = false;
  private readonly classes: Relation;
  private readonly links: Relation;

  /** The transition writes the state `to`. */
  constructor(
    relations: readonly Relation[],
    readonly ids: { readonly classes: RelationId; readonly links: RelationId },
    private readonly from: StateBits,
    private readonly to: StateBits,
  ) {
    [this.classes, this.links] = [relations[ids.classes], relations[ids.links]];
  }

  admits(row: number): boolean {
    const { anchors, classes } = this;
    const [member, anchor] = [classes.value(row, 0), classes.value(row, 1)];
    if (anchors === undefined) return (classes.state[row] & this.from) !== 0;
    if (!this.isBetweenBounds) return anchors.leaderOf(anchor) === anchor;
    return (classes.state[row] & State.must) !== 0 || anchors.mayLead(anchor, member);
  }

  /**
   * Once no link will be removed any more: lets leaders spread, and prefers those of the state `kept`. Gives the links at
   * which one has yet to.
   */
  lead(kept: StateBits): Int32Array {
    const anchors = new Anchors(this.links, this.classes).extend(this.to).keepLeadersOf(kept);
    this.anchors = anchors;
    return this.links.rows(this.to).filter((row) => !anchors.covers(row, this.to));
  }

  /** For `may`, once `must` is known: lets enough anchors spread for every part of the update. Gives all links. */
  leadBetweenBounds(): Int32Array {
    this.anchors = new Anchors(this.links, this.classes).extend(State.must).keepLeadersOf(State.must);
    this.isBetweenBounds = true;
    return this.links.rows(this.to);
  }

  /** These rows of a relation have come to hold. */
  see(id: RelationId, rows: IntList): void {
    if (id !== this.ids.links || this.isBetweenBounds) return;
    for (let at = 0; at < rows.length; at++) this.anchors?.link(rows.items[at]);
  }
}
