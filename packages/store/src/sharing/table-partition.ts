import { IntList } from "../int-list.js";
import type { Relation } from "../relation.js";
import { CLAIM, claimAll, enterAll, NO_SLOT, pickedAt, rowOfPick } from "../row-table.js";
import type { Partition } from "./stripes.js";

/** A thread does one partition at a time, and these keep their memory. */
const [claims, repeats] = [new IntList(), new IntList()];

/**
 * One partition of the work on a relation's table: the tuples of some stripes. Every partition is shown all the tuples to add, in order, and
 * claims slots for its own. `NewRows` then numbers them.
 */
export class TablePartition {
  readonly claims = claims;
  /** Of the batches that ask for it, per tuple that was not new: its row, or -1 minus the position at which it was claimed. */
  readonly repeats = repeats;
  /** The positions of the claims that have no slot, by their values. */
  private readonly spilled = new Map<string, number>();

  constructor(
    private readonly relation: Relation,
    private readonly partition: Partition,
  ) {
    claims.length = repeats.length = 0;
  }

  /** Enters the partition's rows into a table that was emptied, and gives those that have spilled. */
  refill(): Int32Array {
    const spills = new IntList();
    enterAll(this.relation, 0, this.relation.size, this.partition, spills);
    return spills.view();
  }

  /** For up to `BATCH` tuples from `tuples[start]` on, of which the first has this position among all. */
  claim(tuples: Int32Array, start: number, all: number, position: number, listsRepeats: boolean): void {
    const { relation } = this;
    const { size, arity } = relation;
    const count = claimAll(relation, tuples, start, all, position, this.partition, claims);
    for (let pick = 0; pick < count; pick++) {
      const row = rowOfPick(pick);
      const at = pickedAt(pick);
      if (row < 0) this.claimSpilled(tuples, start + at * arity, position + at, listsRepeats);
      else if (!listsRepeats) continue;
      else if (row < size) repeats.push(row);
      else if (claims.items[CLAIM * (row - size)] !== position + at)
        repeats.push(-1 - claims.items[CLAIM * (row - size)]);
    }
  }

  private claimSpilled(tuples: Int32Array, start: number, position: number, listsRepeats: boolean): void {
    const { relation, spilled } = this;
    const values = Array.from(tuples.subarray(start, start + relation.arity));
    // Claims lie behind every row, so they hide none.
    const row = relation.findRow(...values);
    const first = spilled.get(values.join());
    const repeat = row >= 0 && row < relation.size ? row : first === undefined ? undefined : -1 - first;
    if (repeat === undefined) {
      spilled.set(values.join(), position);
      claims.pushAll([position, NO_SLOT, start]);
    } else if (listsRepeats) repeats.push(repeat);
  }
}
