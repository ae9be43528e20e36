import { parseProgram } from "@backout/datalog";
import { decodeTuple, encodeTuple } from "@backout/facts";
import { State } from "@backout/store";
import { jsonOf } from "@backout/testing";
import { createStore, Engine } from "../src/index.js";
import { RANK_STEP } from "../src/ranks.js";
import { THRESHOLDS } from "../src/thresholds.js";

/** Every join is planned again as it goes, and grouped wherever it can be. */
export const EAGER = {
  ...THRESHOLDS,
  leastVisits: 1,
  leastHotVisits: 30,
  leastGroupedRows: 0,
  leastGroupedCost: 0,
  isOrderedAlways: true,
  recallFactor: 0,
  totalsFactor: 0,
  mostMatchCost: 2,
  leastKeyedRows: 0,
  leastKeys: 1,
  blockRows: 4,
};

/** Programs as small as these otherwise run in pipelines, as far as they can. */
export const LOOPS = { mostNarrowCalls: 0, leastWideCall: Number.POSITIVE_INFINITY };
export const TUNINGS = [EAGER, { ...THRESHOLDS, ...LOOPS }, undefined, { ...EAGER, ...LOOPS }];

export const sorted = (tuples) => tuples.map((tuple) => jsonOf(tuple)).sort();

export const isOfAnchors = (name) => /@(base|classes|partial|beaten|leaders|representatives\d+)$/.test(name);

/** A program evaluated on facts, spoken to in names and plain values. */
export async function evaluated(text, facts = {}, settings = {}) {
  const { limits = {}, thresholds, signal, wordSize, engineClass = Engine, prepare, ...options } = settings;
  const { program } = parseProgram(text, { wordSize });
  const store = createStore(program);
  const idOf = (name) => program.relations.findIndex((relation) => relation.name === name);
  const encode = ({ op, relation, values }) => {
    return {
      ...encodeTuple(program, store, relation, values),
      op,
      relation: program.relations[idOf(relation)].factsIn,
    };
  };
  for (const [relation, tuples] of Object.entries(facts)) {
    for (const fact of tuples.map((values) => encode({ relation, values })))
      store.relations[fact.relation].add(fact.values);
  }
  const engine = new engineClass(program, store, options);
  engine.watch.limits = limits;
  engine.watch.signal = signal;
  if (thresholds) engine.machine.thresholds = thresholds;
  await prepare?.(engine);
  await engine.evaluate();

  const tuples = (name, state = State.current) => {
    const relation = store.relations[idOf(name)];
    return Array.from(relation.rows(state), (row) =>
      decodeTuple(program, store, { relation: idOf(name), values: relation.tuple(row) }),
    );
  };
  const ranks = (name) =>
    Array.from(
      store.relations[idOf(name)].rows(State.current),
      (row) => store.relations[idOf(name)].rank[row] / RANK_STEP,
    );
  // An engine picks its own anchors for the classes of an eqrel, and heights in their recursion depend on those.
  const isRanked = (name) =>
    program.strata.some(
      ({ recursive, relations }) =>
        recursive &&
        relations.includes(idOf(name)) &&
        relations.every((id) => program.relations[id].links === undefined),
    );
  /** Per relation, its tuples, each followed by its rank if it has one. */
  const describe = (tuplesOf, ranksOf) =>
    Object.fromEntries(
      program.relations
        .filter(({ name }) => !isOfAnchors(name))
        .map(({ name }) => {
          const heights = ranksOf && isRanked(name) ? ranksOf(name) : [];
          return [name, sorted(tuplesOf(name).map((tuple, at) => [tuple, heights[at]]))];
        }),
    );
  return {
    program,
    store,
    engine,
    idOf,
    encode,
    tuples,
    ranks,
    describe,
    update: (changes, how) => engine.update(changes.map(encode), how),
  };
}

export const insert = (relation, ...values) => ({ op: "insert", relation, values });
export const remove = (relation, ...values) => ({ op: "remove", relation, values });

/** Has an update derive a stratum anew once it is past a budget in which each row counts as 4,000, or else at once. */
export function regrowEarly({ machine, watch }, spareWork = 1, isAtOnce = false) {
  machine.thresholds = { ...machine.thresholds, workShare: 0, spareWork, mostChanged: isAtOnce ? 0 : 1e9 };
  const { tick } = watch;
  watch.tick = (work) => tick.call(watch, 4000 * work);
}
