import { createHash } from "node:crypto";
import { meaningOf, signatureOf, signaturesOf } from "@backout/datalog/internal";
import {
  guardOf,
  isInForce,
  type Programs,
  type RelationId,
  type Rule,
  rulesOf,
  subsumptionsOf,
  usesAutoinc,
} from "@backout/datalog/model";
import { isFact, orderDependence } from "@backout/evaluator/rules";

/** To raise when the evaluator gives the same rules other tuples or ranks. Older snapshots are then evaluated again. */
const SEMANTICS = 2;

export interface ProgramDigest {
  /** Of all strata and all `.input` directives. */
  readonly whole: string;
  /** By relation, the digest of its stratum. */
  readonly strata: readonly string[];
  /** By rule, its digest within its stratum. One that the update inserts has none. */
  readonly rules: readonly string[];
  /** By functor, its name and its signature. */
  readonly functors: readonly string[];
  /** The first relation of each stratum that uses `autoinc`, in order. */
  readonly numbered: readonly RelationId[];
}

/**
 * Digests a lowered program as it is before the update. A stratum's digest covers its rules and the digests of all that
 * they read, so on the same facts, strata with equal digests have equal tuples and ranks, whatever programs they are in.
 * That takes functors of one name to be the same. A stratum that depends on one of `unknown` gets a digest that no snapshot has.
 */
export function digestProgram(programs: Programs, unknown: readonly string[] = []): ProgramDigest {
  const { program } = programs;
  const strata: string[] = [];
  const rules: string[] = [];
  const numbered: RelationId[] = [];
  const inputs = new Map(program.relations.map(({ factsIn, name }) => [factsIn, name]));
  const { types, functors } = signaturesOf(program);
  const spelling = {
    relation: (id: RelationId) => `${program.relations[id].name} ${strata[id] ?? "own"}`,
    functor: (id: number) => (unknown.includes(functors[id]) ? "unknown" : functors[id]),
    types,
  };
  const declarationOf = (id: RelationId): string => {
    const { name, attributes, choices, sizeLimit } = program.relations[id];
    return JSON.stringify([name, inputs.get(id), signatureOf(program, attributes), choices, sizeLimit]);
  };

  for (const stratum of program.strata) {
    const meaningsOf = (rule: Rule): string[] => ruleBefore(programs, rule).map((it) => meaningOf(it, spelling));
    const meanings = [rulesOf(program, stratum).map(meaningsOf), subsumptionsOf(program, stratum).map(meaningsOf)];
    for (const [at, id] of stratum.rules.entries())
      for (const meaning of meanings[0][at]) rules[id] = digestOf([meaning]);
    const isNumbered = rulesOf(program, stratum).some(usesAutoinc);
    const isOrdered = orderDependence(program, stratum) !== undefined;
    const [derivations, subsumptions] = meanings.map((list) => (isOrdered ? list.flat() : list.flat().sort()));
    // `autoinc` counts on from where the last such stratum has left it.
    const countsFrom = isNumbered && (strata[numbered.at(-1) ?? -1] ?? "start");
    const declarations = stratum.relations.map(declarationOf).sort();
    const digest = digestOf([
      SEMANTICS,
      stratum.recursive,
      isOrdered,
      countsFrom,
      declarations,
      derivations,
      subsumptions,
    ]);
    for (const id of stratum.relations) strata[id] = digest;
    if (isNumbered) numbered.push(stratum.relations[0]);
  }
  const directives = program.relations.flatMap(({ name, inputs }) =>
    inputs.map(({ options }) => JSON.stringify([name, Object.entries(options).sort()])),
  );
  return { whole: digestOf([strata.toSorted(), directives.sort()]), strata, rules, functors, numbered };
}

/** The rule without its guard, if it is in force before the update. */
function ruleBefore(programs: Programs, rule: Rule): Rule[] {
  if (!isInForce(programs, rule, () => false)) return [];
  const plain = { ...rule, body: rule.body.filter((literal) => guardOf(programs, literal) === undefined) };
  // A fact of the program can never be lost, and has another rank, so a guarded one is not the same.
  return [isFact(plain) ? rule : plain];
}

function digestOf(parts: readonly unknown[]): string {
  return createHash("sha256").update(JSON.stringify(parts)).digest("base64");
}
