import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "@backout/core";
import { readProgram } from "@backout/datalog";
import type { Position, RelationId } from "@backout/datalog/model";
import { createStore } from "@backout/evaluator";
import { decodeTuple, loadFacts, readFaults, readUpdate } from "@backout/facts";
import { solveDdmin } from "@backout/repair";
import type { Results } from "../measurements.js";
import { editFacts, type LineEdit } from "../problems/edit-facts.js";
import type { ProblemFolder } from "../problems/folder.js";
import { readingOf } from "../problems/given.js";
import { hasLine } from "../problems/lines.js";
import { plainFileOf } from "../problems/plain-files.js";
import { measure } from "../process.js";
import { withScratch } from "../scratch.js";
import type { Settings } from "../settings.js";
import { compiledFor, runFlags } from "./souffle.js";

/** A line that an output file must have, or must not. */
interface LineGoal extends Omit<LineEdit, "op"> {
  readonly holds: boolean;
}

/** The paper's baseline: delta debugging with a run of Soufflé for each test. Only those runs count towards its time. */
export async function runRealDdmin(folder: ProblemFolder, settings: Settings): Promise<Results["real-ddmin"]> {
  const faultSet = folder.faultSets.find(({ name }) => name === settings.realDdmin?.faults);
  if (faultSet === undefined) throw new RangeError("the case of --real-ddmin was not checked");
  const [{ update, newProgram }, { faults, noNew, noLost }] = [folder.change, faultSet.intent];
  if (
    update === undefined ||
    faults === undefined ||
    (newProgram ?? noNew ?? noLost ?? folder.given.groupBy) ||
    folder.given.localize
  ) {
    const mend = "Choose a rollback with only an update.in and a fault file.";
    throw new InputError({ message: "--real-ddmin cannot put this case to Soufflé", mend });
  }
  const { edits, goals } = await asLines(folder, update, faults);
  let seconds = 0;
  const check = (undone: readonly number[]): Promise<boolean> =>
    withScratch(settings.scratch, async (scratch) => {
      const [facts, outputs] = [join(scratch, "facts"), join(scratch, "outputs")];
      editFacts(
        folder.facts,
        facts,
        edits.filter((_, at) => !undone.includes(at)),
      );
      mkdirSync(outputs);
      const run = await measure(
        [compiledFor(folder, settings), ...runFlags(facts, outputs, settings)],
        settings.timeout,
      );
      seconds += run.seconds;
      const passes = goals.every(({ file, line, holds }) => hasLine(join(outputs, file), line) === holds);
      console.error(
        `  with ${undone.length} changes undone: ${passes ? "passes" : "fails"}, ${run.seconds.toFixed(1)} s`,
      );
      return passes;
    });
  const groups = edits.map((_, at) => ({ changes: [at], cost: 1 }));
  const outcome = await solveDdmin({ verb: "rollback", groups }, check);
  if (!("answers" in outcome)) throw new Error(`delta debugging on Soufflé ended as ${outcome.status}`);
  return { faults: faultSet.name, tests: outcome.tests, size: outcome.answers[0].length, seconds };
}

/** The changes are in the order that our own engine has them, so both searches make the same tests. */
async function asLines(
  folder: ProblemFolder,
  update: string,
  faults: string,
): Promise<{ edits: LineEdit[]; goals: LineGoal[] }> {
  const { program } = readProgram(folder.analysis, readingOf(folder.given));
  const store = createStore(program);
  await loadFacts(program, store, folder.facts, { optional: new Set(program.relations.keys()) });
  const lineOf = (
    {
      relation,
      values,
      position,
    }: { relation: RelationId; values: readonly (number | undefined)[]; position: Position },
    direction: "input" | "output",
  ): Omit<LineEdit, "op"> => {
    const declaration = program.relations.find(({ factsIn }) => factsIn === relation) ?? program.relations[relation];
    const file = plainFileOf(program, declaration, direction);
    if (file !== undefined && values.every((value) => typeof value === "number"))
      return { file, line: decodeTuple(program, store, { relation, values }).join("\t") };
    throw new InputError({
      position,
      message: `this is not a whole line of one tab-separated .${direction} file of ${declaration.name}`,
      mend: "Choose another case for --real-ddmin.",
    });
  };
  return {
    edits: readUpdate(program, store, update).changes.map((it) => ({ op: it.op, ...lineOf(it, "input") })),
    goals: readFaults(program, store, faults).map((it) => ({ holds: it.kind === "missing", ...lineOf(it, "output") })),
  };
}
