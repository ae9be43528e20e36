import { parseProgram } from "@backout/datalog";
import {
  applyChanges,
  evaluateNaively,
  randomFacts,
  randomJoins,
  randomProgram,
  randomSource,
  randomUpdate,
  seeds,
} from "@backout/testing";
import { expect, test } from "vitest";
import { formatTuple, openProblem } from "../../core/dist/index.js";

const SIDES = ["before", "after"];

/** A negative seed gives long joins, and an `eqrel` from a shared key. */
async function randomWorld(seed, ordered) {
  const random = randomSource(seed);
  const wordSize = seed % 3 === 2 ? 64 : 32;
  const { text, inputs, derived } = (seed < 0 ? randomJoins : randomProgram)(random, {
    ordered,
    wide: wordSize === 64,
  });
  const facts = randomFacts(random, inputs);
  const update = randomUpdate(random, inputs, facts, 5);
  const problem = await openProblem({ program: { text }, facts, update, wordSize, threads: 1 });
  const names = [...(seed < 0 ? [] : ["pairs"]), ...[...inputs, ...derived].map(({ name }) => name)];
  // The naive evaluator knows no order, so there it checks the steps on the engine's states.
  const stateOf = (side, given) => {
    const all = ordered
      ? undefined
      : evaluateNaively(parseProgram(text, { wordSize }).program, new Map(Object.entries(given)));
    return new Map(names.map((name) => [name, all?.get(name) ?? [...problem.tuples(name, side)]]));
  };
  const states = { before: stateOf("before", facts), after: stateOf("after", applyChanges(facts, update)) };
  const present = SIDES.flatMap((side) =>
    [...states[side]].flatMap(([name, tuples]) => tuples.map((values) => formatTuple(name, values))),
  );
  const guessed = derived.flatMap(({ name, arity }) =>
    random.times(2, 2, () =>
      formatTuple(
        name,
        random.times(arity, arity, () => (random.chance(0.1) ? undefined : random.below(4))),
      ),
    ),
  );
  return {
    random,
    text,
    wordSize,
    problem,
    states,
    tuples: [...new Set([...present, ...guessed])],
    label: `seed ${seed}\n${text}`,
  };
}

/** The outermost parts of a list. */
function split(list) {
  const parts = [""];
  let depth = 0;
  for (const character of list) {
    depth += "([{".includes(character) - ")]}".includes(character);
    if (character === "," && depth === 0) parts.push("");
    else parts[parts.length - 1] += character;
  }
  return parts.map((part) => part.trim()).filter((part) => part !== "");
}

/** The equalities that make an atom of a rule this tuple. */
function binding(atom, tuple) {
  const [[name, ...terms], [shown, ...values]] = [atom, tuple].map((text) => split(text.replace(/[()[\]]/g, ",")));
  expect(shown).toBe(name);
  return terms.flatMap((term, at) => (term === "_" || term.includes("autoinc") ? [] : [`${term} = ${values[at]}`]));
}

