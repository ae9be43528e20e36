export const DOMAIN = 4;

/** How a random program writes its values, and keeps what it computes finite: as the numbers below `DOMAIN`. */
export const SMALL = {
  value: (index) => index,
  reduced: (term) => `(${term}) % ${DOMAIN}`,
  successor: (next, from) => `${next} = ${from} + 1, ${next} < ${DOMAIN + 1}`,
  aggregated: (term) => `(${term}) % ${DOMAIN + 1}`,
};

/** A first value and a step. They cross each limit at which a word of 64 bits is kept or computed in another way. */
const PROGRESSIONS = [
  [2n ** 31n - 2n, 1n],
  [-(2n ** 30n) - 2n, 1n],
  [2n ** 53n - 2n, 1n],
  [2n ** 63n - 2n, 1n],
  [0n, 2n ** 32n],
  [-(2n ** 32n), 2n ** 32n + 1n],
  [-(2n ** 53n) - 1n, 2n ** 53n + 1n],
  [2n ** 62n + 5n, 2n ** 61n + 1n],
];

/** As `SMALL`, for a word size of 64. An aggregate's result mostly stays as wide as it is. */
export function randomWideDomain(random) {
  const [first, step] = random.pick(PROGRESSIONS);
  const reduced = (term) => `${first} + ((${term}) band ${DOMAIN - 1}) * ${step}`;
  return {
    value(index) {
      const value = BigInt.asIntN(64, first + BigInt(index) * step);
      return Number.isSafeInteger(Number(value)) ? Number(value) : value;
    },
    reduced,
    successor: (next, from) => `${next} = ${from} + ${step}, as(${next} - ${first}, unsigned) <= ${3n * step}u`,
    aggregated: (term) => (random.chance(0.3) ? reduced(term) : `(${term})`),
  };
}
