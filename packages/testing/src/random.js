/** A seeded source of choices (mulberry32). */
export function randomSource(seed) {
  let state = seed | 0;
  const next = () => {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };
  const below = (bound) => Math.floor(next() * bound);
  return {
    below,
    chance: (probability) => next() < probability,
    pick: (items) => items[below(items.length)],
    times: (least, most, make) => Array.from({ length: least + below(most - least + 1) }, (_, at) => make(at)),
  };
}

/** The seeds of a property test. `BACKOUT_SOAK=50` runs fifty times as many. */
export function seeds(count) {
  const soak = Number(process.env.BACKOUT_SOAK || 1);
  // With no seed, every property would hold.
  if (!(soak >= 1)) throw new Error(`BACKOUT_SOAK is ${process.env.BACKOUT_SOAK}: give a number from 1`);
  return Array.from({ length: count * soak }, (_, at) => at + 1);
}