/** Each claim is a rule's body, with the states in which the explanation has it hold or fail. */
function* claimsOf({ nodes, rules }) {
  for (const node of nodes) {
    const { kind, text, before, after, rule, children } = node;
    if (kind === "attempt" || kind === "rival" || text.startsWith("another ")) continue;
    yield { body: text.replace(/^_ =/, "any ="), before, after };
    if (kind !== "tuple" || rule === undefined || !(before || after)) continue;
    const [head, body] = rules[rule].text.slice(0, -1).split(" :- ");
    const literals = children.map((child) => nodes[child]).filter((child) => child.kind !== "rival");
    if (
      body === undefined ||
      body.includes("autoinc") ||
      head.includes("autoinc") ||
      [node, ...literals].some(({ note }) => note?.includes("subsumed later"))
    )
      continue;
    const side = SIDES.find((it) => node[it] && literals.every((literal) => literal[it]));
    expect(side, `the literals of ${text} hold together`).toBeDefined();
    const atoms = split(body).filter((literal) => /^(?!as\()\w+\(/.test(literal));
    const premises = literals.filter((literal) => literal.kind === "tuple");
    expect(premises).toHaveLength(atoms.length);
    const equalities = [binding(head, text), ...atoms.map((atom, at) => binding(atom, premises[at].text))].flat();
    yield { body: [body, ...equalities].join(", "), [side]: true };
  }
}

function expectTrue(explanations, { text, wordSize, states, label }) {
  const claims = [
    ...new Map(explanations.flatMap((it) => [...claimsOf(it)]).map((it) => [JSON.stringify(it), it])).values(),
  ];
  const declarations = text.match(/^\.(type .*|decl \w+\(.*?\))/gm);
  const checks = claims.map(({ body }, at) => `holds(${at}) :- ${body}.`);
  const { program } = parseProgram([...declarations, ".decl holds(claim: number)", ...checks].join("\n"), { wordSize });
  for (const side of SIDES) {
    const holding = new Set(evaluateNaively(program, states[side]).get("holds").flat());
    const wrong = claims.filter((claim, at) => claim[side] !== undefined && claim[side] !== holding.has(at));
    expect(wrong, `${side} in ${label}`).toEqual([]);
  }
}

function below({ nodes }, root) {
  const reached = new Set([root]);
  for (const index of reached) for (const child of nodes[index].children) reached.add(child);
  return [...reached].map((index) => nodes[index]);
}

function expectComplete(explanation, ordered, label) {
  const { nodes, roots } = explanation;
  expect(JSON.stringify([nodes, explanation.rules]), label).not.toContain("@");
  for (const { kind, before, after, children, isFact, folded, text, note, failures = 1 } of nodes) {
    if (kind === "attempt") {
      const holds = children.map((child) => nodes[child].after && nodes[child].kind !== "rival");
      expect(holds, `${text} in ${label}`).toEqual(children.map((_, at) => at < children.length - failures));
    } else if (kind === "tuple" && (before || after || note?.startsWith("derived")))
      expect(Boolean(isFact || folded || children.length > 0), `${text} in ${label}`).toBe(true);
  }
  for (const root of roots.filter((it) => nodes[it].before !== nodes[it].after)) {
    const isCause = ({ change, kind }) => change !== undefined || (ordered && kind === "rival");
    expect(below(explanation, root).some(isCause), `${nodes[root].text} in ${label}`).toBe(true);
  }
}

test.each([false, true])(
  "every step of an explanation is true, and a difference leads to a change (ordered: %s)",
  async (ordered) => {
    for (const seed of [...seeds(30), ...seeds(ordered ? 0 : 8).map((it) => -it)]) {
      const world = await randomWorld(seed, ordered);
      const explanations = [];
      for (const tuple of world.tuples) {
        const all = !tuple.includes("_") && world.random.chance(0.2);
        const explanation = await world.problem.explain(tuple, {
          full: world.random.chance(0.5),
          all,
          limit: 4,
          budget: 300,
        });
        expectComplete(explanation, ordered, `${tuple} in ${world.label}`);
        explanations.push(explanation);
      }
      expectTrue(explanations, world);
      await world.problem.close();
    }
  },
);

test("an answer's explanation reaches each of its changes and no other, and leaves the problem as it was", async () => {
  let answered = 0;
  for (const seed of seeds(30)) {
    const { problem, label } = await randomWorld(seed, false);
    const outputs = problem.relations.filter(({ isOutput }) => isOutput).map(({ name }) => name);
    const intent = { noNew: outputs, noLost: outputs };
    for (const verb of ["rollback", "localize"]) {
      const answer = await problem[verb](intent);
      if (answer.changes.length === 0) continue;
      answered++;
      const { nodes } = await problem.explainAnswer(answer);
      const reached = nodes.flatMap(({ change }) => problem.changes[change] ?? []);
      expect(new Set(reached), label).toEqual(new Set(answer.changes));
      expect((await problem[verb](intent, { method: "ddmin" })).cost, label).toBeGreaterThanOrEqual(answer.cost);
    }
    await problem.close();
  }
  expect(answered).toBeGreaterThan(10);
});
