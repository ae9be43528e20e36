import { parseProgram } from "@backout/datalog";
import {
  applyChanges,
  evaluateNaively,
  randomFacts,
  randomProgram,
  randomRule,
  randomSource,
  randomUpdate,
  seeds,
  withRandomMagic,
} from "@backout/testing";
import { expect, onTestFinished, test } from "vitest";
import { formatTuple, openProblem } from "../../core/dist/index.js";

const SIDES = ["before", "after"];
const HEAD = `.decl e, f(x: number, y: number)  .decl ok(x: number)  .input e, f, ok  .decl p(x: number, y: number)
.decl same(x: number, y: number) eqrel  same(x, y) :- f(x, y).  .decl r(p: P)  .type P = [x: number, y: number]  r([x, y]) :- f(x, y).
`;
const FACTS = {
  e: [
    [1, 2],
    [2, 3],
  ],
  f: [[2, 7]],
  ok: [[2]],
};

/** For each other version of an edit: the texts of its literals, with a cross on those that fail. */
function contrastsIn({ nodes }) {
  const others = nodes.flatMap(({ kind, children }) => (kind === "rule" ? children.map((it) => nodes[it]) : []));
  return others.map(({ children, failures = 1 }) =>
    children.map((child, at) => `${at < children.length - failures ? "" : "✗ "}${nodes[child].text}`),
  );
}

async function explained(before, after, tuple, options) {
  const programs = { program: { text: HEAD + before }, newProgram: { text: HEAD + after } };
  const problem = await openProblem({ ...programs, facts: FACTS, threads: 1, ...options });
  onTestFinished(() => problem.close());
  return problem.explain(tuple);
}

test.each([
  ["e(x, y), ok(y)", [["✗ ok(3)"]]],
  ["e(x, y), !ok(x)", [["✗ !ok(2)"]]],
  ["e(x, y), ok(x), y < 3, ok(y)", [["ok(2)", "✗ 3 < 3", "✗ ok(3)"]]],
  ["e(y, x)", [["✗ e(3, 2)"]]],
  ["e(x, y), f(x, z), ok(z)", [["f(2, 7)", "✗ ok(7)"]]],
  ["e(x, y), f(y, z), ok(z)", [["ok(2)", "✗ f(3, 2)"]]],
  ["e(x, y), ok(y + 1)", [["✗ ok(4)"]]],
  ["e(x, y), r([x, y])", [["✗ r([2, 3])"]]],
  ["e(x, y), same(x, y)", [["✗ same(2, 3)"]]],
  ["e(x, y), !same(x, 7)", [["✗ !same(2, 7)"]]],
  ["e(x, y), n = count : f(x, _), n > 1", [["1 = count : { f(2, _) }", "✗ 1 > 1"]]],
  ["e(x, y), (ok(y); x > y)", [["✗ ok(3)"], ["✗ 2 > 3"]]],
])("with the body %s, the same literal loses a tuple one way and gains it the other", async (body, contrasts) => {
  const [wide, narrow] = ["p(a, b) :- e(a, b).", `p(x, y) :- ${body}.`];
  expect(contrastsIn(await explained(wide, narrow, "p(2, 3)"))).toEqual(contrasts);
  expect(contrastsIn(await explained(narrow, wide, "p(2, 3)"))).toEqual(contrasts);
});

test("the other version gets the values of the proof, though its variables have other names and places", async () => {
  const edit = ["p(x, z) :- e(x, y), e(y, z).", "p(a, c) :- e(b, c), e(a, b), !ok(b)."];
  expect(contrastsIn(await explained(...edit, "p(1, 3)"))).toEqual([["✗ !ok(2)"]]);
});

test("a head that cannot be the tuple is the failure", async () => {
  const edit = ["p(x, 0) :- e(x, _).", "p(x, 1) :- e(x, _)."];
  expect(contrastsIn(await explained(...edit, "p(2, 0)"))).toEqual([["✗ p(2, 1) = p(2, 0)"]]);
});

test("an edit is not blamed for a premise that the facts took away", async () => {
  const edit = ["p(x, y) :- e(x, y), !ok(y).", "p(x, y) :- e(x, y), !ok(y), x < y."];
  for (const text of ["remove e(2, 3)", "insert ok(3)"])
    expect(contrastsIn(await explained(...edit, "p(2, 3)", { update: { text } }))).toEqual([[]]);
});

test("an edit of an inline relation is shown in the rule that uses it", async () => {
  const text = (bound) => `.decl small(x: number) inline  small(x) :- x < ${bound}.  p(x, y) :- e(x, y), small(y).`;
  expect(contrastsIn(await explained(text(4), text(3), "p(2, 3)"))).toEqual([["✗ 3 < 3"]]);
});

