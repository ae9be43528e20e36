/**
 * How threads write one linear-probing table together, with no lock. The table is cut into **stripes** of a page each, and
 * every stripe belongs to one **partition**. A thread enters only the keys whose home slot is in its partition. A probe that
 * would leave its stripe **spills**, about one in two hundred, and is entered afterwards by the table's owner.
 */
export interface Partition {
  readonly partition: number;
  readonly partitions: number;
}

export const WHOLE: Partition = { partition: 0, partitions: 1 };

const STRIPE_BITS = 10;
/** A place in the table starts a stripe if it has none of these bits. */
export const IN_STRIPE = (1 << STRIPE_BITS) - 1;

/** Takes the place of `IN_STRIPE` where the table is not partitioned. */
export const NO_STRIPES = -1;

/** Multiples of the golden ratio spread evenly, however few the stripes are. */
export function partitionOf(place: number, partitions: number): number {
  return Math.imul(Math.imul(place >>> STRIPE_BITS, 0x9e3779b1) >>> 16, partitions) >>> 16;
}
