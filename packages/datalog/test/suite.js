import { existsSync } from "node:fs";
import { join } from "node:path";
import { evaluateNaively } from "@backout/testing";
import { readTuples } from "./suite-files.js";

/**
 * Each output of a suite program as `{name, actual, expected}`, both sorted; or the reason why it cannot be compared: the
 * naive evaluator is too slow for it, or its files are in a special format.
 */
export function compareOutputs(program, folder, maxRows) {
  const factFolder = existsSync(join(folder, "facts")) ? join(folder, "facts") : folder;
  const facts = new Map();
  for (const relation of program.relations.filter(({ inputs }) => inputs.length > 0)) {
    const files = relation.inputs.map((input) => readTuples(program, relation, input, factFolder, "facts"));
    if (files.includes(undefined)) return "its facts are in a special format";
    facts.set(relation.name, files.flat());
  }
  const outputs = program.relations.flatMap((relation) => {
    const expected = relation.outputs[0] && readTuples(program, relation, relation.outputs[0], folder, "csv");
    return expected ? [{ name: relation.name, expected }] : [];
  });
  if (outputs.length === 0) return "it writes no plain file";
  // A line break in a symbol ends a row of the file.
  const rowsOf = (tuple) =>
    tuple.length === 1 && typeof tuple[0] === "string" ? tuple[0].split("\n").map((line) => [line]) : [tuple];
  const sorted = (tuples) =>
    tuples
      .flatMap(rowsOf)
      .map((row) => JSON.stringify(row))
      .sort();
  try {
    const result = evaluateNaively(onlyWhatOutputsNeed(program), facts, { maxRows, stopsAtBadPatterns: false });
    return outputs.map(({ name, expected }) => ({
      name,
      actual: sorted(result.get(name)),
      expected: sorted(expected),
    }));
  } catch (error) {
    if (error instanceof RangeError && /rows were read/.test(error.message))
      return "it is too large to evaluate naively";
    throw error;
  }
}

function onlyWhatOutputsNeed(program) {
  const needed = new Set(program.relations.flatMap(({ outputs }, id) => (outputs.length > 0 ? [id] : [])));
  const reads = (body) => body.flatMap((literal) => literal.relation ?? reads(literal.body ?? []));
  const rules = [...program.rules, ...program.subsumptions];
  for (const id of needed) {
    for (const { head, body } of rules) if (head.relation === id) for (const read of reads(body)) needed.add(read);
  }
  return { ...program, strata: program.strata.filter(({ relations }) => needed.has(relations[0])) };
}
