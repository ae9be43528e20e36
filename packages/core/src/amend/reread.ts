/** The facts after an update are those that were given, then the update's own text, and then the amendments. */

import { programAt, type RelationId } from "@backout/datalog/model";
import { undone } from "@backout/evaluator/states";
import { parseUpdate } from "@backout/facts";
import type { NewOrder } from "@backout/ord";
import type { Change } from "@backout/protocol";
import { State } from "@backout/store";
import type { Call } from "../call.js";
import { compareSources, isIn, keyOfFact, type Listed, netChanges, whileApplied } from "../open/compare.js";
import { only } from "../open/inputs.js";
import type { Text } from "../source-text.js";
import type { Basis } from "../subject.js";

export interface Rereading {
  /** The inputs to read again. */
  readonly stale: readonly RelationId[];
  /** They lead from the current state to the old facts after. */
  readonly start: readonly Change[];
  /** What the old text and the amendments did on the way to those. */
  readonly stated: readonly Change[];
  readonly amended: readonly Change[];
  readonly text: Text | undefined;
  readonly keepsOrder: boolean;
}

export interface Reread extends Pick<Rereading, "amended"> {
  /** From the current state. Those of the text are in its order, and the amendments follow them. */
  readonly changes: Change[];
  readonly stated: Listed;
  newOrder(): NewOrder;
}

/** It changes no state. */
export async function reread(
  { engine, programs, inputs }: Pick<Basis, "engine" | "programs" | "inputs">,
  { stale, start, stated, amended, text, keepsOrder }: Rereading,
  call: Call,
): Promise<Reread> {
  const { store } = engine;
  const program = programAt(engine.program, programs, () => "after");
  const holdersOf = (ids: readonly RelationId[]) => new Set(ids.map((id) => engine.program.relations[id].factsIn));
  const [staleHolders, gone] = [holdersOf(stale), holdersOf(programs.inputsOnlyBefore)];
  const isKept = ({ relation }: Change): boolean => !staleHolders.has(relation) && !gone.has(relation);

  const source = inputs.sources.after ?? inputs.sources.before;
  const after = source === undefined ? source : only(source, program, stale);
  const loaded = { inputs: { ...inputs, relations: stale, sources: { before: undefined, after } }, keepsOrder };
  const read = stale.length === 0 ? undefined : await compareSources(engine, programs, loaded, call);

  const kept = start.filter(isKept);
  const toGiven = [
    ...netChanges([...stated, ...amended])
      .filter(isKept)
      .map(undone),
    ...(read?.changes.filter(({ relation }) => staleHolders.has(relation)) ?? []),
  ];
  const given = [...kept, ...toGiven];
  const parsed = text && whileApplied(store, given, () => parseUpdate(program, store, text.text, text.file));
  const lines = parsed?.changes ?? [];
  const isEffective = (change: Change): boolean => isIn(store, change, State.current) === (change.op === "remove");
  const again = whileApplied(store, [...given, ...lines], () =>
    amended.filter((it) => !gone.has(it.relation) && isEffective(it)),
  );
  call.warn([...(read?.warnings ?? []), ...(parsed?.warnings ?? [])]);

  const places = new Map([
    ...lines.map((it, at) => [keyOfFact(it), at] as const),
    ...again.map((it) => [keyOfFact(it), lines.length] as const),
  ]);
  const changes = netChanges([...kept, ...netChanges([...toGiven, ...lines, ...again])]);
  if (places.size > 0) changes.sort((a, b) => (places.get(keyOfFact(a)) ?? -1) - (places.get(keyOfFact(b)) ?? -1));
  return {
    changes,
    stated: lines,
    amended: [...again, ...amended.filter(({ relation }) => gone.has(relation))],
    newOrder: read?.newOrder ?? (() => new Map()),
  };
}
