import { LimitError, type RelationId } from "@backout/datalog/model";
import type { Tuple } from "@backout/protocol";
import { State, type StateBits, type Store } from "@backout/store";
import type { Watched } from "../aggregates/comparisons.js";
import { UnboundedError } from "../aggregates/possible-values.js";
import { viewOf } from "../compile/frame.js";
import { Journal, swapRanks } from "../evaluate/journal.js";
import type { Machine } from "../machine.js";
import { boundBest } from "./best-pass.js";
import type { Layer } from "./layer.js";
import type { Contest } from "./ordered-bounds.js";
import { Pass } from "./pass.js";
import type { Transition } from "./transition.js";
import { WiderEnd } from "./wider-end.js";

export interface BoundOptions {
  /**
   * A recursion that loses more rows than this from `must` becomes **loose**, and so does all that reads it: its `must`
   * is left empty. That never happens to what a negation or an aggregate depends on, so `may` is the same either way.
   */
  readonly mostLost?: number;
  /**
   * @internal Is filled with the strata in which a choice domain, subsumption or a size limit can turn a tuple away.
   * Without it, an update that reaches one of those constructs has no bounds.
   */
  readonly contests?: Contest[];
  /** @internal Past so many rows of `may` in one of them, see `LargeContest`. */
  readonly mostContested?: number;
  /**
   * @internal A state that holds the result of another choice among the uncertain facts, which may be `State.may` itself. The
   * more it has that the current state lacks, the sooner the bounds come.
   */
  readonly widerEnd?: StateBits;
  /**
   * Tells which values of a column matter to the caller. With it, a count or a sum that is only compared gives one value
   * for each region of its range, which stands for the others there: in `may`, and in the slice.
   */
  readonly watched?: Watched;
}

/**
 * Computes `State.must` and `State.may` stratum by stratum: `must` by removals alone from `State.current`, and `may` by
 * insertions alone from that or from the `WiderEnd`. A negation in either is judged by the other. Ranks are left as they were.
 *
 * Gives the loose relations: those whose `must` was given up, and is empty. See `BoundOptions`.
 */
export async function computeBounds(
  machine: Machine,
  layers: readonly Layer[],
  facts: readonly number[],
  uncertain: readonly Tuple[],
  { mostLost = Number.POSITIVE_INFINITY, contests, mostContested = Number.POSITIVE_INFINITY, widerEnd }: BoundOptions,
): Promise<Set<RelationId>> {
  const { store, watch } = machine;
  machine.bounded = undefined;
  contests?.splice(0);
  const wider = widerEnd === undefined ? undefined : new WiderEnd(store.relations, uncertain);
  const concerned = new Set(layers.flatMap(({ stratum, reads }) => [...stratum.relations, ...reads]));
  for (const [id, relation] of store.relations.entries()) {
    const isWidened = widerEnd !== undefined && concerned.has(id);
    if (isWidened && widerEnd !== State.may) relation.copyState(widerEnd, State.may);
    relation.copyState(State.current, isWidened ? State.must : State.must | State.may);
  }
  const must = new Journal(store, State.current, State.must);
  // From the wider end, `may` is written only where it gains a row.
  const may = new Journal(store, wider ? 0 : State.current, State.may);
  const rows = uncertain.map(({ relation, values }) => store.relations[relation].add(values, 0));
  for (const [at, { relation }] of uncertain.entries()) {
    const { state } = store.relations[relation];
    must.of(relation).touch(rows[at]);
    if ((state[rows[at]] & State.may) === 0) may.of(relation).touch(rows[at]);
    state[rows[at]] = (state[rows[at]] & ~State.must) | State.may;
  }
  must.close();
  may.close();

  const from = viewOf(State.current);
  const shrinking: Transition = {
    from,
    to: { positive: State.must, negative: State.may },
    positive: must.deltas,
    negative: wider?.beyondCurrent ?? may.deltas,
    journal: must,
    ranks: "spent",
  };
  const growing: Transition = {
    from,
    to: { positive: State.may, negative: State.must },
    positive: may.deltas,
    negative: wider?.beyondMust ?? must.deltas,
    journal: may,
    ranks: "ignored",
  };
  const [shrink, grow] = [shrinking, growing].map((transition) => new Pass(machine, facts, transition));

  const loose = new Set<RelationId>();
  const rigid = behindDoubts(layers);
  try {
    await watch.onProbation("bounds", uncertain.length, async () => {
      for (const layer of layers) {
        const readsLoose = layer.reads.some((id) => loose.has(id));
        const isReached = wider?.enter(layer) || layer.reads.some((id) => must.deltas.has(id) || may.deltas.has(id));
        if (!readsLoose && !isReached) continue;
        layer.enter();
        if (contests && (await watch.pace(boundBest(machine, facts, layer, shrinking, growing)))) {
          contests.push({ stratum: layer.stratum, domains: new Map(), mayBeCut: false, tooDeep: new Map() });
          continue;
        }
        if (layer.orderDependence) {
          const bounds = contests && layer.orderedBounds();
          if (!bounds) throw new UnboundedError(layer.orderDependence);
          const contest = await watch.pace(bounds.run(mostContested));
          if (contest) contests.push(contest);
          for (const journal of [must, may]) touchAll(journal, store, layer.stratum.relations);
          swapRanks(store, must.rankChanges.splice(0));
          continue;
        }
        const { relations, recursive } = layer.stratum;
        const patience = recursive && !relations.some((id) => rigid.has(id)) ? mostLost : undefined;
        const foregone = wider?.foregoneIn(layer);
        const isTight = !readsLoose && (await shrink.maintain(layer.triggers, patience, foregone));
        must.close();
        swapRanks(store, must.rankChanges.splice(0));
        for (const id of isTight ? [] : relations) {
          store.relations[id].clearState(State.must | State.queued | State.suspect);
          loose.add(id);
        }
        await grow.maintain(layer.triggers, undefined, foregone);
        may.close();
      }
    });
  } catch (error) {
    must.close();
    swapRanks(store, must.rankChanges);
    if (!(error instanceof LimitError) || error.limit === "time") throw error;
    throw new UnboundedError(`with the facts of both states together, ${error.message}`, { cause: error });
  }
  machine.bounded = new Set(layers.flatMap(({ stratum }) => stratum.relations));
  return loose;
}

function touchAll(journal: Journal, store: Store, relations: readonly RelationId[]): void {
  for (const id of relations) {
    const touches = journal.of(id);
    for (let row = 0; row < store.relations[id].size; row++) touches.touch(row);
  }
  journal.close();
}

/** The relations whose `must` some `may` depends on: those that are negated or aggregated, and all behind them. */
function behindDoubts(layers: readonly Layer[]): Set<RelationId> {
  const found = new Set<RelationId>();
  for (const layer of layers.toReversed()) {
    // A proof in one state, which a loose relation has in place of a slice, would name anchors that `may` lacks.
    if (layer.readsClasses) for (const id of layer.stratum.relations) found.add(id);
    // An ordered stratum is bounded as a whole, from both bounds of all that it reads.
    const isBehind = layer.orderDependence !== undefined || layer.stratum.relations.some((id) => found.has(id));
    for (const id of isBehind ? layer.reads : layer.doubts) found.add(id);
  }
  return found;
}
