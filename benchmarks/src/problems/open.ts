import { openProblem, type Problem, type ProblemOptions } from "@backout/core";
import { readPrograms } from "@backout/core/programs";
import { createStore } from "@backout/evaluator";
import { readFaults } from "@backout/facts";
import type { ProblemFolder } from "./folder.js";
import { readingOf } from "./given.js";

/** With the outputs and all that its fault sets name, unless `options` say otherwise. */
export function openFolder(folder: ProblemFolder, options: Partial<ProblemOptions>): Promise<Problem> {
  const { analysis: program, facts, change, given } = folder;
  const only = { outputs: true, relations: relationsWithFaults(folder) };
  return openProblem({ program, facts, ...change, ...readingOf(given), only, ...options });
}

export function relationsWithFaults({ analysis, change, faultSets, given }: ProblemFolder): string[] {
  const { program } = readPrograms({ program: analysis, ...readingOf(given) }, change.newProgram);
  const files = faultSets.flatMap(({ intent }) => intent.faults ?? []);
  const named = files.flatMap((path) => readFaults(program, createStore(program), path));
  return [
    ...named.map(({ relation }) => program.relations[relation].name),
    ...(given.noNew ?? []),
    ...(given.noLost ?? []),
  ];
}
