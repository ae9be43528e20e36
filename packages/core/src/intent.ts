import { type Diagnostic, InputError, type Position, type Program, versionsOf } from "@backout/datalog/model";
import type { Engine } from "@backout/evaluator";
import { nearestTuples, parseFaults, parseTuple, type TuplePattern } from "@backout/facts";
import { formatPattern } from "@backout/facts/values";
import type { Demand } from "@backout/protocol";
import { rowsMatching, State, type StateBits, type Store } from "@backout/store";
import type { Intent } from "./options.js";
import { textOf } from "./source-text.js";
import { likeliestReading, readingsOf, relationsNamed } from "./versions.js";

/** With the line that has it, if a file does. */
export type PlacedDemand = Demand & { readonly position?: Position };

const NEAREST = 3;
/** Finding the nearest tuples scans the relation. */
const MOST_SEARCHED = 20;

export function demandsOf(
  program: Program,
  store: Store,
  intent: Intent,
  encoding: string | undefined,
): PlacedDemand[] {
  const { faults, unwanted = [], wanted = [], noNew = [], noLost = [] } = intent;
  const list = faults === undefined ? undefined : textOf(faults, store, encoding, "faults");
  const listed = list === undefined ? [] : parseFaults(program, store, list.text, list.file);
  if (
    list !== undefined &&
    intent.expect === undefined &&
    [listed, unwanted, wanted, noNew, noLost].every(({ length }) => length === 0)
  ) {
    throw new InputError({
      message: `${list.file} lists no tuple, and nothing else is intended, so no update can have a fault`,
      mend: "Add lines `existing TUPLE` or `missing TUPLE`, or give --no-new RELATION or --no-lost RELATION.",
    });
  }
  const pattern =
    (holds: boolean) =>
    (text: string): PlacedDemand => ({
      kind: "pattern",
      holds,
      ...parseTuple(program, store, text, { wildcards: true }),
    });
  const before =
    (holds: boolean) =>
    (name: string): PlacedDemand[] =>
      relationsNamed(program, name).map((relation) => ({ kind: "before", holds, relation }));
  const inEachVersion = (demand: PlacedDemand): PlacedDemand[] => {
    if (demand.kind !== "pattern") return [demand];
    const readings = demand.holds ? [likeliestReading(program, store, demand)] : readingsOf(program, store, demand);
    return readings.map((reading) => ({ ...demand, shapes: undefined, ...reading }));
  };
  return [
    ...listed.map(({ kind, ...fault }): PlacedDemand => ({ ...fault, kind: "pattern", holds: kind === "missing" })),
    ...unwanted.map(pattern(false)),
    ...wanted.map(pattern(true)),
    ...noNew.flatMap(before(false)),
    ...noLost.flatMap(before(true)),
  ].flatMap(inEachVersion);
}

/** A fault that names a tuple of neither state is usually a typo. */
export function intentWarnings(engine: Engine, demands: readonly PlacedDemand[]): Diagnostic[] {
  const { program, store } = engine;
  const isIn = (pattern: TuplePattern, state: StateBits): boolean => rowsMatching(store, pattern, state).length > 0;
  const patterns = demands.filter((demand) => demand.kind === "pattern");
  const absent = new Set(patterns.filter((it) => !isIn(it, State.before) && !isIn(it, State.after)));
  // A text that fits two relations of one name is no typo if one of them has it.
  const twofold = patterns.filter((it) => !absent.has(it) && versionsOf(program, it.relation).length > 1);
  const known = new Set(twofold.map((it) => formatPattern(engine, it)));
  const unknown = [...absent].filter((it) => known.size === 0 || !known.has(formatPattern(engine, it)));
  return unknown.map((pattern, at) => {
    const nearest =
      at < MOST_SEARCHED ? nearestTuples(program, store, pattern, State.before | State.after, NEAREST) : [];
    const lines = nearest.map((tuple) => `\n    ${formatPattern(engine, tuple)}`);
    return {
      position: pattern.position,
      message: `${formatPattern(engine, pattern)} holds neither before the update nor after it`,
      mend: lines.length > 0 ? `If that is a typo, the nearest tuples are:${lines.join("")}` : "Check it for a typo.",
    };
  });
}
