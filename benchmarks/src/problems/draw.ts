import { existsSync, mkdirSync, readdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { type FactChange, formatChange, formatTuple, InputError, openProblem } from "@backout/core";
import { readProgram } from "@backout/datalog";
import { strataBehind } from "@backout/datalog/model";
import { createStore } from "@backout/evaluator";
import { decodeTuple, loadFacts } from "@backout/facts";
import { relationNamed } from "@backout/facts/values";
import { type Given, readingOf } from "./given.js";
import { Random } from "./random.js";

export interface Drawing extends Given {
  readonly analysis: string;
  readonly facts: string;
  readonly out: string;
  readonly seed: number;
  /** How many facts the update has, at most. */
  readonly changes?: number;
  /** The inputs to draw from, and a regular expression that a fact's values must match, with tabs between. By default, any. */
  readonly relations?: readonly string[];
  readonly match?: string;
  /** The relations to draw faults from. By default, the outputs. */
  readonly faultsIn?: readonly string[];
}

type Fact = Omit<FactChange, "op">;

const USUAL_CHANGES = 100;
/** Per fault set, the most unwanted and the most missing tuples. */
const FAULT_SETS = [
  [1, 1],
  [1, 0],
  [0, 1],
  [5, 5],
] as const;

/** Makes a problem's folder, whole or not at all. Of some random facts, half are withheld before and half after. */
export async function drawProblem(drawing: Drawing): Promise<void> {
  const { out } = drawing;
  if (existsSync(out) && readdirSync(out).length > 0)
    throw new InputError({ message: `${out} is not empty`, mend: "Name a new folder for the problem." });
  const random = new Random(drawing.seed);
  const facts = await drawFacts(drawing, random);
  const update = facts.map((fact, at): FactChange => ({ op: at % 2 === 0 ? "insert" : "remove", ...fact }));
  const draft = `${out.replace(/[/\\]+$/, "")}.${process.pid}.tmp`;
  try {
    mkdirSync(draft, { recursive: true });
    await writeWithout(
      drawing,
      facts.filter((_, at) => at % 2 === 0),
      join(draft, "facts"),
    );
    writeFileSync(join(draft, "update.in"), `${update.map(formatChange).join("\n")}\ncommit\n`);
    const faultSets = await drawFaults({ ...drawing, facts: join(draft, "facts") }, update, random);
    for (const [at, lines] of faultSets.entries()) writeFileSync(join(draft, `faults-${at + 1}.txt`), lines.join(""));
    renameSync(draft, out);
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
}

/** By default, from the inputs that the relations with faults depend on. */
async function drawFacts(drawing: Drawing, random: Random): Promise<Fact[]> {
  const { analysis, facts, relations, faultsIn, match = "", changes = USUAL_CHANGES } = drawing;
  const { program } = readProgram(analysis, readingOf(drawing));
  const idsOf = (names: readonly string[] | undefined): number[] | undefined =>
    names?.map((name) => relationNamed(program, name));
  const watched = idsOf(faultsIn) ?? program.relations.flatMap(({ outputs }, id) => (outputs.length > 0 ? [id] : []));
  const read = new Set(strataBehind(program, watched).flatMap((index) => program.strata[index].relations));
  const inputs =
    idsOf(relations) ??
    [...read].filter((id) => program.relations[id].inputs.length > 0 && !program.relations[id].hidden);
  const store = createStore(program);
  await loadFacts(program, store, facts, { relations: inputs, optional: new Set(inputs) });
  const pattern = new RegExp(match);
  function* candidates(): Iterable<() => Fact> {
    for (const { name, factsIn } of inputs.map((id) => program.relations[id])) {
      if (factsIn === undefined)
        throw new InputError({ message: `cannot draw facts from ${name}`, mend: "Name inputs." });
      const rows = store.relations[factsIn];
      for (let row = 0; row < rows.size; row++) {
        const fact = (): Fact => ({
          relation: name,
          values: decodeTuple(program, store, { relation: factsIn, values: rows.tuple(row) }),
        });
        if (match === "" || pattern.test(fact().values.join("\t"))) yield fact;
      }
    }
  }
  const drawn = random.sample(candidates(), changes).map((fact) => fact());
  if (drawn.length >= 2) return drawn;
  throw new InputError({
    message: `${facts} has only ${drawn.length} facts to draw from`,
    mend: "Check the folder, or widen --relations and --match.",
  });
}

/** The files keep their format, as under `--write-facts`. */
async function writeWithout(drawing: Drawing, withheld: readonly Fact[], folder: string): Promise<void> {
  const update = withheld.map((fact): FactChange => ({ op: "remove", ...fact }));
  const only = { relations: [...new Set(withheld.map(({ relation }) => relation))] };
  const problem = await openProblem({
    program: drawing.analysis,
    facts: drawing.facts,
    ...readingOf(drawing),
    update,
    only,
  });
  await problem.writeFacts({ verb: "rollback", changes: [] }, folder).finally(() => problem.close());
}

async function drawFaults(drawing: Drawing, update: FactChange[], random: Random): Promise<string[][]> {
  const { analysis, facts, faultsIn } = drawing;
  const only = { relations: faultsIn, outputs: faultsIn === undefined };
  const problem = await openProblem({ program: analysis, facts, ...readingOf(drawing), update, only });
  try {
    const differences = problem.diff(faultsIn);
    const [unwanted, missing] = (["inserted", "removed"] as const).map((side) =>
      differences.flatMap((difference) =>
        Array.from(difference[side], (values) => ({ name: difference.relation, values })),
      ),
    );
    if (unwanted.length + missing.length === 0) {
      throw new InputError({
        message: "the drawn update changes no tuple, so it has no fault",
        mend: "Try another --seed, or keep to facts that matter with --match and --relations.",
      });
    }
    const lines = (kind: string, tuples: typeof unwanted, count: number): string[] =>
      random.sample(tuples, count).map(({ name, values }) => `${kind} ${formatTuple(name, values)}\n`);
    return FAULT_SETS.map(([some, others]) => [
      ...lines("existing", unwanted, some),
      ...lines("missing", missing, others),
    ]).filter(({ length }) => length > 0);
  } finally {
    await problem.close();
  }
}
