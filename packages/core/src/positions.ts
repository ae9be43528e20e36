import { programAt } from "@backout/datalog/model";
import type { Explanation } from "@backout/explain";
import { findRows, type Place } from "@backout/facts";
import type { Change as StoredChange } from "@backout/protocol";
import { Selector } from "./ask/select.js";
import type { Call } from "./call.js";
import { folderOf } from "./open/inputs.js";
import type { Change, ExplainOptions } from "./options.js";
import { UNNAMED_UPDATE } from "./source-text.js";
import type { Subject } from "./subject.js";

/** The same changes, with their positions where they have any. */
export async function locate(subject: Subject, changes: readonly Change[], call: Call): Promise<Change[]> {
  const asked = new Set(changes);
  const indexes = new Map<Change, number>();
  for (const [at, change] of subject.changes.entries()) if (asked.has(change)) indexes.set(change, at);
  const selector = new Selector(subject);
  for (const change of asked)
    if (!indexes.has(change)) for (const at of selector.select(change).slice(0, 1)) indexes.set(change, at);
  const places = await placesAt(subject, indexes.values(), call);
  return changes.map((change) => withPlaces(change, places.get(indexes.get(change) ?? -1)));
}

export function withPlaces<Own extends Change>(change: Own, [position, ...repeats]: readonly Place[] = []): Own {
  return position === undefined ? change : { ...change, position, ...(repeats.length > 0 && { repeats }) };
}

/** The explanation, with a position on each changed fact. A changed rule has that of its `rule`. */
export async function withPositions(
  subject: Subject,
  explanation: Explanation,
  options: ExplainOptions,
  call: Call,
): Promise<Explanation> {
  const changed = explanation.nodes.flatMap(({ kind, change, position }) =>
    kind === "tuple" && !position ? (change ?? []) : [],
  );
  if (changed.length === 0) return explanation;
  const positions = await positionsAt(subject, changed, options, call);
  const nodes = explanation.nodes.map((node) => {
    const position = positions.get(node.change ?? -1);
    return position === undefined ? node : { ...node, position };
  });
  return { ...explanation, nodes };
}

/** For an explanation: the first place of each of these changes. */
export async function positionsAt(
  subject: Subject,
  indexes: Iterable<number>,
  options: ExplainOptions,
  call: Call,
): Promise<Map<number, Place>> {
  const places = [...(await placesAt(subject, indexes, call))];
  return new Map(
    places.flatMap(([at, own]) =>
      shown(own, options)
        .slice(0, 1)
        .map((place) => [at, place] as const),
    ),
  );
}

export function shown(places: readonly Place[], { shownAs }: ExplainOptions): readonly Place[] {
  return shownAs ? places.flatMap((place) => shownAs(place) ?? []) : places;
}

/** By their indexes in the update. */
async function placesAt(subject: Subject, indexes: Iterable<number>, call: Call): Promise<Map<number, Place[]>> {
  const distinct = [...new Set(indexes)];
  const places = await placesOf(
    subject,
    distinct.map((at) => subject.states.changes[at]),
    call,
  );
  return new Map(distinct.map((index, at) => [index, places[at]]));
}

/** Where each change is written. No time limit holds, since a result that the limit cut short needs its lines too. */
export async function placesOf(subject: Subject, changes: readonly StoredChange[], call: Call): Promise<Place[][]> {
  const { engine, programs, inputs, listed } = subject;
  const { encoding, threads, signal } = call.options;
  const keyOf = ({ op, relation, values }: StoredChange): string => `${op} ${relation} ${values}`;
  const places = new Map<string, Place[]>();
  const unlisted = new Map<string, StoredChange>();
  for (const change of changes) {
    if (change.relation !== programs.guard) unlisted.set(keyOf(change), change);
    else {
      const { position, endLine = 0 } = programs.ruleChanges[change.values[0]];
      places.set(keyOf(change), [{ ...position, ...(endLine > position.line && { endLine }) }]);
    }
  }
  const firstValues = new Set(changes.map(({ values }) => values[0]));
  // The last line that makes a change is the one in force.
  for (let at = listed.length - 1; at >= 0 && unlisted.size > 0; at--) {
    if (!firstValues.has(listed[at].values[0])) continue;
    const { file, line } = listed[at].position;
    if (unlisted.delete(keyOf(listed[at])) && file !== UNNAMED_UPDATE) places.set(keyOf(listed[at]), [{ file, line }]);
  }
  for (const side of ["before", "after"] as const) {
    const facts = [...unlisted.values()].filter(({ op }) => (op === "remove") === (side === "before"));
    const folder = folderOf(inputs.sources[side] ?? inputs.sources.before);
    if (facts.length === 0 || folder === undefined) continue;
    const program = programAt(engine.program, programs, () => side);
    const rows = await findRows(program, engine.store, folder, facts, { encoding, threads, signal });
    for (const [at, found] of rows.entries()) places.set(keyOf(facts[at]), found);
  }
  return changes.map((change) => places.get(keyOf(change)) ?? []);
}
