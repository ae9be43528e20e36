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

/** The bodies of rules for `best(y, e)`. Each has the head's value `e`, and is for a ranking in which less is better. */
const STARTS = [
  "y = 0, e = 0",
  "mark(y), e = y",
  "edge(y, _, _), e = y",
  "edge(0, y, e)",
  "mark(y), e = count : edge(y, _, _)",
];
const STEPS = [
  "edge(x, y, w), e = v + w",
  "edge(y, x, _), e = v",
  "edge(x, y, w), !mark(y), e = w + v + 1",
  "edge(x, y, w), e = v + w, e < 7",
  "edge(x, y, w), e = v + w, v + w <= 6, 4 > v",
  "mark(x), y = x + 1, n = count : edge(x, _, _), e = v + n",
  "mark(x), n = min w : edge(x, _, w), y = 1, e = n + v",
];
/** In these a better premise need not give a better head. */
const OTHER_STEPS = [
  "edge(x, y, w), e = max(v, w)",
  "edge(x, y, w), x < y, e = w - v",
  "edge(x, y, w), e = v + w, v > 1",
  "edge(x, y, w), e = v + w, v != 1",
  "edge(x, y, v), e = v + 1",
  "edge(x, y, w), e = w, v < 9",
];
/** A run may stop at these, or wrap around. */
const FAILING_STEPS = ["edge(x, y, w), e = v + w * 300000000", "edge(x, y, w), e = v + 6 / w"];

/** Defines `r` by a relation that keeps each group's best, as shortest paths and connected components do. */
function ranking(random, mayFail) {
  const [hasWitness, isNegated] = [random.chance(0.3), random.chance(0.25)];
  const best = (key, value, witness) => `best(${key}, ${value}${hasWitness ? `, ${witness}` : ""})`;
  const isAcyclic = isNegated || random.chance(0.15);
  const others = mayFail ? [...OTHER_STEPS, ...FAILING_STEPS, ...FAILING_STEPS] : OTHER_STEPS;
  const steps = random.times(0, 3, () => random.pick(random.chance(0.12) ? others : STEPS));
  if (isAcyclic) steps.push("edge(x, y, w), e = v - w");
  const order = (isNegated ? ">" : "<") + (random.chance(0.15) ? "=" : "");
  return [
    `.decl best(x: number, v: number${hasWitness ? ", from: number" : ""}) .decl r(x: number, v: number)`,
    ...random.times(0, 1, () => `${best(random.below(3), random.below(5), 0)}.`),
    ...random.times(1, 2, () => `${best("y", "e", 9)} :- ${random.pick(STARTS)}.`),
    ...steps.map((step) => {
      const [value, body] = step.endsWith(", e = v") ? ["v", step.slice(0, -7)] : ["e", step];
      return `${best("y", value, "x")} :- ${best("x", "v", "_")}, ${body}${isAcyclic ? ", x < y" : ""}.`;
    }),
    `${best("x", "v", "a")} <= ${best("x", "u", "b")} :- u ${order} v.`,
    hasWitness && random.chance(0.5) ? "r(x, a) :- best(x, _, a)." : `r(x, v) :- ${best("x", "v", "_")}.`,
  ].join("\n");
}

/** As `randomContest`, mostly with a subsumption whose result does not depend on the order of derivation. */
export function randomRanking(random, { mayFail = false } = {}) {
  return graphProblem(random, ranking(random, mayFail));
}

/** As `randomProgram`: a small graph problem, in which choice domains, subsumption or a size limit really act. */
export function randomContest(random) {
  return graphProblem(random, random.pick(CONTESTS)(random));
}

function graphProblem(random, definition) {
  const lines = [EDGE, ".decl mark(x: number) .input mark", definition, ".output r"];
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
