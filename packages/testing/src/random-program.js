import { DOMAIN, randomWideDomain, SMALL } from "./random-domain.js";
import { randomOrdLayer, randomSymbol } from "./random-ord.js";
import { keyOf } from "./values.js";

/**
 * A random stratified program over small numbers, as source text. It has recursion, negation, aggregates, arithmetic,
 * records, string functors and `eqrel`, and always ends. With `ordered` it may also have choice, subsumption and `autoinc`.
 * With `ord` it also has inputs of symbols, and its result depends on the order of their rows. With `wide` its numbers
 * need a word size of 64.
 */
export function randomProgram(random, { ordered = false, ord = false, wide = false } = {}) {
  const domain = wide ? randomWideDomain(random) : SMALL;
  const inputs = random.times(2, 3, (at) => ({ name: `e${at}`, arity: at === 0 ? 2 : 1 + random.below(3), domain }));
  const lines = [".type Pair = [first: number, second: number]", ".decl pairs(p: Pair)", "pairs([x, y]) :- e0(y, x)."];
  for (const input of inputs) lines.push(declaration(input), `.input ${input.name}`);
  if (random.chance(0.15)) lines.push("e0(y, x) :- e0(x, y), x < 2.");

  const symbolic = ord ? randomOrdLayer(random) : { lines: [], inputs: [], derived: [], numeric: [] };
  lines.push(...symbolic.lines);

  const derived = [];
  for (let layer = 1 + random.below(ord ? 1 : 3); layer > 0; layer--) {
    const lower = [...inputs, ...symbolic.numeric, ...derived];
    const own = random.times(1, 2, (at) => ({
      name: `r${layer}${"ab"[at]}`,
      arity: random.pick([0, 1, 1, 2, 2, 2, 3]),
    }));
    for (const relation of own) {
      const { name, arity } = relation;
      const kind = ordered && arity === 2 ? random.pick(["choice", "subsumption", "plain"]) : "plain";
      const qualifier =
        kind === "choice" ? " choice-domain c0" : kind === "plain" && arity === 2 && random.chance(0.3) ? " eqrel" : "";
      // The pairs of an eqrel are stored only if they are an output.
      lines.push(
        declaration(relation) + qualifier,
        qualifier === " eqrel" && !ord && lines.length % 2 === 0 ? "" : `.output ${name}`,
      );
      if (kind === "subsumption") lines.push(`${name}(x, y) <= ${name}(x, z) :- z < y.`);
      if (random.chance(0.15)) lines.push(`${name}(${randomTuple(random, { arity, domain })}).`);
      lines.push(
        rule(new Scope(random, domain), relation, lower, lower),
        ...random.times(0, 2, () => rule(new Scope(random, domain), relation, lower, [...lower, ...own, ...own])),
      );
    }
    derived.push(...own);
    if (ordered && random.chance(0.3)) {
      const numbered = { name: `n${layer}`, arity: 2 };
      lines.push(declaration(numbered), `${numbered.name}(x, autoinc() % ${DOMAIN}) :- e0(x, y), y != ${layer}.`);
      derived.push(numbered);
    }
  }
  return {
    text: `${lines.join("\n")}\n`,
    inputs: [...inputs, ...symbolic.inputs],
    derived: [...symbolic.derived, ...derived],
  };
}

/** Facts by relation name. */
export function randomFacts(random, inputs) {
  return Object.fromEntries(
    inputs.map((input) => {
      const { name, arity } = input;
      const tuples = random.times(0, 2 + 3 * arity, () => randomTuple(random, input));
      return [name, [...new Map(tuples.map((tuple) => [`${tuple}`, tuple])).values()]];
    }),
  );
}

/** Up to `most` changes to distinct tuples, each of which changes something. */
export function randomUpdate(random, inputs, facts, most) {
  const changes = random.times(1, most, () => {
    const input = random.pick(inputs);
    const { name } = input;
    const values = facts[name].length > 0 && random.chance(0.4) ? random.pick(facts[name]) : randomTuple(random, input);
    return { op: facts[name].some((fact) => `${fact}` === `${values}`) ? "remove" : "insert", relation: name, values };
  });
  return [...new Map(changes.map((change) => [`${change.relation} ${change.values}`, change])).values()];
}

export function applyChanges(facts, changes) {
  const next = { ...facts };
  for (const { op, relation, values } of changes) {
    const others = (next[relation] ?? []).filter((fact) => keyOf(fact) !== keyOf(values));
    next[relation] = op === "insert" ? [...others, values] : others;
  }
  return next;
}

