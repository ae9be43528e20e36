/** Which inputs are read, and from where. */

import { InputError, type Program, type Programs, type RelationId } from "@backout/datalog/model";
import type { Engine } from "@backout/evaluator";
import { inputsInOrder, rulesWithOrd } from "@backout/ord";
import type { Side } from "@backout/protocol";
import type { Facts, ProblemOptions } from "../options.js";
import { pragma } from "./programs.js";
import type { SpareInputs } from "./spare-inputs.js";

/** A folder, or facts in memory. */
export type FactSource = string | Facts;

export interface FactSources {
  /** Undefined where only a snapshot has the facts. */
  readonly before: FactSource | undefined;
  /** Undefined unless the update is given as the facts after it. */
  readonly after: FactSource | undefined;
}

/** The inputs of a problem. */
export interface Inputs {
  readonly sources: FactSources;
  /** Those whose facts are loaded, in the order of reading. */
  readonly relations: readonly RelationId[];
  /** Those whose files may be missing. */
  readonly optional: ReadonlySet<RelationId>;
  /** Those whose facts the store lacks, at each end of the update. */
  readonly unread: Readonly<Record<Side, ReadonlySet<RelationId>>>;
}

export function factsOf(program: Program, facts: FactSource | undefined): FactSource {
  return facts ?? pragma(program, "fact-dir") ?? ".";
}

export function sourcesOf(
  program: Program,
  { facts, snapshot, update, newFacts }: Pick<ProblemOptions, "facts" | "snapshot" | "update" | "newFacts">,
): FactSources {
  if (update !== undefined && newFacts !== undefined) {
    throw new InputError({ message: "both an update and the facts after it were given", mend: "Give one of the two." });
  }
  if (typeof newFacts === "string" && typeof facts === "object") {
    throw new InputError({
      message: "a folder of new facts cannot be compared with facts from memory",
      mend: "Give both as folders, or both from memory.",
    });
  }
  return { before: snapshot === undefined ? factsOf(program, facts) : facts, after: newFacts };
}

/** A folder, or the facts of just these inputs. */
export function only(source: FactSource, { relations }: Program, inputs: readonly RelationId[]): FactSource {
  const names = new Set(inputs.map((id) => relations[id].name));
  return typeof source === "string"
    ? source
    : Object.fromEntries(Object.entries(source).filter(([it]) => names.has(it)));
}

export function folderOf(source: FactSource | undefined): string | undefined {
  return typeof source === "string" ? source : undefined;
}

/**
 * The inputs that the engine needs, and those of `also`, in the order in which to read them. With `ord` it needs all
 * that a plain run reads.
 */
export function inputsToRead(engine: Engine, also: (input: RelationId) => boolean = () => false): RelationId[] {
  const usesOrd = rulesWithOrd(engine.program).some(({ head }) => engine.evaluates(head.relation));
  return inputsInOrder(engine.program)
    .filter(({ id, isBehindOutputs }) => engine.evaluates(id) || (usesOrd && isBehindOutputs) || also(id))
    .map(({ id }) => id);
}

/** `named` are the inputs that an update's text has changes of. */
export function chooseInputs(
  engine: Engine,
  programs: Programs,
  { spare, unsaved }: SpareInputs,
  sources: FactSources,
  named: readonly RelationId[],
): Inputs {
  const { before, after } = sources;
  // A group is undone whole, so a change counts even where no question depends on it, if a plain run would read it.
  const uncompared = typeof after === "string" ? spare : (unsaved ?? []);
  const isCompared = (id: RelationId): boolean => after !== undefined && !uncompared.includes(id);
  const relations = inputsToRead(engine, (id) => named.includes(id) || isCompared(id));
  // A new input needs no file among the old facts, if the update or the new facts give it its own.
  const givenLater = programs.inputsOnlyAfter.filter((id) => after !== undefined || named.includes(id));
  const optional = new Set([...relations.filter((id) => !engine.evaluates(id)), ...givenLater]);
  const skipped = new Set(inputsToRead(engine, () => true).filter((id) => !relations.includes(id)));
  // A snapshot and facts from memory are taken whole.
  const lacking = unsaved === undefined && typeof before === "string" ? skipped : new Set(unsaved);
  const unread = { before: lacking, after: typeof after === "string" ? skipped : lacking };
  return { sources, relations, optional, unread };
}
