/** Two of them are the names of attributes, so that a row can look like a header. */
const SYMBOLS = ["a", "b", "c", "d", "e", "k", "v", "ab", "bc"];

export const randomSymbol = (random) => random.pick(SYMBOLS);

/**
 * Inputs of symbols, and relations that take `ord` of them in the ways that programs do. `numeric` are relations of
 * small numbers, for other rules to read.
 */
export function randomOrdLayer(random) {
  const [one, two, unread] = random.pick([
    ["one", "two", "unread"],
    ["solo", "duo", "aside"],
  ]);
  const inputs = [
    { name: one, arity: 1, isSymbolic: true },
    { name: two, arity: 2, isSymbolic: true, columns: random.chance(0.2) ? [1, 0] : undefined },
    { name: unread, arity: 1, isSymbolic: true },
  ];
  const lines = [
    ".type Both = [left: symbol, right: symbol]",
    `.decl ${one}(k: symbol) .decl ${two}(k: symbol, v: symbol) .decl ${unread}(k: symbol)`,
    `.input ${one}, ${unread} .input ${two}(headers=false${inputs[1].columns ? ', columns="1:0"' : ""})`.replace(
      "(headers=false)",
      "",
    ),
  ];
  if (random.chance(0.2)) lines.push(`${one}(v) :- ${two}("${randomSymbol(random)}", v).`);
  if (random.chance(0.3)) lines.push(`.decl aimless(s: symbol) aimless(cat(s, "!")) :- ${unread}(s).`);

  const [derived, numeric] = [[], []];
  for (let at = random.below(3); at >= 0; at--) {
    const name = `o${at}`;
    const { columns, clauses } = random.pick(idioms(random, name, one, two));
    const attributes = columns.map((type, column) => `c${column}: ${type}`);
    lines.push(`.decl ${name}(${attributes.join(", ")}) .output ${name}`, ...clauses);
    derived.push({ name, arity: columns.length });
    const terms = columns.map((type, column) => (column === 0 && type === "symbol" ? "s" : "_"));
    if (terms[0] !== "s") continue;
    lines.push(
      `.decl m${at}(c0: number) .output m${at}`,
      `m${at}(strlen(s)) :- ${name}(${terms.join(", ")}), contains("${random.pick(["a", "b", "c"])}", s).`,
    );
    numeric.push({ name: `m${at}`, arity: 1 });
  }
  return { lines, inputs, derived: [...derived, ...numeric], numeric };
}

function idioms(random, o, one, two) {
  const extreme = random.pick(["min", "max"]);
  const constant = `"${randomSymbol(random)}"`;
  const idiom = (columns, ...clauses) => ({ columns: columns.split(" "), clauses });
  return [
    idiom("symbol", `${o}(x) :- n = ${extreme} ord(y) : ${one}(y), ${one}(x), ord(x) = n.`),
    idiom(
      "symbol symbol",
      `.decl ${o}least(k: symbol, n: number) ${o}least(k, n) :- ${two}(k, _), n = ${extreme} ord(v) : ${two}(k, v).`,
      `${o}(v, k) :- ${o}least(k, n), ${two}(_, v), ord(v) = n.`,
    ),
    idiom("symbol symbol", `${o}(x, y) :- ${two}(x, y), ord(x) < ord(y).`),
    idiom("symbol", `${o}(x) :- ${one}(x), ord(x) >= ord(${constant}), !${two}(x, _).`),
    idiom("symbol symbol", `${o}(x, y) :- ${two}(x, y).`, `${o}(x, z) :- ${o}(x, y), ${two}(y, z), ord(z) > ord(y).`),
    idiom("symbol symbol", `${o}(x, y) :- ${two}(y, x).`, `${o}(x, k) <= ${o}(y, k) :- ord(y) < ord(x).`),
    idiom("symbol symbol", `${o}(x, y) :- ${one}(x), ${two}(y, _), ord(x) = ord(y).`),
    idiom("symbol number", `${o}(x, ord(x)) :- ${one}(x).`, `${o}(${constant}, ord(${constant}) + 1).`),
    idiom("symbol", `${o}(x) :- ${two}(x, _), ord(x) % 2 = ${random.below(2)}.`),
    idiom("symbol", `${o}(y) :- ${one}(x), ${two}(_, y), ord(y) = ord(x) + 1.`),
    idiom("symbol", `${o}(x) :- ${one}(x), as(x, number) < ${1 + random.below(3)}.`),
    idiom("symbol", `${o}(as(n, symbol)) :- n = ${extreme} as(y, number) : ${two}(_, y).`),
    idiom("number", `${o}(n) :- n = sum ord(y) : { ${one}(y), c = count : { ${two}(z, _), ord(z) < ord(y) }, c < 2 }.`),
    idiom(
      "symbol",
      `.decl ${o}built(s: symbol) ${o}built(cat(x, y)) :- ${two}(x, y). ${o}built(x) :- ${one}(x).`,
      `${o}(x) :- n = ${extreme} ord(y) : ${o}built(y), ${o}built(x), ord(x) = n.`,
    ),
    idiom("symbol number", `${o}(x, ord(cat(x, "?"))) :- ${one}(x).`),
    idiom(
      "symbol number",
      `.decl ${o}both(r: Both) ${o}both([x, y]) :- ${two}(x, y).`,
      `${o}(x, ord(r)) :- ${o}both(r), r = [x, _].`,
    ),
    idiom(
      "symbol symbol",
      `.decl ${o}both(r: Both) ${o}both([y, x]) :- ${two}(x, y).`,
      `${o}(x, y) :- n = ${extreme} ord(q) : ${o}both(q), ${o}both(r), r = [x, y], ord(r) = n.`,
    ),
  ];
}