/** The same facts, with the rows of about half the relations in another order. */
export function shuffledFacts(random, facts) {
  const shuffled = (rows) =>
    rows
      .map((row) => [random.below(1000), row])
      .sort(([a], [b]) => a - b)
      .map(([, row]) => row);
  return Object.fromEntries(
    Object.entries(facts).map(([name, rows]) => [name, random.chance(0.5) ? shuffled(rows) : rows]),
  );
}

function randomTuple(random, { arity, isSymbolic = false, domain = SMALL }) {
  return Array.from({ length: arity }, () => (isSymbolic ? randomSymbol(random) : domain.value(random.below(DOMAIN))));
}

export function declaration({ name, arity }) {
  return `.decl ${name}(${Array.from({ length: arity }, (_, column) => `c${column}: number`).join(", ")})`;
}

/** The variables that a body has bound so far. */
class Scope {
  constructor(random, domain, bound = [], counter = { next: 0 }) {
    Object.assign(this, { random, domain, bound: [...bound], counter });
  }

  fresh() {
    const name = `v${this.counter.next++}`;
    this.bound.push(name);
    return name;
  }

  value() {
    return this.bound.length > 0 && this.random.chance(0.9)
      ? this.random.pick(this.bound)
      : `${this.domain.value(this.random.below(DOMAIN))}`;
  }

  atom({ name, arity }, isNegated) {
    const { random } = this;
    const terms = Array.from({ length: arity }, () => {
      if (random.chance(isNegated ? 0.25 : 0.12)) return "_";
      return isNegated || (this.bound.length > 0 && random.chance(0.35)) ? this.value() : this.fresh();
    });
    return `${isNegated ? "!" : ""}${name}(${terms.join(", ")})`;
  }
}

/** A rule that may read any of `relations` in any way. */
export function randomRule(random, head, relations) {
  return rule(new Scope(random, SMALL), head, relations, relations);
}

function rule(scope, { name, arity }, lower, positive) {
  const { random } = scope;
  const body = [
    ...random.times(1, 3, () => scope.atom(random.pick(positive), false)),
    ...random.times(0, 2, () => extra(scope, lower, 0)),
  ];
  const head = Array.from(
    { length: arity },
    (_, column) => (column === 0 && random.chance(0.5) && scope.bound.at(-1)) || scope.value(),
  );
  return `${name}(${head.join(", ")}) :- ${body.join(", ")}.`;
}

/** Every value that a literal makes from a recursive one is brought back into a finite range. */
function extra(scope, lower, depth) {
  const { random } = scope;
  const [a, b] = [scope.value(), scope.value()];
  const kind = random.below(14);
  if (kind < 4) return scope.atom(random.pick(lower), true);
  if (kind < 6) return `${a} ${random.pick(["<", "<=", "!=", "!="])} ${b}`;
  if (kind === 6) {
    const operator = random.pick(["+", "*", "-", "/"]);
    return `${scope.fresh()} = ${scope.domain.reduced(`${a} ${operator} ${b}`)}${operator === "/" ? `, ${b} != 0` : ""}`;
  }
  if (kind === 7) return scope.domain.successor(scope.fresh(), a);
  if (kind === 8) return `${scope.fresh()} = to_number(substr(cat(to_string(${a} band 3), "1"), ${b} band 1, 1))`;
  if (kind === 9 && depth === 0) {
    if (random.chance(0.3)) return `!pairs([${a}, ${b}])`;
    return random.chance(0.5) ? `pairs([${a}, ${scope.fresh()}])` : `${scope.fresh()} = range(0, ${a} band 3)`;
  }
  return depth < 2 ? aggregate(scope, lower, depth) : `${a} != ${b}`;
}

function aggregate(scope, lower, depth) {
  const { random } = scope;
  const inner = new Scope(random, scope.domain, scope.bound, scope.counter);
  const body = [
    ...random.times(1, 2, () => inner.atom(random.pick(lower), false)),
    ...random.times(0, 1, () => extra(inner, lower, depth + 1)),
  ];
  const operator = random.pick(["count", "count", "sum", "sum", "min", "max", "mean"]);
  const locals = inner.bound.slice(scope.bound.length);
  const value = locals.length > 0 ? random.pick(locals) : "2";
  const members = `{ ${body.join(", ")} }`;
  const result =
    operator === "count"
      ? `count : ${members}`
      : operator === "mean"
        ? `to_number(mean to_float(${value}) : ${members})`
        : `${operator} ${value} : ${members}`;
  return `${scope.fresh()} = ${scope.domain.aggregated(result)}`;
}
