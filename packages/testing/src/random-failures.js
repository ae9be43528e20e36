import { declaration } from "./random-program.js";

const [LEAST, GREATEST] = [-(2 ** 31), 2 ** 31 - 1];
/** Most facts are harmless, so that an update often brings the first that is not, or a guard keeps it out. */
const PALETTES = [
  [1, 2, 3, 0, 1, 2],
  [1, 2, 3, 4, 2, GREATEST],
  [1, 2, 0, -1, 3, LEAST],
  [1, 2, 3, 0, 46341, 2 ** 30],
];

/**
 * As `randomProgram`, but terms that can fail stand anywhere in it, and only some are guarded. It ends unless integers wrap
 * around. With `subsumes` it may have a subsumption.
 */
export function randomFailures(random, { subsumes = false } = {}) {
  const palette = random.pick(PALETTES);
  const domain = { value: () => random.pick(palette) };
  const inputs = [1, 2, 2].map((arity, at) => ({ name: `e${at}`, arity, domain }));
  const lines = [
    ...inputs.flatMap((input) => [declaration(input), `.input ${input.name}`]),
    ".type Pair = [first: number, second: number] .decl pairs(p: Pair) pairs([x, y]) :- e1(y, x).",
  ];
  const derived = [];
  for (let layer = 0, layers = 1 + random.below(2); layer < layers; layer++) {
    const [own, lower] = [{ name: `r${layer}`, arity: 2 }, [...inputs, ...derived]];
    lines.push(declaration(own), `.output ${own.name}`, `${own.name}(x, y) :- e2(x, y).`);
    for (const isRecursive of random.times(1, 2, () => random.chance(0.4))) {
      const writer = new Writer(random, lower, []);
      const body = writer.body(isRecursive ? [own] : [], 0);
      const head = [writer.value(), random.chance(0.4) ? writer.term() : writer.value()];
      lines.push(`${own.name}(${head.map((it) => (isRecursive ? `(${it}) % 4` : it))}) :- ${body}.`);
    }
    if (subsumes && random.chance(0.2))
      lines.push(
        `${own.name}(x, y) <= ${own.name}(x, z) :- ${random.pick(["6 / (z - y) > 0", "y + 1 < z", "z % y > 0"])}.`,
      );
    derived.push(own);
  }
  return { text: `${lines.join("\n")}\n`, inputs, derived };
}

class Writer {
  constructor(random, lower, bound, counter = { next: 0 }) {
    Object.assign(this, { random, lower, bound: [...bound], counter });
  }

  fresh() {
    this.bound.push(`v${this.counter.next++}`);
    return this.bound.at(-1);
  }

  value() {
    return this.bound.length > 0 && this.random.chance(0.85) ? this.random.pick(this.bound) : `${this.random.below(4)}`;
  }

  term() {
    const { random } = this;
    const [a, b] = [0, 1].map(() => (random.chance(0.12) ? this.term() : this.value()));
    const operation = (operators) => random.pick(operators.split(" "));
    return random.pick([
      ...Array(5).fill(`(${a} ${operation("+ - * / % + - /")} ${b})`),
      random.pick([
        `(-${a})`,
        `(${a} ^ ${b})`,
        `as(as(${a}, unsigned) ${operation("+ - * / % ^")} as(${b}, unsigned), number)`,
        `as(to_${operation("number unsigned")}(to_float(${a}) / to_float(${b})), number)`,
        `to_number(substr("x123", ${a} band 3, 1))`,
        `as(to_unsigned(to_string(${a})), number)`,
        `to_number(to_float(substr("1e23", ${a} band 3, 1)))`,
      ]),
    ]);
  }

  atom({ name, arity }, isNegated) {
    const { random } = this;
    const terms = Array.from({ length: arity }, () => {
      if (this.bound.length > 0 && random.chance(0.2)) return this.term();
      if (random.chance(0.1)) return "_";
      return isNegated || (this.bound.length > 0 && random.chance(0.4)) ? this.value() : this.fresh();
    });
    return `${isNegated ? "!" : ""}${name}(${terms})`;
  }

  /** Its literals are in no order. */
  body(own, depth) {
    const { random, lower } = this;
    const literals = [
      this.atom(random.pick(own.length > 0 ? own : lower), false),
      ...random.times(1, 4 - depth, () => this.literal([...lower, ...own], depth)),
    ];
    return literals
      .map((it) => [random.below(100), it])
      .sort(([a], [b]) => a - b)
      .map(([, it]) => it)
      .join(", ");
  }

  literal(positive, depth) {
    const { random, lower } = this;
    const named = (term) => `${this.fresh()} = ${term}`;
    return random.pick([
      () => this.atom(random.pick(positive), false),
      () => this.atom(random.pick(positive), false),
      () => this.atom(random.pick(lower), true),
      () => this.atom(random.pick(lower), true),
      () => `${this.value()} ${random.pick(["!= 0", "> 0", "< 5"])}`,
      () => `${this.term()} ${random.pick(["<", "!=", "=", ">="])} ${this.value()}`,
      () => named(this.term()),
      () => named(depth < 2 && !this.hasAggregate ? this.aggregate(depth) : this.term()),
      () =>
        random.pick([
          () => named(`range(0, ${this.term()} band 3)`),
          () =>
            depth === 0 ? `pairs([${this.term()}, ${random.chance(0.5) ? this.value() : this.fresh()}])` : "1 = 1",
          () => `${random.pick(["", "!"])}match(substr("a*b.", ${this.value()} band 3, 2), "a")`,
        ])(),
    ])();
  }

  /** One to a body, since the front end refuses many pairs that share a variable. */
  aggregate(depth) {
    this.hasAggregate = true;
    const inner = new Writer(this.random, this.lower, this.bound, this.counter);
    const body = inner.body([], depth + 1);
    inner.bound = inner.bound.slice(this.bound.length);
    const operator = this.random.pick(["count", "sum", "sum", "min", "max"]);
    const target = operator === "count" ? "" : this.random.chance(0.3) ? inner.term() : inner.value();
    return `${operator} ${target} : { ${body} }`;
  }
}
