/** What is evaluated: all that can be, or only what will be asked about. */

import {
  outputsOf,
  type Program,
  type Programs,
  type RelationId,
  usesAutoinc,
  versionsOf,
} from "@backout/datalog/model";
import { createStore } from "@backout/evaluator";
import { expectedFiles, parseTuple } from "@backout/facts";
import { relationNamed } from "@backout/facts/values";
import { programToNumber } from "@backout/ord";
import type { Store } from "@backout/store";
import type { Call } from "../call.js";
import { demandsOf } from "../intent.js";
import { type Asked, type MagicOptions, restricted, wholly } from "../magic/restriction.js";
import type { ProblemOptions } from "../options.js";
import { readingsOf } from "../versions.js";
import { type FactSources, folderOf } from "./inputs.js";
import { relationsWithout, type SpareInputs, unreadableInputs } from "./spare-inputs.js";

export type Question = Pick<ProblemOptions, "only" | "encoding">;

export interface Scope {
  /** With magic sets, where they are called for. */
  readonly programs: Programs;
  /** The program to evaluate in their place, where `ord` needs a numbering for each state. */
  readonly numbered: ReturnType<typeof programToNumber>;
  /** The relations that `only` names. */
  readonly asked: readonly RelationId[] | undefined;
  /** Those to evaluate, with what they depend on. Undefined for all. */
  readonly needed: readonly RelationId[] | undefined;
}

export async function scopeOf(
  written: Programs,
  { spare, unsaved }: SpareInputs,
  sources: FactSources,
  options: Question & MagicOptions & Pick<ProblemOptions, "ord">,
  call: Call,
): Promise<Scope> {
  const { program } = written;
  const questions = askedBy(program, createStore(program), options);
  const asked = questions && [...new Set(questions.map(({ relation }) => relation))];
  // Where nothing says what will be asked, a spare input is left out only if it cannot be read.
  const readable = async (): Promise<RelationId[] | undefined> => {
    const folders = (unsaved === undefined ? [sources.before, sources.after] : [sources.after]).map(folderOf);
    const tried = spare.filter((id) => !unsaved?.includes(id));
    return relationsWithout(program, [...(unsaved ?? []), ...(await unreadableInputs(program, tried, folders, call))]);
  };
  const needed = asked ?? (await readable());
  const counting = unsaved === undefined ? [] : countingRelations(program, unsaved);
  const programs = restricted(written, options, questions && (() => [...questions, ...wholly(counting)]));
  const numbered = options.ord === "stable" ? undefined : programToNumber(programs, needed);
  return { programs, numbered, asked, needed: needed && [...needed, ...counting] };
}

/** The relations and tuples that `only` names. Their symbols are added to `store`. */
export function askedBy(program: Program, store: Store, { only, encoding }: Question): Asked[] | undefined {
  if (only === undefined) return undefined;
  const named = (only.relations ?? []).map(
    (text): Asked =>
      text.includes("(")
        ? parseTuple(program, store, text, { wildcards: true })
        : { relation: relationNamed(program, text) },
  );
  const intended = demandsOf(program, store, only.intent ?? {}, encoding);
  const expected = only.intent?.expect === undefined ? [] : expectedFiles(program, only.intent.expect).files;
  return [
    ...named,
    ...intended,
    ...wholly(expected.map(({ relation }) => relation)),
    ...wholly(only.outputs ? outputsOf(program) : []),
  ].flatMap(({ relation, values, shapes }: Asked) =>
    values ? readingsOf(program, store, { relation, values, shapes }) : wholly(versionsOf(program, relation)),
  );
}

/** A snapshot's `autoinc` counted through all strata that use it, so an update must too. */
function countingRelations(program: Program, unsaved: readonly RelationId[]): RelationId[] {
  const saved = relationsWithout(program, unsaved);
  return program.rules
    .filter(usesAutoinc)
    .map(({ head }) => head.relation)
    .filter((id) => saved?.includes(id) ?? true);
}
