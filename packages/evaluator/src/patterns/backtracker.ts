import { CapacityError } from "@backout/store";
import { IntList } from "@backout/store/memory";
import { type Automaton, type Move, Op } from "./automaton.js";

/** Steps between two looks at the limits. */
const STEPS_PER_TICK = 1 << 15;
/** About so many steps take as long as a join takes for a row. */
const STEPS_PER_ROW = 8;
/** What a match may take beyond the steps of a pattern that has neither back-references nor look-arounds. */
const SPARE_STEPS = 500_000_000;
/** A match that has backtracked less often does not pay for remembering. */
const UNREMEMBERED_FAILURES = 500;
const PAGE_BITS = 2048;

/**
 * Runs an automaton depth first, with a stack of its own. No choice is tried twice at one place in the text, since it would
 * fail again, and so the time is linear in the text. That does not hold for a back-reference, which reads what came before.
 */
export class Backtracker {
  /** After a match. */
  readonly captures: Int32Array;
  /** Pairs: twice a state plus `hasRead`, and a place in the text; or the complement of a place in `captures`, and its old value. */
  private stack = new IntList();
  private text = "";
  private steps = 0;
  private counted = 0;
  /** Of one step, since that over a back-reference may compare the whole text. */
  private weight = 1;

  constructor(
    private readonly automaton: Automaton,
    private readonly tick: (work: number) => unknown,
  ) {
    this.captures = new Int32Array(3 * automaton.groups);
  }

  matches(text: string): boolean {
    this.text = text;
    this.weight = this.automaton.hasBackreference ? 1 + (text.length >> 12) : 1;
    this.steps = this.counted = this.stack.length = 0;
    this.captures.fill(-1);
    const isMatch = this.run(this.automaton.start, 0);
    this.count();
    if (this.steps > STEPS_PER_TICK) this.stack = new IntList();
    return isMatch;
  }

  /** A failure leaves the stack and the captures as they were. */
  private run(start: number, from: number): boolean {
    const { text, stack, captures } = this;
    const { states, hasBackreference } = this.automaton;
    const base = stack.length;
    const stepsPerTick = Math.ceil(STEPS_PER_TICK / this.weight);
    let tried: Map<number, Uint8Array> | undefined;
    // `hasRead` is 1 if the innermost round of a loop has read something.
    for (let id = start, at = from, hasRead = 0, failures = 0; ; ) {
      if (++this.steps - this.counted >= stepsPerTick) this.count();
      const { op, next, other, move } = states[id];
      let holds = true;
      if (op === Op.move) {
        const to = (move as Move)(text, at, captures);
        if (to !== at) hasRead = 1;
        holds = to >= 0;
        at = to;
      } else if (op === Op.choose) {
        holds = tried === undefined || addTo(tried, 2 * (id * (text.length + 1) + at) + hasRead);
        if (holds && states[other].move?.(text, at, captures) !== -1) this.push(2 * other + hasRead, at);
      } else if (op === Op.enter) hasRead = 0;
      else if (op === Op.leave) holds = hasRead === 1;
      else if (op === Op.accept) return true;
      else if (op === Op.open) this.capture(other, at);
      else if (op === Op.close || op === Op.forget) {
        this.capture(other + 1, op === Op.close ? Math.min(at, captures[other]) : -1);
        this.capture(other + 2, op === Op.close ? Math.max(at, captures[other]) : -1);
      } else holds = this.looksAround(other, at) === (op === Op.demand);
      id = next;
      if (holds) continue;

      if (++failures === UNREMEMBERED_FAILURES && !hasBackreference) tried = new Map();
      do {
        if (stack.length === base) return false;
        at = stack.items[--stack.length];
        id = stack.items[--stack.length];
        if (id < 0) captures[~id] = at;
      } while (id < 0);
      hasRead = id & 1;
      id >>= 1;
    }
  }

  /** A look-around that has matched is not tried in another way, so only its captures stay on the stack. */
  private looksAround(start: number, at: number): boolean {
    const { stack } = this;
    const base = stack.length;
    if (!this.run(start, at)) return false;
    const { items, length } = stack;
    stack.length = base;
    for (let pair = base; pair < length; pair += 2) if (items[pair] < 0) this.push(items[pair], items[pair + 1]);
    return true;
  }

  private capture(place: number, at: number): void {
    this.push(~place, this.captures[place]);
    this.captures[place] = at;
  }

  private push(first: number, second: number): void {
    this.stack.push(first);
    this.stack.push(second);
  }

  private count(): void {
    const { steps, text } = this;
    this.tick(Math.ceil(((steps - this.counted) * this.weight) / STEPS_PER_ROW));
    this.counted = steps;
    if (steps > SPARE_STEPS + 4 * this.automaton.states.length * text.length)
      throw new CapacityError(
        "one match of a pattern with a back-reference or a look-around takes over 500,000,000 steps",
      );
  }
}

/** Adds to a sparse set of bits, and tells whether the bit is new. */
function addTo(pages: Map<number, Uint8Array>, bit: number): boolean {
  const number = Math.floor(bit / PAGE_BITS);
  const offset = bit - number * PAGE_BITS;
  let page = pages.get(number);
  if (page === undefined) {
    page = new Uint8Array(PAGE_BITS / 8);
    pages.set(number, page);
  }
  const isNew = (page[offset >> 3] & (1 << (offset & 7))) === 0;
  page[offset >> 3] |= 1 << (offset & 7);
  return isNew;
}
