import { type Component, keyOf, type Subproblem } from "./component.js";

const MOST_REMEMBERED_BYTES = 64 * 2 ** 20;
const BYTES_OF_ENTRY = 100;

/** A count, or with `isPartial` a number that it is at least. */
export interface ProofCount {
  readonly count: bigint;
  readonly isPartial: boolean;
}

/** Counts the subproblems of one component on this thread. Counts are memoized, since many paths leave the same nodes to use. */
export class Counter {
  private readonly known = new Map<string, bigint>();
  private bytes = 0;
  private isStopped = false;

  constructor(private readonly component: Component) {}

  /** `goesOn` is asked before each pass over the component. Once it says no, each subproblem that is left counts as 1. */
  count(root: Subproblem, goesOn: () => boolean): ProofCount {
    this.isStopped = false;
    const stack = [this.sum(root, goesOn)];
    let count = 0n;
    while (stack.length > 0) {
      const step = stack[stack.length - 1].next(count);
      if (step.done) {
        stack.pop();
        count = step.value;
      } else stack.push(this.sum(step.value, goesOn));
    }
    return { count, isPartial: this.isStopped };
  }

  /** Yields each subproblem whose count it needs. */
  private *sum(subproblem: Subproblem, goesOn: () => boolean): Generator<Subproblem, bigint, bigint> {
    const name = keyOf(subproblem);
    const known = this.known.get(name);
    if (known !== undefined) return known;
    const { products, allowed } = this.component.split(subproblem);
    const counts = new Map<number, bigint>();
    let sum = 0n;
    for (const { weight, premises } of products) {
      for (const premise of premises) {
        if (counts.has(premise)) continue;
        this.isStopped ||= !goesOn();
        const below = this.isStopped ? 1n : this.component.narrow(premise, allowed);
        counts.set(premise, typeof below === "bigint" ? below : yield below);
      }
      sum += premises.reduce((product, premise) => product * (counts.get(premise) as bigint), weight);
    }
    if (!this.isStopped) this.remember(name, sum);
    return sum;
  }

  private remember(name: string, count: bigint): void {
    this.bytes += name.length + BYTES_OF_ENTRY;
    if (this.bytes > MOST_REMEMBERED_BYTES) {
      this.known.clear();
      this.bytes = 0;
    }
    this.known.set(name, count);
  }
}
