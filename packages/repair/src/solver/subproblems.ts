import { connect } from "./connected.js";
import type { Cut, Flips } from "./cut.js";

/** Cuts that share no variable with any others, over variables numbered from 0. */
export interface Subproblem {
  /** Per variable of the subproblem, its number in the circuit. */
  readonly variables: readonly number[];
  readonly clauses: readonly Int32Array[];
  /** Equal for equal subproblems, as long as cuts are only added. */
  readonly key: string;
}

const OPEN = 2;

/**
 * Settles the variables that the cuts leave no choice about, and splits the cuts that remain into independent subproblems,
 * smallest first. Gives undefined if settling alone breaks a cut.
 */
export function splitCuts(
  cuts: readonly Cut[],
  size: number,
): { settled: Flips; subproblems: Subproblem[] } | undefined {
  const value = new Uint8Array(size).fill(OPEN);
  const remaining = settle(cuts, value);
  if (!remaining) return undefined;
  const open = remaining.map((index) => cuts[index].literals.filter((literal) => value[literal >> 1] === OPEN));
  const rootOf = connect(open, size);

  const subproblems = new Map<number, { variables: number[]; clauses: Int32Array[]; indexes: number[] }>();
  const local = new Int32Array(size).fill(-1);
  open.forEach((literals, at) => {
    const root = rootOf(literals[0] >> 1);
    const subproblem = subproblems.get(root) ?? { variables: [], clauses: [], indexes: [] };
    subproblems.set(root, subproblem);
    for (let i = 0; i < literals.length; i++) {
      const variable = literals[i] >> 1;
      if (local[variable] < 0) local[variable] = subproblem.variables.push(variable) - 1;
      literals[i] = 2 * local[variable] + (literals[i] & 1);
    }
    subproblem.clauses.push(literals);
    subproblem.indexes.push(remaining[at]);
  });
  return {
    settled: value.map((flipped) => flipped & 1),
    subproblems: [...subproblems.values()]
      .map(({ variables, clauses, indexes }) => ({ variables, clauses, key: `${indexes.join()}/${variables.join()}` }))
      .sort((a, b) => a.clauses.length - b.clauses.length),
  };
}

/** Gives the indexes of the cuts that are not met yet. Each has two open literals or more. */
function settle(cuts: readonly Cut[], value: Uint8Array): number[] | undefined {
  let remaining = [...cuts.keys()];
  for (let progress = true; progress; ) {
    progress = false;
    const unmet: number[] = [];
    for (const index of remaining) {
      const { literals } = cuts[index];
      let open = 0;
      let last = 0;
      let i = 0;
      for (; i < literals.length && value[literals[i] >> 1] !== 1 - (literals[i] & 1); i++) {
        if (value[literals[i] >> 1] !== OPEN) continue;
        open++;
        last = literals[i];
      }
      if (i < literals.length) continue;
      if (open === 0) return undefined;
      if (open > 1) unmet.push(index);
      else {
        value[last >> 1] = 1 - (last & 1);
        progress = true;
      }
    }
    remaining = unmet;
  }
  return remaining;
}
