/** What one amendment has done to the outputs. Those that it has left alone are not listed. */

import { signatureOf } from "@backout/datalog/internal";
import { outputsOf, type Program, type Programs, type RelationId, versionsOf } from "@backout/datalog/model";
import type { Engine, Revision } from "@backout/evaluator";
import { State } from "@backout/store";
import { type Difference, differenceOf, effectOfRows, tuplesAt } from "../difference.js";
import { isPartial } from "../magic/restriction.js";
import type { Basis } from "../subject.js";
import type { Ledger } from "./ledger.js";

const NO_ROWS = new Int32Array(0);

export function differencesOfStep(ledger: Ledger, { deltas }: Revision): Difference[] {
  const { engine, programs } = ledger.basis;
  const differences: [RelationId, Difference][] = [];
  for (const [id, delta] of deltas) {
    if (isOutput(engine.program, id) && !isPartial(programs, id))
      differences.push([id, differenceOf(engine, id, effectOfRows(delta, ledger.sizeAfter(id)))]);
  }
  return differences.sort(([a], [b]) => a - b).map(([, difference]) => difference);
}

/** From the old engine's state after to the new one's current state. Both have the same symbols and records. */
export function differencesBetween(old: Basis, engine: Engine, programs: Programs): Difference[] {
  const [was, is] = [wholeByName(old.engine, old.programs), wholeByName(engine, programs)];
  const declared = new Set(engine.program.relations.map(({ name }) => name));
  const namesOf = ({ program }: Engine): string[] => outputsOf(program).map((id) => program.relations[id].name);
  const names = new Set([
    ...namesOf(engine).filter((it) => is.has(it)),
    ...namesOf(old.engine).filter((it) => !declared.has(it)),
  ]);
  return [...names].flatMap((relation) => {
    const [oldId, id] = [was.get(relation), is.get(relation)];
    const { gained, lost, after } = rowsBetween(old.engine, oldId, engine, id);
    if (gained.length + lost.length === 0) return [];
    const [inserted, removed] = [tuplesAt(engine, id ?? 0, gained), tuplesAt(old.engine, oldId ?? 0, lost)];
    return [{ relation, before: after - gained.length + lost.length, after, inserted, removed }];
  });
}

function rowsBetween(old: Engine, oldId: RelationId | undefined, engine: Engine, id: RelationId | undefined) {
  const [from, to] = [old.store.relations[oldId ?? -1], engine.store.relations[id ?? -1]];
  const after = id === undefined ? 0 : to.count(State.current);
  if (id !== undefined && from === to)
    return { gained: to.rows(State.current, State.after), lost: to.rows(State.after, State.current), after };
  const lost = oldId === undefined ? NO_ROWS : old.store.rows(oldId, State.after);
  const gained = id === undefined ? NO_ROWS : to.rows(State.current);
  if (oldId === undefined || id === undefined || signature(old.program, oldId) !== signature(engine.program, id))
    return { gained, lost, after };
  return {
    gained: gained.filter((row) => ((from.state[from.find(to.tuple(row))] ?? 0) & State.after) === 0),
    lost: lost.filter((row) => ((to.state[to.find(from.tuple(row))] ?? 0) & State.current) === 0),
    after,
  };
}

function wholeByName(engine: Engine, programs: Programs): Map<string, RelationId> {
  const { program } = engine;
  const isWhole = (id: RelationId): boolean =>
    engine.evaluates(id) && !isPartial(programs, id) && versionsOf(program, id)[0] === id;
  return new Map([...program.relations.keys()].filter(isWhole).map((id) => [program.relations[id].name, id]));
}

function isOutput({ relations }: Program, id: RelationId): boolean {
  return relations[id].outputs.length > 0 || relations[id].printSize;
}

function signature(program: Program, id: RelationId): string {
  return signatureOf(program, program.relations[id].attributes);
}
