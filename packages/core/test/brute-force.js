import { parseProgram } from "@backout/datalog";
import {
  applyChanges,
  evaluateNaively,
  randomFacts,
  randomIdioms,
  randomProgram,
  randomSource,
  randomUpdate,
} from "@backout/testing";

/** The tests of one file draw the same problems. */
const known = new Map();

/**
 * A random problem, with the result of every subset of its update by the naive evaluator. A subset is a bit mask of the
 * changes that are applied, and a result is a set of tuples as text. Undefined if the update changes no derived tuple.
 */
export function randomProblem(
  seed,
  mostChanges = 6,
  wordSize = 32,
  generate = seed % 7 < 2 ? randomIdioms : randomProgram,
) {
  const random = randomSource(seed);
  const { text, inputs, derived } = generate(random, { wide: wordSize === 64 });
  const { program } = parseProgram(text, { wordSize });
  const facts = randomFacts(random, inputs);
  const changes = [
    ...new Map(
      random
        .times(3, 3, () => randomUpdate(random, inputs, facts, 4))
        .flat()
        .map((change) => [keyOf(change), change]),
    ).values(),
  ].slice(0, mostChanges);
  const resultOf = (mask) => {
    const result = evaluateNaively(
      program,
      new Map(
        Object.entries(
          applyChanges(
            facts,
            changes.filter((_, at) => mask & (1 << at)),
          ),
        ),
      ),
    );
    return new Set(derived.flatMap(({ name }) => result.get(name).map((values) => `${name}(${values.join(", ")})`)));
  };
  const all = 2 ** changes.length - 1;
  const name = `${seed} ${mostChanges} ${wordSize} ${generate.name}`;
  const results = known.get(name) ?? [];
  known.set(name, results);
  for (const mask of [0, all]) results[mask] ??= resultOf(mask);
  const [before, after] = [results[0], results[all]];
  if (before.size === after.size && [...before].every((tuple) => after.has(tuple))) return undefined;
  for (let mask = 1; mask < all; mask++) results[mask] ??= resultOf(mask);
  return { random, text, facts, changes, derived, results, all, label: `seed ${seed}\n${text}` };
}

export const keyOf = ({ relation, values }) => `${relation}(${values.join(", ")})`;

/** Mostly tuples that the update changed, but also some that only a part of it gives, and patterns and whole relations. */
export function randomIntent({ random, results, all, derived }) {
  const everything = [...new Set(results.flatMap((result) => [...result]))];
  const varying = everything.filter((tuple) => results.some((result) => !result.has(tuple)));
  const changed = varying.filter((tuple) => results[0].has(tuple) !== results[all].has(tuple));
  const intent = { unwanted: [], wanted: [], noNew: [], noLost: [] };
  for (const tuple of [
    ...random.times(1, 3, () => random.pick(changed)),
    ...random.times(0, 1, () => random.pick(varying)),
  ]) {
    const isWanted = results[0].has(tuple) !== random.chance(0.1);
    intent[isWanted ? "wanted" : "unwanted"].push(random.chance(0.15) ? tuple.replace(/-?\d+\)$/, "_)") : tuple);
  }
  if (random.chance(0.2)) intent.noNew.push(random.pick(derived).name);
  if (random.chance(0.2)) intent.noLost.push(random.pick(derived).name);
  return intent;
}

/** Whether a result has a tuple that matches. */
export function has(result, pattern) {
  return matching(result, pattern).length > 0;
}

function matching(result, pattern) {
  return [...result].filter((tuple) =>
    pattern.endsWith("_)") ? tuple.startsWith(pattern.slice(0, -2)) : tuple === pattern,
  );
}

/** What a result gets wrong: `[tuple or pattern, whether it should hold]`. */
export function faultsIn(result, before, { unwanted, wanted, noNew, noLost }) {
  const within = (names, tuples) => [...tuples].filter((tuple) => names.includes(tuple.split("(")[0]));
  return [
    ...unwanted.flatMap((pattern) => matching(result, pattern)).map((tuple) => [tuple, false]),
    ...wanted.filter((pattern) => !has(result, pattern)).map((pattern) => [pattern, true]),
    ...within(noNew, result)
      .filter((tuple) => !before.has(tuple))
      .map((tuple) => [tuple, false]),
    ...within(noLost, before)
      .filter((tuple) => !result.has(tuple))
      .map((tuple) => [tuple, true]),
  ];
}

/** Whether flipping the changes of `mask` is a rollback, or a localization. */
export function isAnswer({ results, all }, intent, verb, mask) {
  if (verb === "rollback") return faultsIn(results[all ^ mask], results[0], intent).length === 0;
  return faultsIn(results[all], results[0], intent).every(([tuple, holds]) => has(results[mask], tuple) !== holds);
}
