/** Programs that put every operator, conversion and comparison to values at the edges of 64 bits. */

const EDGES = [0n, 1n, 2n, 3n, 7n, 39n, 63n, 64n, 1000000007n, 0x123456789abcdef1n];
for (const power of [30n, 31n, 32n, 52n, 53n, 62n, 63n]) EDGES.push(2n ** power - 1n, 2n ** power, 2n ** power + 1n);
const FLOATS = [0, 0.1, 0.5, 1, 2.5, 3 / 128, 1 / 128, 1 / 3, 16777217, 2 ** 53, 2 ** 63, 2 ** 64, 1e19, 1e-300, 1e300];

const INTEGER_OPERATORS = "+ - * / % ^ band bor bxor bshl bshr bshru land lor lxor".split(" ");
const TYPES = ["number", "unsigned", "float"];

function randomValue(random, type) {
  const sign = random.chance(0.4) ? -1 : 1;
  if (type === "float") return sign * random.pick(FLOATS) + 0;
  const integer = (type === "number" ? BigInt.asIntN : BigInt.asUintN)(64, BigInt(sign) * random.pick(EDGES));
  return Number.isSafeInteger(Number(integer)) ? Number(integer) : integer;
}

function constant(random, type) {
  const value = randomValue(random, type);
  if (type !== "float") return type === "number" ? `(${value})` : `${value}u`;
  return `(${value.toLocaleString("en-US", { useGrouping: false, minimumFractionDigits: 1, maximumFractionDigits: 20 })})`;
}

function term(random, type, depth) {
  const part = (of = type) => term(random, of, depth - 1);
  if (depth === 0) return random.chance(0.85) ? `${type[0]}${random.below(2)}` : constant(random, type);
  const kind = random.below(12);
  if (kind === 0) return `to_${type}(${part(random.pick(TYPES.filter((other) => other !== type)))})`;
  // The bits of a NaN are the processor's choice, so no float is cast that could be one.
  if (kind === 1 && type !== "float")
    return `as(${random.pick(["f0", `(n0 - ${part("number")})`, `(u0 + ${part("unsigned")})`])}, ${type})`;
  if (kind === 2) return `${random.pick(["min", "max"])}(${part()}, ${part()})`;
  if (kind === 3)
    return `(${random.pick({ number: ["-", "bnot ", "lnot "], unsigned: ["bnot "], float: ["-"] }[type])}${part()})`;
  if (kind === 4) return `to_${type}(to_string(${part(type === "float" ? random.pick(TYPES) : type)}))`;
  const operator = random.pick(type === "float" ? ["+", "-", "*", "/"] : INTEGER_OPERATORS);
  if (type === "float" || !"/%".includes(operator)) return `(${part()} ${operator} ${part()})`;
  // Only a divisor of 0 is changed.
  const divisor = part();
  return `(${part()} ${operator} (${divisor} bor (${divisor} lxor 1)))`;
}

/** No term is undefined, which would stop Soufflé. */
export function randomTerms(random) {
  const columns = TYPES.flatMap((type) => [0, 1].map((at) => ({ name: `${type[0]}${at}`, type })));
  const row = `row(i, ${columns.map(({ name }) => name).join(", ")})`;
  const lines = [`.decl row(i: number, ${columns.map(({ name, type }) => `${name}: ${type}`).join(", ")}) .input row`];
  const some = (type) => term(random, type, random.below(3));
  for (const type of TYPES) {
    const [x, y] = [`${type[0]}0`, `${type[0]}1`];
    const step = type === "float" ? "1.5" : random.pick(["1", "2", "4294967296", type === "number" ? "(-3)" : "3"]);
    // An end that wraps around gives an empty range.
    const range = `range(${x}, ${x} + 3 * ${step}, ${step})`;
    const bodies = [
      ...random.times(4, 4, () => `v = ${term(random, type, 1 + random.below(3))}`),
      `v = ${y}, ${some(type)} ${random.pick(["<", "<=", ">", ">=", "!=", "="])} ${some(type)}`,
      type === "float"
        ? `v = range(min(max(${x}, -5.0), 16777217.0), min(max(${x}, -5.0), 16777217.0) + 3.0, ${step})`
        : `v = ${range}`,
    ];
    for (const [at, body] of bodies.entries())
      lines.push(
        `.decl ${type}${at}(i: number, v: ${type}) .output ${type}${at}`,
        `${type}${at}(i, v) :- ${row}, ${body}.`,
      );
    lines.push(`.decl ${type}s(i: number, v: symbol) .output ${type}s`, `${type}s(i, to_string(${x})) :- ${row}.`);
    for (const operator of ["min", "max", "sum"]) {
      lines.push(`.decl ${operator}_${type}(j: number, v: ${type}) .output ${operator}_${type}`);
      lines.push(`${operator}_${type}(j, v) :- j = range(0, 4), v = ${operator} ${x} : { ${row}, i % 4 = j }.`);
    }
  }
  const rows = Array.from({ length: 12 }, (_, at) => [at, ...columns.map(({ type }) => randomValue(random, type))]);
  return { text: `${lines.join("\n")}\n`, facts: { row: rows } };
}
