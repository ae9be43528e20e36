/** A problem with another program, on a new engine that starts from what the old one has evaluated. */

import { signatureOf } from "@backout/datalog/internal";
import { programAt, type RelationId } from "@backout/datalog/model";
import type { Engine, Revision } from "@backout/evaluator";
import { markEnds, undone } from "@backout/evaluator/states";
import { parseUpdate, relationsNamedIn } from "@backout/facts";
import { applyNumbered, FIRST_KEY, type NewOrder, NumberedStates, type PlainNumbering } from "@backout/ord";
import type { Change, Side } from "@backout/protocol";
import { Provenance } from "@backout/provenance";
import { State } from "@backout/store";
import type { Call } from "../call.js";
import type { Difference } from "../difference.js";
import { failureIn, statesBy } from "../failure/states.js";
import { netChanges, whileApplied, withRuleChanges } from "../open/compare.js";
import { startEngine, storeSharing } from "../open/engine.js";
import { evaluate, inStateBefore } from "../open/evaluate.js";
import { programsOf } from "../open/programs.js";
import { type Scope, scopeOf } from "../open/scope.js";
import type { Text } from "../source-text.js";
import { type Basis, describeChanges, type Subject } from "../subject.js";
import { Amended } from "./amended.js";
import { differencesBetween } from "./differences.js";
import type { Stamping } from "./files.js";
import { Handover } from "./handover.js";
import { handInputs, readOthers, spareInputsAfter } from "./inputs.js";
import { reread } from "./reread.js";
import { findShortcut, type Shortcut } from "./shortcut.js";
import { joinedRevisions } from "./steps.js";

/** What the problem is to be. */
export interface Reopening extends Pick<Basis, "versions" | "options"> {
  /** The end of the old update that is the state before. */
  readonly side: Side;
  readonly sources: Basis["inputs"]["sources"];
  /** The text of the update that was given. */
  readonly text: Text | undefined;
  readonly stamping: Stamping;
  /** The names of the inputs whose files have changed. */
  readonly changed?: ReadonlySet<string>;
  /** Facts to amend in the same step. */
  readonly more?: Text;
}

/** What a change has done to the state after, and the time that it took. */
export interface Outcome {
  /** Of the outputs that it has changed. */
  readonly differences: Difference[];
  readonly seconds: { readonly load: number; readonly evaluate: number; readonly update: number };
}

