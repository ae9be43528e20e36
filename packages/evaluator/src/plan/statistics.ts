import type { Relation } from "@backout/store";

/** How a relation's rows spread over the values of some columns. */
export interface Spread {
  readonly distinct: number;
  /** The rows to expect for a key that has any. */
  readonly fanout: number;
}

/** A key seen this often in the sample is taken to be known, and the rest to be one population. */
const FREQUENT = 4;
const MAX_SAMPLE = 1 << 14;

/** Spreads, measured on a sample and again whenever a relation has doubled. */
export class Statistics {
  private readonly known = new Map<Relation, { size: number; sample: Int32Array; spreads: Map<string, Spread> }>();

  spread(relation: Relation, columns: readonly number[]): Spread {
    let known = this.known.get(relation);
    if (known === undefined || relation.size > 2 * known.size) {
      known = { size: relation.size, sample: sampleRows(relation.size), spreads: new Map() };
      this.known.set(relation, known);
    }
    const name = columns.join();
    let spread = known.spreads.get(name);
    if (spread === undefined) {
      spread = estimate(countKeys(relation, columns, known.sample), known.sample.length, known.size);
      known.spreads.set(name, spread);
    }
    return spread;
  }
}

/**
 * Distinct rows, independent of each other: rows of one key often lie together, and a stride would miss that. With about
 * 4√n of them, groups of g rows show as 8(g - 1) colliding pairs.
 */
function sampleRows(size: number): Int32Array {
  const wanted = Math.min(MAX_SAMPLE, Math.max(128, 4 * Math.sqrt(size)));
  const rows = new Int32Array(Math.min(size, Math.ceil(2 * wanted)));
  let count = 0;
  if (size <= wanted) {
    for (; count < size; count++) rows[count] = count;
    return rows;
  }
  const logMiss = Math.log(1 - wanted / size);
  for (let row = -1, random = 0x2545f491; count < rows.length; ) {
    random = (Math.imul(random, 1664525) + 1013904223) | 0;
    row += 1 + Math.floor(Math.log(((random >>> 8) + 0.5) / 2 ** 24) / logMiss);
    if (row >= size) break;
    rows[count++] = row;
  }
  return rows.subarray(0, count);
}

const sampleHashes = new Int32Array(2 * MAX_SAMPLE);
const slotHashes = new Int32Array(4 * MAX_SAMPLE);
const slotCounts = new Int32Array(4 * MAX_SAMPLE);

/** How often each key occurs in the sample, among zeros. */
function countKeys(relation: Relation, columns: readonly number[], sample: Int32Array): Int32Array {
  sampleHashes.fill(0, 0, sample.length);
  for (const column of columns) {
    const values = relation.columns[column];
    const mask = relation.masks[column];
    for (let i = 0; i < sample.length; i++) {
      const mixed = Math.imul(sampleHashes[i] ^ values[sample[i] & mask], 0x9e3779b1);
      sampleHashes[i] = mixed ^ (mixed >>> 15);
    }
  }
  const mask = -1 >>> Math.clz32(sample.length + (sample.length >>> 1) + 1);
  const counts = slotCounts.subarray(0, mask + 1).fill(0);
  for (let i = 0; i < sample.length; i++) {
    let slot = sampleHashes[i] & mask;
    while (counts[slot] !== 0 && slotHashes[slot] !== sampleHashes[i]) slot = (slot + 1) & mask;
    slotHashes[slot] = sampleHashes[i];
    counts[slot]++;
  }
  return counts;
}

/**
 * A key drawn from all keys meets the mean group, and one drawn from all rows a far larger group where there is skew. A
 * join's keys lie between, so the fanout is the geometric mean of the two.
 */
function estimate(counts: Int32Array, sampled: number, size: number): Spread {
  if (sampled === 0) return { distinct: 1, fanout: 1 };
  const scale = size / sampled;
  let [pairs, frequentKeys, rareRows, rarePairs, seen] = [0, 0, 0, 0, 0];
  for (let slot = 0; slot < counts.length; slot++) {
    const count = counts[slot];
    if (count === 0) continue;
    seen++;
    pairs += count * (count - 1);
    if (count >= FREQUENT) frequentKeys++;
    else {
      rareRows += count;
      rarePairs += count * (count - 1);
    }
  }
  const rareKeys = rareRows === 0 ? 0 : (scale * rareRows) / (1 + (scale * rarePairs) / rareRows);
  const distinct = Math.max(seen, frequentKeys + rareKeys);
  return { distinct, fanout: Math.sqrt((size / distinct) * (1 + (scale * pairs) / sampled)) };
}
