import { CapacityError } from "@backout/store";

/** The counters lie a cache line apart, since every thread writes them. */
const LINE = 16;
const [EVENTS, POSTED, UNFINISHED, URGENT, TOP, ARRIVED, CANCELLED, GENERATION, WIPES] = Array.from(
  { length: 9 },
  (_, line) => line * LINE,
);
const FIRST_TASK = 9 * LINE;
const MOST_TASKS = 2048;
const FIRST_FREE = FIRST_TASK + MOST_TASKS * LINE;
/** A task's line: how many parts are left to claim, where its record is, and whether it is to be taken before others. */
const [LEFT, RECORD, IS_URGENT] = [0, 1, 2];
/** Only the pages that are written take memory. */
const LENGTH = 1 << 26;
/** Joins may fill the board up to here. The rest is for adding what they have derived. */
const OUTPUT_LENGTH = 10 << 20;
/** About a tenth of a millisecond, which is what falling asleep and being woken costs. */
const SPINS = 4000;

/** A part of a task that a thread has claimed. */
export interface Claim {
  slot: number;
  record: number;
  /** How many parts were left to claim, this one among them. */
  left: number;
  isUrgent: boolean;
}

/**
 * The shared memory through which the threads of a team work together: tasks, whose parts any thread may claim, and room
 * for their records and replies. Only the calling thread posts, and it reuses a place only once every part is finished.
 */
export class Board {
  constructor(readonly ints: Int32Array = new Int32Array(new SharedArrayBuffer(4 * LENGTH))) {}

  /** Gives up all the room that was allocated. */
  wipe(): void {
    Atomics.store(this.ints, TOP, FIRST_FREE);
    this.ints[WIPES]++;
  }

  get wipes(): number {
    return this.ints[WIPES];
  }

  allocate(length: number): number {
    const at = Atomics.add(this.ints, TOP, length);
    if (at + length > LENGTH) throw new CapacityError("the threads have more to tell each other than 256 MiB");
    return at;
  }

  get hasRoomForOutput(): boolean {
    return this.ints[TOP] < OUTPUT_LENGTH;
  }

  put(values: Int32Array): number {
    const at = this.allocate(values.length);
    this.ints.set(values, at);
    return at;
  }

  zeros(length: number): number {
    const at = this.allocate(length);
    this.ints.fill(0, at, at + length);
    return at;
  }

  /** Tells whether there was a place for the task. */
  post(record: number, parts: number, isUrgent: boolean): boolean {
    const { ints } = this;
    const posted = ints[POSTED];
    if (posted === MOST_TASKS) return false;
    const slot = FIRST_TASK + posted * LINE;
    ints[slot + RECORD] = record;
    ints[slot + IS_URGENT] = Number(isUrgent);
    if (isUrgent) Atomics.add(ints, URGENT, parts);
    Atomics.add(ints, UNFINISHED, parts);
    Atomics.store(ints, slot + LEFT, parts);
    Atomics.store(ints, POSTED, posted + 1);
    this.signal();
    return true;
  }

  /**
   * Claims a part: of an urgent task, else of the one that `claim` names from last time, else of any. A thread
   * that is late by some tasks does no harm, as it reads a record only after its claim has held.
   */
  claim(claim: Claim): boolean {
    const { ints } = this;
    const end = FIRST_TASK + Atomics.load(ints, POSTED) * LINE;
    for (let slot = ints[URGENT] > 0 ? FIRST_TASK : end; slot < end; slot += LINE)
      if (ints[slot + IS_URGENT] !== 0 && this.claimAt(slot, claim)) return true;
    if (claim.slot !== 0 && this.claimAt(claim.slot, claim)) return true;
    for (let slot = FIRST_TASK; slot < end; slot += LINE) if (this.claimAt(slot, claim)) return true;
    claim.slot = 0;
    return false;
  }

  finish({ isUrgent }: Claim): void {
    const { ints } = this;
    if (isUrgent && Atomics.sub(ints, URGENT, 1) === 1) Atomics.notify(ints, URGENT);
    if (Atomics.sub(ints, UNFINISHED, 1) === 1) Atomics.notify(ints, UNFINISHED);
  }

  /** Of the urgent tasks, or of all. Once all are, their places are free. */
  areFinished(isUrgent: boolean): boolean {
    const areAll = Atomics.load(this.ints, UNFINISHED) === 0;
    if (areAll) Atomics.store(this.ints, POSTED, 0);
    return areAll || (isUrgent && Atomics.load(this.ints, URGENT) === 0);
  }

  awaitFinished(isUrgent: boolean, milliseconds: number): void {
    const { ints } = this;
    const counter = isUrgent ? URGENT : UNFINISHED;
    let unfinished = Atomics.load(ints, counter);
    for (let spins = SPINS; unfinished !== 0 && spins > 0; spins--) unfinished = Atomics.load(ints, counter);
    if (unfinished !== 0) Atomics.wait(ints, counter, unfinished, milliseconds);
  }

  /** Counts the posts and the ends of generations, so that an idle worker can wait for the next. */
  get events(): number {
    return Atomics.load(this.ints, EVENTS);
  }

  awaitEvent(events: number): void {
    for (let spins = SPINS; spins > 0; spins--) if (this.events !== events) return;
    Atomics.wait(this.ints, EVENTS, events);
  }

  /** Whether the joins that are posted need not be done. */
  get isCancelled(): boolean {
    return Atomics.load(this.ints, CANCELLED) !== 0;
  }

  set isCancelled(isCancelled: boolean) {
    Atomics.store(this.ints, CANCELLED, Number(isCancelled));
  }

  /** A board serves one team after another, and each is a generation. A worker leaves once its own has ended. */
  get generation(): number {
    return Atomics.load(this.ints, GENERATION);
  }

  endGeneration(): void {
    this.isCancelled = true;
    Atomics.add(this.ints, GENERATION, 1);
    this.signal();
  }

  /** Forgets whatever the last generation has left undone. Its workers must be gone. */
  beginGeneration(): void {
    const { ints } = this;
    ints.fill(0, FIRST_TASK, FIRST_TASK + ints[POSTED] * LINE);
    for (const counter of [POSTED, UNFINISHED, URGENT, ARRIVED, CANCELLED]) Atomics.store(ints, counter, 0);
    this.wipe();
  }

  /** How many workers have come. */
  get arrived(): number {
    return Atomics.load(this.ints, ARRIVED);
  }

  arrive(): void {
    Atomics.add(this.ints, ARRIVED, 1);
  }

  private claimAt(slot: number, claim: Claim): boolean {
    const { ints } = this;
    if (ints[slot + LEFT] <= 0) return false;
    claim.left = Atomics.sub(ints, slot + LEFT, 1);
    claim.slot = slot;
    claim.record = ints[slot + RECORD];
    claim.isUrgent = ints[slot + IS_URGENT] !== 0;
    return claim.left > 0;
  }

  private signal(): void {
    Atomics.add(this.ints, EVENTS, 1);
    Atomics.notify(this.ints, EVENTS);
  }
}
