import { Relation, State, type StateBits } from "@backout/store";
import { IntList } from "@backout/store/memory";
import { keepTuples } from "./representatives.js";

/**
 * Picks the anchors of an `eqrel`, by a union-find over its links. Only the leader of a class spreads as an anchor. Where
 * two classes meet, that of the larger leads on, so a member gets at most log n anchors. And the last leader of a class
 * has led since it became a member, so no row of its was ever refused, and it reaches the whole class.
 */
export class Anchors {
  /** A member is known by its row here. */
  private readonly members = new Relation(1);
  private readonly parents = new IntList();
  /** These two are for roots. */
  private readonly sizes = new IntList();
  private readonly leaders = new IntList();
  /** The links below this row have been seen. */
  private covered = 0;

  constructor(
    private readonly links: Relation,
    private readonly classes: Relation,
  ) {}

  /** Takes in the links of a state, of those that have been added since the last call. */
  extend(state: StateBits): this {
    const { links } = this;
    for (; this.covered < links.size; this.covered++)
      if ((links.state[this.covered] & state) !== 0) this.link(this.covered);
    return this;
  }

  link(row: number): void {
    const [a, b] = [this.rootOf(this.links.value(row, 0)), this.rootOf(this.links.value(row, 1))];
    if (a === b) return;
    const sizes = this.sizes.items;
    const [smaller, larger] = sizes[a] < sizes[b] ? [a, b] : [b, a];
    this.parents.items[smaller] = larger;
    sizes[larger] += sizes[smaller];
  }

  /** Lets each class be led by the member that anchors most rows in a state, so that few rows need to be added. */
  keepLeadersOf(state: StateBits): this {
    const { classes, members } = this;
    const counts = new Int32Array(members.size);
    for (const row of classes.rows(state)) {
      const anchor = members.findRow(classes.value(row, 1));
      if (anchor >= 0) counts[anchor]++;
    }
    for (let member = 0; member < members.size; member++) {
      const root = this.rootOf(members.value(member, 0));
      const leader = members.findRow(this.leaders.items[root]);
      if (counts[member] > counts[leader]) this.leaders.items[root] = members.value(member, 0);
    }
    return this;
  }

  /** Keeps the members and anchors in which the anchor leads its class by the links that hold now, and gives their number. */
  keep(batch: Int32Array, count: number): number {
    this.extend(State.current);
    return keepTuples(batch, 2, count, (start) => this.leaderOf(batch[start + 1]) === batch[start + 1]);
  }

  leaderOf(value: number): number {
    const root = this.rootOf(value);
    return this.leaders.items[root];
  }

  /** Whether both ends of a link have their leader as an anchor in a state. */
  covers(row: number, state: StateBits): boolean {
    const { links, classes } = this;
    const leader = this.leaderOf(links.value(row, 0));
    return [0, 1].every((end) => (classes.state[classes.findRow(links.value(row, end), leader)] & state) !== 0);
  }

  /**
   * For classes that further links may join in any way: whether `anchor` must reach `member`. Of the classes that end up
   * joined, one comes first by size and then by a hash, and its leader needs no way through an earlier one.
   */
  mayLead(anchor: number, member: number): boolean {
    const [own, other] = [this.rootOf(anchor), this.rootOf(member)];
    const [sizes, leaders] = [this.sizes.items, this.leaders.items];
    return leaders[own] === anchor && (sizes[own] - sizes[other] || shuffled(anchor) - shuffled(leaders[other])) >= 0;
  }

  /** A value that has no link is a class of its own. */
  private rootOf(value: number): number {
    let member = this.members.findRow(value);
    if (member < 0) {
      member = this.members.add([value]);
      this.parents.push(member);
      this.sizes.push(1);
      this.leaders.push(value);
    }
    const parents = this.parents.items;
    for (; parents[member] !== member; member = parents[member]) parents[member] = parents[parents[member]];
    return member;
  }
}

/** One to one. */
function shuffled(value: number): number {
  const mixed = Math.imul(value ^ (value >>> 16), 0x7feb352d);
  return Math.imul(mixed ^ (mixed >>> 15), 0x846ca68b);
}
