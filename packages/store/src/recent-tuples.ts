import { weightOf } from "./hash.js";

/** 128 KiB, a quarter of a small second-level cache. */
const CELLS = 1 << 15;
/** Forgetting costs about as much as looking up so many tuples in a table, so a source that gives fewer is not filtered. */
const LEAST_TUPLES = 4096;

type Filter = (cells: Int32Array, tuples: Int32Array, count: number) => number;

/** A direct-mapped cache of the tuples that one source has lately given on this thread. */
const cells = new Int32Array(CELLS);
const filters: Filter[] = [];
let lastSource: object | undefined;
let given = 0;

/**
 * Takes some tuples that `source` has given before out of a batch, and gives how many are left. It costs a tenth of a lookup in a
 * large table, and catches most repeats if the source gives similar tuples together.
 */
export function dropRepeats(source: object, arity: number, tuples: Int32Array, count: number): number {
  if (source !== lastSource) [lastSource, given] = [source, 0];
  if (given < LEAST_TUPLES) {
    given += count;
    // The tuple of zeros belongs in the first entry, so only there could an empty entry be taken for a tuple.
    if (given >= LEAST_TUPLES) cells.fill(0)[0] = 1;
    return count;
  }
  if (arity === 0 || arity > 64) return count;
  filters[arity] ??= new Function("cells", "tuples", "count", sourceFor(arity)) as Filter;
  return filters[arity](cells, tuples, count);
}

/** The loop has no branch, since whether a tuple repeats cannot be predicted. */
function sourceFor(arity: number): string {
  const each = (source: (column: number) => string, between = " "): string =>
    Array.from({ length: arity }, (_, column) => source(column)).join(between);
  const shift = Math.clz32(Math.floor(CELLS / arity)) + 1;
  return `let kept = 0;
    for (let at = 0, end = count * ${arity}; at < end; at += ${arity}) {
      ${each((c) => `const value${c} = tuples[at + ${c}];`)}
      const entry = ((${each((c) => `Math.imul(value${c}, ${c === 0 ? 0x9e3779b1 | 0 : weightOf(c)})`, " + ")}) >>> ${shift}) * ${arity};
      const unlike = ${each((c) => `(cells[entry + ${c}] ^ value${c})`, " | ")};
      ${each((c) => `cells[entry + ${c}] = tuples[kept + ${c}] = value${c};`)}
      kept += ((unlike | (0 - unlike)) >> 31) & ${arity};
    }
    return kept / ${arity};`;
}