/** If it fails, nothing has changed. */
export async function reopen(old: Subject, next: Reopening, call: Call): Promise<Outcome & { subject: Subject }> {
  const { side, versions, options, sources, text, more } = next;
  const written = programsOf(versions, versions.after === old.versions.after ? {} : options);
  const spare = spareInputsAfter(old, side, written, sources);
  const scope = await scopeOf(written, spare, sources, options, call);
  const { programs } = scope;
  const { program } = scope.numbered ?? programs;
  const engine = startEngine(program, scope.needed, options, { store: storeSharing(program, old.engine.store) });
  const handover = new Handover(old, side, engine, programs);
  const named = [text, more].flatMap((it) => (it ? relationsNamedIn(program, it.text) : []));
  const handed = handInputs(old, side, { engine, programs, handover }, { spare, sources, named });
  const read = { engine, programs, scope, versions, options, inputs: handed.inputs };
  const stamps = next.stamping.of(read);

  const oldIds = new Map(Array.from(handover.shared, ([id, oldId]) => [oldId, id]));
  const carried = <Own extends Change>(changes: readonly Own[]): Own[] =>
    changes.flatMap((it) =>
      oldIds.has(it.relation) ? [{ ...it, relation: oldIds.get(it.relation) as RelationId }] : [],
    );
  const taken: Revision[] = [];
  let unstack = (): void => {};
  old.states.restAt(side);
  try {
    // Without `ord`, nobody has kept the order of the files.
    const needsOrder = scope.numbered !== undefined && old.states.numbering === undefined;
    const hasChanged = (id: RelationId): boolean =>
      needsOrder || (next.changed?.has(program.relations[id].name) ?? false);
    const stale = [...(await readOthers(read, handed, call)), ...[...handed.kept].filter(hasChanged)];
    const given = carried(old.given.update?.changes ?? []);
    const amended = carried(old.given.amended.list());
    const rereading =
      side === "before"
        ? { start: carried(old.states.changes), stated: given, amended }
        : { start: [], stated: [], amended: netChanges([...given, ...amended]) };
    const facts = await reread(read, { ...rereading, stale, text, keepsOrder: !!scope.numbered }, call);
    const after = programAt(program, programs, () => "after");
    const parsed =
      more && whileApplied(engine.store, facts.changes, () => parseUpdate(after, engine.store, more.text, more.file));
    const lines = parsed?.changes ?? [];
    call.warn(parsed?.warnings ?? []);
    const changes = withRuleChanges(engine.store, programs, netChanges([...facts.changes, ...lines]));

    const load = call.lap();
    const isRenumbered = !carryNumbering(old, side, engine, scope, FIRST_KEY);
    handover.matchStrata(isRenumbered);
    call.watch(old.engine, "update");
    const shortcut =
      side === "before" && !needsOrder && !old.failure
        ? await findShortcut(old, engine, programs, handover)
        : undefined;
    unstack = handover.adopt();

    call.watch(engine, "evaluate");
    engine.watch.countOnly(engine.store.relations.reduce((sum, it) => sum + it.count(State.current), 0));
    const oldMixes = old.states.numbering?.mixes;
    const orders = () => {
      const { before, after, isWritten } = (side === "after" ? oldMixes?.accepted() : oldMixes?.orders) ?? {};
      const moved = (order: NewOrder = new Map()) =>
        [...order].flatMap(([id, files]) => (oldIds.has(id) ? [[oldIds.get(id) as RelationId, files] as const] : []));
      return {
        before: new Map(moved(before)),
        after: new Map([...moved(after), ...facts.newOrder()]),
        isWritten: side === "before" && (isWritten || text !== undefined || facts.amended.length + lines.length > 0),
      };
    };
    const numbering = await evaluate(engine, scope, { changes, orders }, options, taken).catch(inStateBefore);
    const evaluation = call.lap();

    call.watch(engine, "update");
    const start = taken.length === 0 && shortcut ? takeShortcut(old, engine, scope, shortcut, numbering) : undefined;
    if (start) taken.push(start.revision);
    const rest = start && shortcut ? netChanges([...shortcut.changes.map(undone), ...changes]) : changes;
    let differences: Difference[] = [];
    const update = async (): Promise<NumberedStates> => {
      const last = await applyNumbered(engine, rest, start?.numbering ?? numbering, "after");
      const revision = start ? joinedRevisions(engine.store, [start.revision, last.revision]) : last.revision;
      const work = last.work + (start ? old.states.work : 0);
      if (side === "before") differences = differencesBetween(old, engine, programs);
      markEnds(engine, revision);
      return new NumberedStates(engine, changes, { revision, work }, last.numbering);
    };
    const states = await statesBy(read, { changes, numbering }, update, () => start && engine.toggle(start.revision));
    const subject: Subject = {
      ...read,
      provenance: new Provenance(engine, { workers: options.threads }),
      given: {
        stamps,
        update: text && { text, changes: facts.stated },
        amended: new Amended(engine.store, [...facts.amended, ...lines]),
      },
      states,
      failure: failureIn(states),
      changes: describeChanges(engine, programs, changes),
      listed:
        side === "before"
          ? [...carried(old.listed).filter(({ position }) => position.file !== text?.file), ...facts.stated, ...lines]
          : [],
    };
    return { subject, differences, seconds: { load, evaluate: evaluation, update: call.lap() } };
  } catch (error) {
    for (const revision of taken.reverse()) engine.toggle(revision);
    unstack();
    old.states.restAt("after");
    throw error;
  }
}

/** The shortcut ends under the numbering of the old state after. */
function takeShortcut(
  old: Subject,
  engine: Engine,
  scope: Scope,
  shortcut: Shortcut,
  numbering: PlainNumbering | undefined,
): { revision: Revision; numbering?: PlainNumbering } {
  if (!numbering || old.states.keyOf("before") === old.states.keyOf("after"))
    return { revision: shortcut.take([]), numbering };
  const { numberer, keys } = numbering;
  const after = keys.before + numberer.numbered.types.length;
  carryNumbering(old, "after", engine, scope, after);
  const revision = shortcut.take(numberer.changesBetween(keys.before, after));
  return { revision, numbering: { ...numbering, keys: { ...keys, after } } };
}

/** Gives `key` the numbering of one old end. False if the two programs number other types. */
function carryNumbering(old: Subject, side: Side, { store }: Engine, { numbered }: Scope, key: number): boolean {
  const [from, oldKey] = [old.scope.numbered, old.states.keyOf(side)];
  if (numbered === undefined || from === undefined || oldKey === undefined) return true;
  const [was, is] = [from, numbered].map(({ program, types }) =>
    JSON.stringify(
      types.map((type) => [(program.types[type] as { name?: string }).name, signatureOf(program, [{ type }])]),
    ),
  );
  if (was !== is) return false;
  for (const at of numbered.types.keys()) {
    const [numbers, runs] = [old.engine.store.numbering(oldKey + at), [] as number[]];
    for (let id = 0, end = numbers.endOfRun(0); Number.isFinite(end); id = end, end = numbers.endOfRun(id))
      runs.push(id, numbers.numberOf(id), end - id);
    store.numbering(key + at).assign(Int32Array.from(runs));
  }
  return true;
}
