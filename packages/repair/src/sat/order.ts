import { withRoom } from "./lists.js";

const DECAY = 0.95;
const LARGEST_ACTIVITY = 1e100;

/** The columns to decide on, as a heap with those of recent conflicts on top. */
export class Order {
  private activity: Float64Array = new Float64Array(0);
  /** From 1. */
  private heap: Int32Array = new Int32Array(1);
  /** Per column, its place in the heap, or 0. */
  private placeOf: Int32Array = new Int32Array(0);
  private size = 0;
  private increment = 1;

  reserve(columns: number): void {
    this.activity = withRoom(this.activity, columns);
    this.heap = withRoom(this.heap, columns + 1);
    this.placeOf = withRoom(this.placeOf, columns);
  }

  insert(column: number): void {
    if (this.placeOf[column] === 0) this.raise(column, ++this.size);
  }

  /** -1 if there is none. */
  pop(): number {
    if (this.size === 0) return -1;
    const { heap, placeOf, activity } = this;
    const top = heap[1];
    const last = heap[this.size--];
    let place = 1;
    for (let child = 2; child <= this.size; child = 2 * place) {
      if (child < this.size && activity[heap[child + 1]] > activity[heap[child]]) child++;
      if (activity[heap[child]] <= activity[last]) break;
      heap[place] = heap[child];
      placeOf[heap[place]] = place;
      place = child;
    }
    heap[place] = last;
    placeOf[last] = place;
    placeOf[top] = 0;
    return top;
  }

  bump(column: number): void {
    this.activity[column] += this.increment;
    if (this.placeOf[column] !== 0) this.raise(column, this.placeOf[column]);
  }

  decay(): void {
    this.increment /= DECAY;
    if (this.increment < LARGEST_ACTIVITY) return;
    this.increment /= LARGEST_ACTIVITY;
    for (let column = 0; column < this.activity.length; column++) this.activity[column] /= LARGEST_ACTIVITY;
  }

  private raise(column: number, from: number): void {
    const { heap, placeOf, activity } = this;
    let place = from;
    for (; place > 1 && activity[heap[place >> 1]] < activity[column]; place >>= 1) {
      heap[place] = heap[place >> 1];
      placeOf[heap[place]] = place;
    }
    heap[place] = column;
    placeOf[column] = place;
  }
}
