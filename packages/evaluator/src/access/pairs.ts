import { type Relation, State, type StateBits, type View } from "@backout/store";
import type { Watch } from "../limits/watch.js";

const STATES = 0xff & ~(State.queued | State.suspect);

/** The pairs of an `eqrel`, told from its classes: a pair is in the states in which its values share an anchor. */
export class Pairs implements View {
  /** The relations are read from the store each time, since a snapshot replaces them. */
  constructor(
    private readonly relations: readonly Relation[],
    private readonly ids: { readonly pairs: number; readonly classes: number },
    private readonly watch: Watch,
  ) {}

  expose([left, right]: readonly (number | undefined)[]): void {
    const given = left ?? right;
    if (left !== undefined && right !== undefined) this.enter(left, right);
    else if (given === undefined) for (let state = 1; state <= State.may; state *= 2) this.exposeDifference(state, 0);
    else {
      const [pairs, classes] = [this.relations[this.ids.pairs], this.relations[this.ids.classes]];
      for (const row of rowsWith(pairs, left === undefined ? 1 : 0, given))
        this.enter(pairs.value(row, 0), pairs.value(row, 1));
      for (const own of rowsWith(classes, 0, given)) {
        for (const row of rowsWith(classes, 1, classes.value(own, 1))) {
          const member = classes.value(row, 0);
          if ((classes.state[own] & classes.state[row]) !== 0) this.enter(left ?? member, right ?? member);
        }
      }
    }
  }

  exposeDifference(state: StateBits, without: StateBits): void {
    const pairs = this.relations[this.ids.pairs];
    for (let row = 0; row < pairs.size; row++) this.enter(pairs.value(row, 0), pairs.value(row, 1));
    const others = this.anchorsIn(without);
    for (const members of groupsOf(this.anchorsIn(state)).values()) {
      const parts = groupsOf(members.map((member) => [member, others.get(member)]));
      for (const [anchor, part] of parts) {
        for (const [other, partners] of parts) {
          if (anchor === other && anchor !== undefined) continue;
          for (const member of part) for (const partner of partners) this.enter(member, partner);
        }
      }
    }
  }

  count(state: StateBits): number {
    return [...groupsOf(this.anchorsIn(state)).values()].reduce((sum, { length }) => sum + length * length, 0);
  }

  /** By member, the anchor that has the most members. It has the whole class. */
  private anchorsIn(state: StateBits): Map<number, number> {
    const classes = this.relations[this.ids.classes];
    const rows = state === 0 ? [] : classes.rows(state);
    const sizes = new Map<number, number>();
    for (const row of rows) sizes.set(classes.value(row, 1), (sizes.get(classes.value(row, 1)) ?? 0) + 1);
    const anchors = new Map<number, number>();
    for (const row of rows) {
      const [member, anchor] = [classes.value(row, 0), classes.value(row, 1)];
      const known = anchors.get(member);
      if (known === undefined || ((sizes.get(anchor) as number) - (sizes.get(known) as number) || anchor - known) > 0)
        anchors.set(member, anchor);
    }
    return anchors;
  }

  private enter(left: number, right: number): void {
    const [pairs, classes] = [this.relations[this.ids.pairs], this.relations[this.ids.classes]];
    let states = 0;
    for (const own of rowsWith(classes, 0, left)) {
      const other = classes.findRow(right, classes.value(own, 1));
      if (other >= 0) states |= classes.state[own] & classes.state[other] & STATES;
    }
    const row = states === 0 ? pairs.find([left, right]) : pairs.add([left, right]);
    if (row >= 0) pairs.state[row] = states;
    this.watch.tick(1);
  }
}

function rowsWith(relation: Relation, column: number, value: number): Int32Array {
  const index = relation.index([column]);
  index.extend();
  return index.lookUp([value]);
}

function groupsOf<Key>(entries: Iterable<readonly [member: number, key: Key]>): Map<Key, number[]> {
  const groups = new Map<Key, number[]>();
  for (const [member, key] of entries) {
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key)?.push(member);
  }
  return groups;
}
