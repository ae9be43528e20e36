const EDGE = ".decl edge(x: number, y: number, w: number) .input edge";

/** Each gives the text that defines `r(x, v)`, whose tuples contest each other. */
const CONTESTS = [
  () => ".decl r(x: number, v: number) choice-domain x\nr(0, 0).\nr(y, x) :- r(x, _), edge(x, y, _).",
  () => ".decl r(x: number, v: number) choice-domain x\nr(0, 0).\nr(y, v + w) :- r(x, v), edge(x, y, w).",
  () => ".decl r(x: number, v: number) choice-domain x, v\nr(x, y) :- edge(x, y, 1).\nr(y, x) :- edge(x, y, _).",
  () => ".decl r(x: number, v: number) choice-domain x, v\nr(0, 1).\nr(y, z) :- r(_, y), edge(y, z, _).",
  () => `.decl r(x: number, v: number) choice-domain x\n.decl seen(x: number)\nseen(0).\nseen(x) :- r(x, v), v != 2.
r(y, w) :- seen(x), edge(x, y, w), !mark(y).\nr(y, 3) :- seen(y), mark(y).`,
  () => `.decl r(x: number, v: number) choice-domain x\nr(x, 1) :- mark(x).
r(z, (u + v) % 3) :- r(x, u), r(y, v), edge(x, z, _), edge(y, z, _).`,
  (random) => `.decl r(x: number, v: number)\nr(0, 0).
r(y, ${random.pick(["v + w", "v + w", "max(v, w)", "(v + w) % 4", "v * 2 + w", "v + w * 700000000"])}) :- r(x, v), edge(x, y, w)${random.pick(["", "", ", v != 1", ", v < 3"])}.
r(x, v) <= r(x, u) :- u ${random.pick(["<", "<="])} v.`,
  // A long step passes the cap only from a value that is large enough for the sum to wrap around.
  (random) => `.decl r(x: number, v: number)\nr(0, 0).\nr(y, v + w) :- r(x, v), edge(x, y, w), w != 1, v + w < 9.
r(y, e) :- r(x, v), edge(x, y, 1), mark(y), e = v + ${2 ** 31 - 1 - random.below(4)}, e < 9.\nr(x, v) <= r(x, u) :- u < v.`,
  () =>
    `.decl r(x: number, v: number)\nr(0, 3).\nr(y, min(v, w)) :- r(x, v), edge(x, y, w).\nr(x, v) <= r(x, u) :- u > v.`,
  (
    random,
  ) => `.decl via(x: number, v: number, from: number)\nvia(0, 0, 0).\nvia(y, v + w, x) :- via(x, v, _), edge(x, y, w).
via(x, v, a) <= via(x, u, b) :- u ${random.pick(["<", "<="])} v.\n.decl r(x: number, v: number)\nr(x, a) :- via(x, _, a).`,
  (random) => `.decl r(x: number, v: number)\nr(x, y) :- edge(x, y, _).
r(x, v) <= r(x, u) :- ${random.pick(["edge(u, v, _)", "!mark(v), u != 3", "r(u, v)", "u = count : mark(_)"])}.`,
  () =>
    `.decl r(x: number, v: number)\nr(0, 0).\nr(y, w) :- r(x, _), edge(x, y, w).\nr(x, v) <= r(y, u) :- u < v, y <= x.`,
  () =>
    `.decl r(x: number, v: number) choice-domain v\nr(0, 0).\nr(y, x) :- r(x, _), edge(x, y, _).\nr(x, v) <= r(x, u) :- u > v.`,
  (random) => `.decl r(x: number, v: number)\n.limitsize r(n=${2 + random.below(9)})\nr(0, 0).
r(y, ${random.pick(["w", "v + 1"])}) :- r(x, v), edge(x, y, w).`,
];

/** Each gives a rule for a relation of one or two columns that reads `r`. */
const READERS = [
  [1, "(x) :- r(x, _)."],
  [1, "(x) :- edge(_, x, _), !r(x, _)."],
  [1, "(x) :- r(x, v), v < 2."],
  [1, "(x) :- mark(x), !r(x, 1)."],
  [1, "(x) :- edge(x, y, _), r(x, _), r(y, _)."],
  [1, "(n) :- n = count : r(_, _)."],
  [2, "(x, n) :- mark(x), n = max v : r(x, v)."],
  [2, "(v, x) :- r(x, v).", " choice-domain c0"],
  [2, "(y, v) :- r(x, v), edge(x, y, _).", " choice-domain c0"],
];

/** As `randomProgram`: a small graph problem, in which choice domains, subsumption or a size limit really act. */
export function randomContest(random) {
  const lines = [EDGE, ".decl mark(x: number) .input mark", random.pick(CONTESTS)(random), ".output r"];
  const derived = [{ name: "r", arity: 2 }];
  for (const [at, [arity, rule, qualifier = ""]] of random.times(1, 3, () => random.pick(READERS)).entries()) {
    const name = `s${at}`;
    lines.push(`.decl ${name}(${arity === 1 ? "c0: number" : "c0: number, c1: number"})${qualifier} .output ${name}`);
    lines.push(name + rule);
    derived.push({ name, arity });
  }
  // Edges that no update touches make some keys certain, and the changes then only race them.
  const size = 4 + random.below(4);
  const node = () => random.below(size);
  lines.push(...random.times(0, 2 * (size - 4), () => `edge(${node()}, ${node()}, ${random.below(3)}).`));
  const [edge, mark] = [
    { name: "edge", arity: 3, domain: { value: node } },
    { name: "mark", arity: 1, domain: { value: node } },
  ];
  const inputs = [edge, edge, mark];
  return { text: `${lines.join("\n")}\n`, inputs, derived };
}
