/**
 * How threads write one linear-probing table together, with no lock. The table is cut into **stripes** of a page each, and
 * every stripe belongs to one **part** of the work. A part enters only what has its home in its own stripes. A probe that
 * would leave its stripe **spills**, about one in two hundred, and is entered afterwards by the table's owner.
 */
export interface Part {
  readonly part: number;
  readonly parts: number;
}

export const WHOLE: Part = { part: 0, parts: 1 };

const STRIPE_BITS = 10;
/** A place in the table starts a stripe if it has none of these bits. */
export const IN_STRIPE = (1 << STRIPE_BITS) - 1;

/** In its stead, where there is one part. */
export const NO_STRIPES = -1;

/** Multiples of the golden ratio spread evenly, however few the stripes are. */
export function partOf(place: number, parts: number): number {
  return Math.imul(Math.imul(place >>> STRIPE_BITS, 0x9e3779b1) >>> 16, parts) >>> 16;
}
