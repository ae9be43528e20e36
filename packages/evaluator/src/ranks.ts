/**
 * A row that a round of evaluation finds has that round times this as its rank. The gaps let an update put rows between
 * two rounds, where it would otherwise have to move all that rests on them.
 */
export const RANK_STEP = 64;

/** The most rounds whose ranks fit in an int32, with one to spare. */
export const MAX_ROUNDS = 2 ** 31 / RANK_STEP - 2;

/** The rank of the first round that is at least this high. */
export function roundRank(height: number): number {
  return (height + RANK_STEP - 1) & -RANK_STEP;
}
