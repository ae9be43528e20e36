import { randomProgram, randomRule } from "./random-program.js";
import { randomReordering } from "./random-reordering.js";

/**
 * Two versions of a random program, as lists of statements. The second may give a relation or a record one more column,
 * change qualifiers, and add or drop rules that negate whatever they like. So either may fail to be stratified.
 * `widened` names the inputs that have a first column more. With `reordered`, it is a `randomReordering`.
 */
export function randomCommit(random, options) {
  if (options.reordered) return randomReordering(random);
  const { text, inputs, derived } = randomProgram(random, options);
  const relations = derived.filter(({ name }) => name.startsWith("r"));
  let before = text.replaceAll("autoinc()", "y").trim().split("\n");
  let after = [...before];
  const widened = [];
  const anyRule = () => randomRule(random, random.pick(relations), [...inputs, ...relations].filter(isNumeric));

  for (let edits = random.below(3); edits > 0; edits--) {
    const at = random.below(after.length);
    if (/^r\d.* :- /.test(after[at])) after.splice(at, 1);
  }
  before.push(...random.times(0, 1, anyRule));
  after.push(...random.times(0, 2, anyRule));
  if (relations.length > 1 && random.chance(0.4)) {
    const [a, b] = random.chance(0.5) ? relations.slice(0, 2) : relations.slice(-2);
    const negating = (head, other) => `${atom(head, "x")} :- e0(x, y), !${atom(other, "y")}.`;
    const reads = (line, head, other) => line.startsWith(`${head.name}(`) && line.includes(`${other.name}(`);
    before = [...before.filter((line) => !reads(line, b, a)), negating(a, b)];
    after = [...after.filter((line) => !reads(line, a, b)), negating(b, a)];
  }
  const pairs = [...relations, inputs[0]].filter(({ arity }) => arity === 2);
  if (random.chance(0.4)) {
    const { name } = random.pick(pairs);
    const qualifier = random.pick(["", " eqrel", " choice-domain c0", " choice-domain c1"]);
    after = after.map((line) => (line.startsWith(`.decl ${name}(`) ? line.replace(/\).*/, `)${qualifier}`) : line));
  }
  if (random.chance(0.5)) {
    const { name } = random.pick([...inputs, ...relations].filter(isNumeric));
    if (name.startsWith("e")) widened.push(name);
    after = after.map((line) => withColumn(line, name));
  }
  if (random.chance(0.2)) {
    after = after.map((line) => line.replace("Pair = [", "Pair = [zero: number, ").replaceAll("pairs([", "pairs([0, "));
  }
  return { before, after, inputs, relations, widened };
}

function isNumeric({ isSymbolic }) {
  return !isSymbolic;
}

function atom({ name, arity }, variable) {
  return `${name}(${Array(arity).fill(variable).join(", ")})`;
}

function withColumn(line, name) {
  return line.replace(new RegExp(`\\b${name}\\((\\))?`, "g"), (_, closed, at) => {
    const first = line.startsWith(".decl") ? "k: number" : at === 0 || line.includes(") <= ") ? "1" : "_";
    return `${name}(${first}${closed ?? ", "}`;
  });
}
