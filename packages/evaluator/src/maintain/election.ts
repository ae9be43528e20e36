import { type Relation, State, type StateBits } from "@backout/store";
import { keepTuples, Representatives } from "../access/representatives.js";

/**
 * Which tuples a relation of representatives may gain in a transition. At first only those that it has had. The others get no row,
 * since a join would have to pass over them all.
 */
export class Election {
  private elected: Representatives | undefined;
  private isBetweenBounds = false;

  constructor(
    private readonly relation: Relation,
    private readonly from: StateBits,
    private readonly to: StateBits,
  ) {}

  /** Once no row will be removed any more: lets each key that has none take the first that comes. */
  open(): void {
    this.elected = new Representatives(this.relation, this.to);
  }

  /** For `may`, once `must` is known. A key with no certain representative may need any of its members in some part of the update. */
  openBetweenBounds(): void {
    this.elected = new Representatives(this.relation, State.must);
    this.isBetweenBounds = true;
  }

  keep(batch: Int32Array, heights: Int32Array, count: number): number {
    const { relation, elected, isBetweenBounds } = this;
    const known = this.to | State.queued | (elected === undefined ? this.from : isBetweenBounds ? State.must : 0);
    const passes = (start: number): boolean => {
      const row = relation.find(batch.subarray(start, start + relation.arity));
      if (row >= 0 && (relation.state[row] & known) !== 0) return true;
      return elected !== undefined && (isBetweenBounds ? !elected.has(batch, start) : elected.take(batch, start));
    };
    return keepTuples(batch, relation.arity, count, passes, heights);
  }
}
