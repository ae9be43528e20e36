import { signatureOf } from "@backout/datalog/internal";
import { InputError, type Programs, type RelationId, type RuleId } from "@backout/datalog/model";
import type { Engine } from "@backout/evaluator";
import { isFact, orderDependence } from "@backout/evaluator/rules";
import type { ArrayId } from "@backout/store/image";
import { digestProgram, type ProgramDigest } from "../digest/program.js";
import { hasSourceDigest, type ProgramSources } from "../digest/source.js";
import type { StoredInput, StoredRelation } from "../header.js";
import { SAVE_AGAIN, type SnapshotFile } from "./file.js";

/** What an engine can take over from a snapshot. */
export interface Match {
  /** An input that no output needed may have been left out. */
  readonly inputs: ReadonlyMap<RelationId, StoredInput>;
  /** By whole strata. */
  readonly derived: ReadonlyMap<RelationId, StoredRelation>;
  readonly counters: readonly number[];
  /** Of the rules of those strata, as far as the snapshot has them. */
  readonly origins: ReadonlyMap<RuleId, ArrayId>;
  /** By functor, the calls that the snapshot has of it. Those strata are right only if these have the same results now. */
  readonly calls: ReadonlyMap<number, ArrayId>;
  /** Whether some of `others` are there only because the snapshot lacks the calls of a functor. */
  readonly lacksCalls: boolean;
  /** The relations that the engine needs and must derive itself. */
  readonly others: readonly RelationId[];
}

/** Throws if the snapshot is of another program. */
export function matchProgram(file: SnapshotFile, engine: Engine, programs: Programs, options: ProgramSources): Match {
  const { program } = programs;
  const [made, asked] = [file.header.words ? 64 : 32, program.wordSize ?? 32];
  if (made !== asked) {
    const mend = `Give --word-size ${made}, or save it again with --word-size ${asked}.`;
    throw stale(file, `it was made with a word size of ${made}, not ${asked}`, mend);
  }
  const digest = digestProgram(programs);
  if (!isSameProgram(file, digest, programs, options)) {
    const name = typeof options.program === "string" ? options.program : (options.program.file ?? "the program");
    throw stale(
      file,
      `${name}, with its includes and macros, is not the program that it was made from`,
      `${SAVE_AGAIN} To ask about a change of rules, give the snapshot's own program, and this one with --new-program.`,
    );
  }
  const logged = file.header.calls ?? {};
  const unknown = digest.functors.filter((functor) => logged[functor] === undefined);
  const { strata } = unknown.length === 0 ? digest : digestProgram(programs, unknown);
  const stored = new Map(file.header.derived.map((relation) => [relation.name, relation]));
  const derived = new Map<RelationId, StoredRelation>();
  const others: RelationId[] = [];
  for (const stratum of program.strata) {
    const { relations, rules } = stratum;
    if (rules.length === 0 || engine.store.views.has(relations[0]) || !engine.evaluates(relations[0])) continue;
    // A fact of the program is saved as one that never goes, but with `ord` in it, it goes when the numbering does.
    const isReopened =
      rules.some((id) => isFact(program.rules[id]) && !isFact(engine.program.rules[id])) &&
      orderDependence(program, stratum) === undefined;
    for (const id of isReopened ? [] : relations) {
      const relation = stored.get(program.relations[id].name);
      if (relation?.digest === strata[id]) derived.set(id, relation);
      else others.push(id);
    }
  }
  const counters = file.header.counters.slice(0, digest.numbered.filter((id) => derived.has(id)).length);
  const origins = new Map<RuleId, ArrayId>();
  for (const [id, { head }] of program.rules.entries()) {
    const array = derived.get(head.relation)?.origins?.[digest.rules[id]];
    if (array !== undefined) origins.set(id, array);
  }
  const calls = new Map(digest.functors.flatMap((it, id) => (unknown.includes(it) ? [] : [[id, logged[it]] as const])));
  const lacksCalls = others.some((id) => stored.get(program.relations[id].name)?.digest === digest.strata[id]);
  return { inputs: matchInputs(file, programs), derived, counters, origins, calls, lacksCalls, others };
}

export function stale({ path }: SnapshotFile, cause: string, mend: string = SAVE_AGAIN): InputError {
  return new InputError({ message: `the snapshot ${path} is stale: ${cause}`, mend });
}

/** The same source may be lowered differently by now, and another source may have the same meaning. */
function isSameProgram(
  { header }: SnapshotFile,
  digest: ProgramDigest,
  { sides }: Programs,
  options: ProgramSources,
): boolean {
  if (header.lowered === digest.whole || hasSourceDigest(options, header.source)) return true;
  const alone = { ruleChanges: [], inputsOnlyBefore: [], inputsOnlyAfter: [] };
  return sides !== undefined && header.lowered === digestProgram({ ...alone, program: sides.before }).whole;
}

function matchInputs(file: SnapshotFile, { program, inputsOnlyAfter }: Programs): Map<RelationId, StoredInput> {
  const stored = new Map(file.header.inputs.map((input) => [input.name, input]));
  const inputs = new Map<RelationId, StoredInput>();
  for (const [id, { name, attributes, inputs: directives }] of program.relations.entries()) {
    if (directives.length === 0 || inputsOnlyAfter.includes(id)) continue;
    const input = stored.get(name);
    if (input === undefined) continue;
    if (input.signature !== signatureOf(program, attributes)) throw stale(file, `it has other types for ${name}`);
    inputs.set(id, input);
  }
  return inputs;
}
