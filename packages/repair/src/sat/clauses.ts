import { IntList } from "@backout/store/memory";
import type { Literal } from "../circuit/circuit.js";
import { PairLists } from "./lists.js";
import { CLAUSE, NO_REASON, type Reason, type Trail } from "./trail.js";

/** A clause is its length, its glue, when it was last used, where the search for a watch goes on, and its literals. */
const GLUE = 1;
const USED = 2;
const CURSOR = 3;
const HEADER = 4;
/** A learnt clause over so few levels is kept for good. */
const LASTING_GLUE = 2;

/** Clauses of two literals or more, each watched at its first two. */
export class Clauses {
  /** How many could be forgotten. */
  learnt = 0;
  private arena = new IntList();
  /** Per literal, pairs of a clause and another of its literals. A clause of two is written as `~place`. */
  readonly watches = new PairLists();
  private uses = 0;

  constructor(private readonly trail: Trail) {}

  /** `glue` is the number of levels of a learnt clause, and 0 for any other. */
  add(literals: Int32Array, length: number, glue: number): Reason {
    const { arena } = this;
    const place = arena.length;
    arena.push(length);
    arena.push(glue);
    arena.push(this.uses);
    arena.push(2);
    for (let i = 0; i < length; i++) arena.push(literals[i]);
    this.watches.push(literals[0], length === 2 ? ~place : place, literals[1]);
    this.watches.push(literals[1], length === 2 ? ~place : place, literals[0]);
    if (glue > LASTING_GLUE) this.learnt++;
    return 4 * place + CLAUSE;
  }

  /** Assigns what follows now that a literal fails. Broken clauses go to `conflicts`: the first, or with `all`, each. */
  propagate(failed: Literal, conflicts: IntList, all: boolean): void {
    const { trail, watches } = this;
    const { value } = trail;
    const arena = this.arena.items;
    const end = watches.end[failed];
    let { items } = watches;
    let read = watches.start[failed];
    let write = read;
    let work = 2 + ((end - read) >> 1);
    while (read < end) {
      const place = items[read++];
      let other = items[read++];
      if (value[other] <= 0 && place >= 0) {
        const first = place + HEADER;
        other = arena[first] ^ arena[first + 1] ^ failed;
        if (value[other] <= 0) {
          const length = arena[place];
          let at = arena[place + CURSOR];
          let left = length - 2;
          for (; left > 0 && value[arena[first + at]] < 0; left--) at = at + 1 === length ? 2 : at + 1;
          work += (length - left) >> 1;
          if (left > 0) {
            const next = arena[first + at];
            arena[place + CURSOR] = at;
            arena[first] = other;
            arena[first + 1] = next;
            arena[first + at] = failed;
            watches.push(next, place, other);
            items = watches.items;
            continue;
          }
        }
      }
      items[write++] = place;
      items[write++] = other;
      if (value[other] > 0) continue;
      const reason = 4 * (place < 0 ? ~place : place) + CLAUSE;
      if (value[other] === 0) trail.assign(other, reason);
      else {
        conflicts.push(reason);
        if (!all) while (read < end) items[write++] = items[read++];
      }
    }
    watches.end[failed] = write;
    trail.work += work;
  }

  /** Adds the clause's literals, but for `implied`. */
  explain(place: number, implied: Literal, out: IntList): void {
    const arena = this.arena.items;
    arena[place + USED] = this.uses;
    for (let i = place + HEADER, end = i + arena[place]; i < end; i++) if (arena[i] !== implied) out.push(arena[i]);
  }

  /** Starts a new conflict, for telling which clauses were used of late. */
  age(): void {
    this.uses++;
  }

  /** Forgets the half of the learnt clauses that was used least of late, and all that facts meet. Only at level 0. */
  reduce(): void {
    const old = this.arena.view();
    const { value } = this.trail;
    const scoreOf = (place: number): number => (this.uses - old[place + USED] + 1) * old[place + GLUE];
    const scores: number[] = [];
    for (let place = 0; place < old.length; place += HEADER + old[place])
      if (old[place + GLUE] > LASTING_GLUE) scores.push(scoreOf(place));
    const worst = Float64Array.from(scores).sort()[scores.length >> 1];
    this.arena = new IntList();
    this.watches.clear();
    this.learnt = 0;
    for (let place = 0; place < old.length; place += HEADER + old[place]) {
      if (old[place + GLUE] > LASTING_GLUE && scoreOf(place) >= worst) continue;
      const literals = old.subarray(place + HEADER, place + HEADER + old[place]);
      let length = 0;
      let isMet = false;
      for (let i = 0; i < literals.length; i++) {
        isMet ||= value[literals[i]] > 0;
        if (value[literals[i]] === 0) literals[length++] = literals[i];
      }
      if (isMet) continue;
      const moved = this.add(literals, length, old[place + GLUE]) >> 2;
      this.arena.items[moved + USED] = old[place + USED];
    }
    this.trail.reasonOf.fill(NO_REASON);
    this.trail.work += old.length;
  }
}
