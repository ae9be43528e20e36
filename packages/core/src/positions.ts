import { programAt } from "@backout/datalog/internal";
import { findRows, type Place } from "@backout/facts/internal";
import type { Side } from "@backout/protocol";
import { Selector } from "./ask/select.js";
import type { Call } from "./call.js";
import { factsOf } from "./open/inputs.js";
import { UNNAMED_UPDATE } from "./open/update.js";
import type { Change } from "./options.js";
import type { Subject } from "./subject.js";

/** The same changes, with their positions where they have any. */
export async function locate(subject: Subject, changes: readonly Change[], call: Call): Promise<Change[]> {
  const asked = new Set(changes);
  const indexes = new Map<Change, number>();
  for (const [at, change] of subject.changes.entries()) if (asked.has(change)) indexes.set(change, at);
  const selector = new Selector(subject);
  for (const change of asked)
    if (!indexes.has(change)) for (const at of selector.select(change).slice(0, 1)) indexes.set(change, at);
  const places = await placesOf(subject, [...indexes.values()], call);
  return changes.map((change) => {
    const [position, ...repeats] = places.get(indexes.get(change) ?? -1) ?? [];
    return position === undefined ? change : { ...change, position, ...(repeats.length > 0 && { repeats }) };
  });
}

/** Where these changes of the update are written, by their indexes. */
export async function placesOf(
  subject: Subject,
  indexes: readonly number[],
  call: Call,
): Promise<Map<number, Place[]>> {
  const { engine, programs, options, states } = subject;
  const places = new Map<number, Place[]>();
  const unlisted = new Map<string, number>();
  for (const at of indexes) {
    const { op, relation, values } = states.changes[at];
    if (relation !== programs.guard) unlisted.set(`${op} ${relation} ${values}`, at);
    else {
      const { position, endLine = 0 } = programs.ruleChanges[values[0]];
      places.set(at, [{ ...position, ...(endLine > position.line && { endLine }) }]);
    }
  }
  // The last line that makes a change is the one in force.
  for (let next = subject.listed.length - 1; next >= 0 && unlisted.size > 0; next--) {
    const { op, relation, values, position } = subject.listed[next];
    const key = `${op} ${relation} ${values}`;
    const at = unlisted.get(key);
    if (at !== undefined && position.file !== UNNAMED_UPDATE)
      places.set(at, [{ file: position.file, line: position.line }]);
    unlisted.delete(key);
  }
  for (const side of ["before", "after"] as const) {
    const own = [...unlisted.values()].filter((at) => (states.changes[at].op === "remove") === (side === "before"));
    const folder = folderOf(subject, side);
    if (own.length === 0 || folder === undefined) continue;
    const program = programAt(engine.program, programs, () => side);
    const reading = { encoding: options.encoding, threads: options.threads, ...call.forFiles(engine, "load") };
    const facts = own.map((at) => states.changes[at]);
    for (const [at, found] of (await findRows(program, engine.store, folder, facts, reading)).entries())
      places.set(own[at], found);
  }
  return places;
}

function folderOf({ engine, options }: Subject, side: Side): string | undefined {
  const hasOldFacts = options.facts !== undefined || options.snapshot === undefined;
  const old = hasOldFacts ? factsOf(engine.program, options) : undefined;
  const facts = side === "before" ? old : (options.newFacts ?? old);
  return typeof facts === "string" ? facts : undefined;
}
