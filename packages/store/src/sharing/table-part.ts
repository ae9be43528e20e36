import { hashSource } from "../hash.js";
import { IntList } from "../int-list.js";
import type { Relation } from "../relation.js";
import { BATCH, cell, localsSource, readAheadSource } from "../row-table.js";
import { IN_STRIPE, type Part, partOf } from "./stripes.js";

/** A claim is three int32s: the tuple's position, its slot or `NO_SLOT`, and where its values are. */
export const CLAIM = 3;
export const NO_SLOT = -1;

interface PartCode {
  claim(own: TablePart, relation: Relation, tuples: Int32Array, start: number, count: number, position: number): void;
  refill(own: TablePart, relation: Relation): void;
}

const codeByArity = new Map<number, PartCode>();

/**
 * One part of the work on a relation's table: the tuples of some stripes.
 *
 * Every part is shown all the tuples to add, in order, and **claims** a slot for the first of each kind that is its own and
 * new. Until `Winners` has numbered them, such a slot names the claim, as a row past the relation's last.
 */
export class TablePart implements Part {
  readonly part: number;
  readonly parts: number;
  readonly claims = new IntList();
  /** Per tuple that was not new: its row, or -1 minus the position at which it was claimed. The caller empties it. */
  readonly repeats = new IntList();
  /** Of `refill`, rows. Of `claim`, places in the batch. */
  readonly spills = new IntList();
  /** The positions of the claims that have no slot, by their values. */
  private readonly spilled = new Map<string, number>();
  private readonly code: PartCode;

  constructor(
    private readonly relation: Relation,
    { part, parts }: Part,
  ) {
    this.part = part;
    this.parts = parts;
    this.code = codeByArity.get(relation.arity) ?? generate(relation.arity);
  }

  /** Enters the part's rows into a table that was emptied. */
  refill(): void {
    this.code.refill(this, this.relation);
  }

  /** For up to `BATCH` tuples from `tuples[start]` on, of which the first has this position among all. */
  claim(tuples: Int32Array, start: number, count: number, position: number): void {
    const { relation, claims, repeats, spills, spilled } = this;
    claims.reserve(CLAIM * count);
    repeats.reserve(count);
    this.code.claim(this, relation, tuples, start, count, position);
    for (let next = 0; next < spills.length; next++) {
      const at = start + spills.items[next] * relation.arity;
      const values = tuples.subarray(at, at + relation.arity);
      // Other parts' claims lie behind every row, so they hide none.
      const row = relation.find(values);
      const first = spilled.get(values.join());
      if (row >= 0 && row < relation.size) repeats.push(row);
      else if (first !== undefined) repeats.push(-1 - first);
      else {
        spilled.set(values.join(), position + spills.items[next]);
        claims.pushAll([position + spills.items[next], NO_SLOT, at]);
      }
    }
    spills.length = 0;
  }
}

function generate(arity: number): PartCode {
  const columns = Array.from({ length: arity }, (_, column) => column);
  const source = `return {
    claim(own, relation, tuples, start, all, position) { ${claimSource(columns)} },
    refill(own, relation) { ${refillSource(columns)} },
  };`;
  const scratch = [new Int32Array(BATCH + 1), new Int32Array(BATCH + 1)];
  const code = new Function("hashes", "picks", "partOf", source)(...scratch, partOf) as PartCode;
  codeByArity.set(arity, code);
  return code;
}

/** Keeps the hash, and `pick`, if it is the part's own. */
function keepSource(values: readonly string[], pick: string): string {
  return `${hashSource("hash", values)}
    hashes[count] = hash;
    picks[count] = ${pick};
    count += (partOf(hash & mask, parts) === part) | 0;`;
}

function claimSource(columns: readonly number[]): string {
  const values = columns.map((column) => `tuples[at + ${column}]`);
  const isSame = (other: (column: number) => string): string =>
    columns.map((column) => `${other(column)} === ${values[column]}`).join(" && ") || "true";
  return `${localsSource(columns)}
    const { part, parts } = own, claims = own.claims.items, repeats = own.repeats.items;
    let count = 0, claimed = own.claims.length / ${CLAIM} | 0, repeated = own.repeats.length;
    for (let i = 0, at = start; i < all; i++, at += ${columns.length}) { ${keepSource(values, "i")} }
    ${readAheadSource(columns)}
    for (let i = 0; i < count; i++) {
      const hash = hashes[i], at = start + picks[i] * ${columns.length};
      for (let slot = hash & mask; ; slot = (slot + 1) & mask) {
        const entry = table[slot];
        if (entry === 0) {
          claims[${CLAIM} * claimed] = position + picks[i];
          claims[${CLAIM} * claimed + 1] = slot;
          claims[${CLAIM} * claimed + 2] = at;
          table[slot] = (hash & ~mask) | (size + ++claimed);
          break;
        }
        if (((entry ^ hash) & ~mask) === 0) {
          const row = (entry & mask) - 1;
          if (row < size) {
            if (${isSame((column) => cell(column, "row"))}) { repeats[repeated++] = row; break; }
          } else {
            const claim = ${CLAIM} * (row - size), first = claims[claim + 2];
            if (${isSame((column) => `tuples[first + ${column}]`)}) { repeats[repeated++] = -1 - claims[claim]; break; }
          }
        }
        if (((slot + 1) & ${IN_STRIPE}) === 0) { own.spills.push(picks[i]); break; }
      }
    }
    own.claims.length = ${CLAIM} * claimed;
    own.repeats.length = repeated;`;
}

function refillSource(columns: readonly number[]): string {
  const values = columns.map((column) => cell(column, "row"));
  return `${localsSource(columns)}
    const { part, parts } = own;
    for (let row = 0; row < size; ) {
      let count = 0;
      for (; row < size && count < ${BATCH}; row++) { ${keepSource(values, "row")} }
      for (let i = 0; i < count; i++) warm |= table[hashes[i] & mask];
      for (let i = 0; i < count; i++) {
        const hash = hashes[i];
        for (let slot = hash & mask; ; slot = (slot + 1) & mask) {
          if (table[slot] === 0) { table[slot] = (hash & ~mask) | (picks[i] + 1); break; }
          if (((slot + 1) & ${IN_STRIPE}) === 0) { own.spills.push(picks[i]); break; }
        }
      }
    }
    hashes[${BATCH}] = warm;`;
}
