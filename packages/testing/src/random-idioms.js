import { randomWideDomain, SMALL } from "./random-domain.js";
import { declaration } from "./random-program.js";

const ORDERS = ["<", "<=", ">", ">="];

/**
 * As `randomProgram`, but made of the idioms that have an index or a method of their own: inequalities, a `min` or `max`
 * under them, computed heads and `eqrel`. With `ordered` it has subsumptions of many shapes.
 */
export function randomIdioms(random, { ordered = false, wide = false } = {}) {
  const domain = wide ? randomWideDomain(random) : SMALL;
  const inputs = [1, 2, 3].map((arity) => ({ name: `e${arity}`, arity, domain }));
  const lines = inputs.flatMap((input) => [declaration(input), `.input ${input.name}`]);
  const derived = [];
  const order = () => random.pick(ORDERS);
  const as = random.pick([(it) => it, (it) => it, (it) => `as(${it}, unsigned)`, (it) => `to_float(${it})`]);
  const test = (a, b) =>
    `${as(random.chance(0.3) ? `${a} ${random.pick(["+ 1", "- 2", "* -1"])}` : a)} ${order()} ${as(b)}`;
  const tests = (a, b, c) =>
    [test(a, b), ...random.times(0, 1, () => test(random.pick([a, c]), random.pick([b, c])))].join(", ");
  for (let at = 0; at < 3; at++) {
    const name = `r${at}`;
    const pairs = () => random.pick(["e2", ...derived.map((it) => it.name)]);
    const extreme = () => random.pick(["min z", "max z", "min z", "max z", "count", "sum z"]);
    const rules = [
      () => `(x, z) :- ${pairs()}(x, y), e1(z), ${tests("z", "x", "y")}`,
      () => `(z, y) :- e1(z), ${pairs()}(x, y), ${test("x", "z")}, ${test("y", "z")}`,
      () => `(x, z) :- ${pairs()}(k, x), e3(k, y, z), ${tests("y", "x", "z")}`,
      () => `(x, m) :- e1(x), m = ${extreme()} : { ${pairs()}(y, z), ${tests("z", "x", "y")} }`,
      () => `(x, m) :- ${pairs()}(k, x), m = ${extreme()} : { e3(k, y, z), ${tests("z", "x", "y")}, !e1(y) }`,
      () => `(x, y) :- e3(x, y, _), ${random.pick(["", "!"])}${pairs()}(x, y)`,
      () => `(x, y) :- e2(x, y), 0 ${random.pick(["=", "<"])} count : { ${pairs()}(x, z), ${pairs()}(y, z) }`,
      () => `(${domain.reduced("x * 3 + z")}, y) :- ${pairs()}(x, y), e1(z)`,
    ];
    const recursions = [
      () => `(x, z) :- ${name}(x, y), ${random.pick([name, "e2"])}(w, z), ${tests("w", "y", "z")}`,
      () => `(z, ${domain.reduced("y + w")}) :- ${name}(x, y), e3(x, z, w)`,
    ];
    const subsumptions = [
      () => `${name}(x, y) <= ${name}(x, z) :- ${random.pick(["y", "z"])} ${order()} ${random.pick(["y", "z"])}.`,
      () => `${name}(x, y) <= ${name}(x, z) :- y ${order()} z.`,
      () => `${name}(_, y) <= ${name}(_, z) :- z ${order()} y.`,
      () => `${name}(x, y) <= ${name}(w, z) :- ${test("x", "w")}, ${test("z", "y")}.`,
      () => `${name}(x, y) <= ${name}(x, z) :- e2(y, z).`,
    ];
    const isSubsumed = ordered && random.chance(0.6);
    const isEquivalence = !isSubsumed && at < 2 && random.chance(0.3);
    lines.push(declaration({ name, arity: 2 }) + (isEquivalence ? " eqrel" : ""));
    if (!isEquivalence) lines.push(`.output ${name}`);
    for (const rule of [
      ...random.times(1, 2, () => random.pick(rules)),
      ...random.times(0, 1, () => random.pick(recursions)),
    ])
      lines.push(`${name}${rule()}.`);
    if (isSubsumed) lines.push(...random.times(1, random.pick([1, 1, 2]), () => random.pick(subsumptions)()));
    derived.push({ name, arity: 2 });
  }
  return { text: `${lines.join("\n")}\n`, inputs, derived };
}