/** One or two rules get one more literal, or another body. Half of the time the two programs are swapped. */
function randomEdit(random) {
  const { text, inputs, derived } = randomProgram(random);
  const lines = text.split("\n");
  const places = [...lines.keys()].filter((at) => /^r\d.* :- /.test(lines[at]));
  for (const at of random.times(1, 2, () => random.pick(places))) {
    const head = derived.find(({ name }) => lines[at].startsWith(`${name}(`));
    const lower = [...inputs, ...derived.filter(({ name }) => name[1] > head.name[1])];
    const bound = lines[at].match(/(?<= :- \w+\([^)]*)v\d+/g) ?? ["1"];
    const { name, arity } = random.pick(lower);
    const atom = `${name}(${random.times(arity, arity, () => random.pick([...bound, "_"]))})`;
    const literal = random.pick([atom, `!${atom}`, `${random.pick(bound)} != ${random.below(3)}`]);
    lines[at] = random.chance(0.7) ? lines[at].replace(/\.$/, `, ${literal}.`) : randomRule(random, head, lower);
  }
  const [before, after] = random.chance(0.5) ? [text, lines.join("\n")] : [lines.join("\n"), text];
  return { texts: { before, after }, inputs, derived };
}

/** Each literal is judged by the naive evaluator, as the body of a rule, on the tuples of each state. */
function expectTrue(literals, text, states, label) {
  const declarations = text.match(/^\.(type .*|decl \w+\(.*?\))/gm);
  const checks = literals.map(({ text }, at) => `holds(${at}) :- ${text.replace(/^_ =/, "any =")}.`);
  const source = [...declarations, ".decl holds(claim: number)", ...checks].join("\n");
  const { program } = parseProgram(source, { wordSize: 32 });
  for (const side of SIDES) {
    const given = new Map([...states[side]].filter(([name]) => !name.includes("@")));
    const holding = new Set(evaluateNaively(program, given).get("holds").flat());
    expect(
      literals.filter((literal, at) => literal[side] !== holding.has(at)),
      label,
    ).toEqual([]);
  }
}

test.each([false, true])("what is said of the other version is true (magic sets: %s)", async (hasMagic) => {
  let failureCount = 0;
  for (const seed of seeds(hasMagic ? 25 : 50)) {
    const random = randomSource(seed);
    const { texts, inputs, derived } = randomEdit(random);
    const facts = randomFacts(random, inputs);
    const update = random.chance(0.5) ? randomUpdate(random, inputs, facts, 2) : [];
    const given = { before: facts, after: applyChanges(facts, update) };
    const naive = (side) =>
      evaluateNaively(parseProgram(texts[side], { wordSize: 32 }).program, new Map(Object.entries(given[side])));
    const states = { before: naive("before"), after: naive("after") };
    const [old, current] = SIDES.map((side) =>
      derived.flatMap(({ name }) => states[side].get(name).map((values) => formatTuple(name, values))),
    );
    const changed = [...old, ...current].filter((tuple) => old.includes(tuple) !== current.includes(tuple)).slice(0, 6);
    const [program, newProgram] = SIDES.map((side) => ({
      text: hasMagic ? withRandomMagic(randomSource(seed), texts[side]) : texts[side],
    }));
    const only = { relations: changed };
    const problem = await openProblem({ program, newProgram, facts, update, only, wordSize: 32, threads: 1 });
    const label = `seed ${seed}\n${texts.before}\n${texts.after}`;
    const literals = [];
    for (const tuple of changed) {
      const { nodes } = await problem.explain(tuple, { all: random.chance(0.2) });
      for (const step of nodes.filter(({ kind, before, after }) => kind === "tuple" && before !== after)) {
        const premises = step.children.map((child) => nodes[child]);
        const others = premises.flatMap(({ kind, children }) => (kind === "rule" ? children : []));
        for (const { kind, children, failures = 1, after } of others.map((other) => nodes[other])) {
          if (!hasMagic) expect(kind, label).toBe("attempt");
          const own = children.map((child) => nodes[child]);
          const holds = own.map((literal) => literal[after ? "after" : "before"]);
          expect(holds, label).toEqual(own.map((_, at) => at < own.length - failures));
          // Where the edit is harmless, something else must have changed.
          if (failures === 0) expect(premises.filter((it) => it.before !== it.after).length, label).toBeGreaterThan(1);
          literals.push(...own.filter(({ note }) => !/head|no value/.test(note)));
          failureCount += kind === "attempt" ? failures : 0;
        }
      }
    }
    expectTrue(literals, texts.before, states, label);
    await problem.close();
  }
  expect(failureCount).toBeGreaterThan(10);
});
