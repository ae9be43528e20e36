import { EvaluationError, LimitError } from "@backout/datalog/model";
import { undone } from "@backout/evaluator/states";
import type { Explained, Explanation } from "@backout/explain";
import { checkProofOptions, explainTuple, graphToCount, proveFaults, Scene, type Sides, Table } from "@backout/explain";
import { parseTuple, type TuplePattern } from "@backout/facts";
import { formatPattern } from "@backout/facts/values";
import { opposite, type Side, type Change as StoredChange } from "@backout/protocol";
import { countProofTrees } from "@backout/provenance/listing";
import { rowsMatching, State, type StateBits } from "@backout/store";
import type { Answer, Fault } from "./answer.js";
import { type Call, inThousands } from "./call.js";
import type { Tour } from "./magic/settle.js";
import { withWrittenRules } from "./magic/written-rules.js";
import type { Change, ExplainOptions, ProofCount } from "./options.js";
import { positionsAt, withPositions } from "./positions.js";
import { formatChange, requireEvaluated, type Subject } from "./subject.js";
import { unknownSymbolsOf } from "./unknown-symbols.js";
import { likeliestReading } from "./versions.js";

/** Each costs an update of the engine. */
const MOST_GROUPS_TRIED = 64;
/**
 * What a lowest proof may cost, as a share of the evaluation's work and at least: by taking the update again with least
 * ranks, and failing that by a search from the tuple. One longer or shorter proof can move the ranks of most of a stratum.
 */
const RETAKE = { share: 0.01, least: 1_000_000 };
const SEARCH = { share: 0.001, least: 300_000 };

export async function explain(
  subject: Subject,
  text: string,
  options: ExplainOptions,
  call: Call,
): Promise<Explanation> {
  const { engine, states } = subject;
  checkProofOptions(options);
  const pattern = patternOf(subject, text);
  requireEvaluated(subject, pattern);
  call.watch(engine, "answer");
  engine.watch.onProgress = undefined;
  engine.watch.task = `explaining ${text}`;
  const hasHeld = [State.before, State.after].some((state) => rowsMatching(engine.store, pattern, state).length > 0);
  if (hasHeld) return withPositions(subject, await prove(subject, pattern, text, options, call), options, call);
  const unknownSymbols = unknownSymbolsOf(subject, text);
  if (!options.full && unknownSymbols.some(({ nearest }) => nearest.length > 0)) {
    const absent = { kind: "tuple", text: formatPattern(engine, pattern), before: false, after: false } as const;
    const nodes = [{ ...absent, children: [], folded: "far" } as const];
    return { roots: [0], hasMore: false, nodes, rules: [], suggestions: [], ranOut: false, unknownSymbols };
  }
  const { whyNot } = await import("./why-not.js");
  states.restAt("after");
  const explanation = await whyNot(subject, sceneOfUpdate(subject), pattern, options, call, stepsTo(call));
  return withPositions(
    subject,
    { ...explanation, ...(unknownSymbols.length > 0 && { unknownSymbols }) },
    options,
    call,
  );
}

async function prove(
  subject: Subject,
  pattern: TuplePattern,
  text: string,
  options: ExplainOptions,
  call: Call,
): Promise<Explanation> {
  const { engine, states } = subject;
  const allowance = ({ share, least }: typeof RETAKE): number => Math.max(least, share * engine.evaluationWork);
  await states.lowerRanks(options.lowest ? Number.POSITIVE_INFINITY : allowance(RETAKE));
  // Under magic sets the ranks count the demands too, so a search along the written rules cannot lean on them.
  const searchWork = options.all ? undefined : subject.programs.magic ? 0 : allowance(SEARCH);
  // Batches are printed as they come, so the positions of all changes are looked up beforehand.
  const isBatched = options.all && (options.printer ?? options.onProofs) !== undefined;
  const positions = isBatched ? await positionsAt(subject, states.changes.keys(), options, call) : undefined;
  const scene = sceneOfUpdate(subject, { searchWork, positions });
  const explanation = await explainTuple(scene, pattern, text, options, call.pool, stepsTo(call));
  if (!scene.subject.lowest?.hasGivenUp) return explanation;
  const roots = new Set(explanation.roots);
  const nodes = explanation.nodes.map((node, at) =>
    roots.has(at) && node.children.length > 0 ? { ...node, mayNotBeLowest: true as const } : node,
  );
  return { ...explanation, nodes };
}

export async function countProofs(subject: Subject, text: string, full: boolean, call: Call): Promise<ProofCount> {
  const { engine } = subject;
  const pattern = patternOf(subject, text);
  requireEvaluated(subject, pattern);
  call.watch(engine, "answer");
  engine.watch.task = `collecting the proofs of ${text}`;
  const graph = await graphToCount(sceneOfUpdate(subject), pattern, text, full);
  if (graph === undefined) return { count: 0n, atLeast: false };
  const { onProgress } = call.options;
  engine.watch.onProgress = onProgress && (() => onProgress({ phase: "answer", detail: "counting proofs" }));
  let hasStruck = false;
  const goesOn = (): boolean => {
    try {
      if (!hasStruck) engine.watch.check();
    } catch (error) {
      if (!(error instanceof LimitError)) throw error;
      hasStruck = true;
    }
    return !hasStruck;
  };
  const pause = async (): Promise<void> => (engine.watch.isPauseDue ? engine.watch.pause() : undefined);
  const { count, isPartial } = await countProofTrees(graph, 0, { pool: call.pool, goesOn, pause });
  // The graph lacks the proofs that pass through a tuple that was subsumed later.
  return count === 0n ? { count: 1n, atLeast: true } : { count, atLeast: isPartial };
}

/**
 * Explains the faults between two states that differ by the answer's changes alone, so every path ends at one of them.
 * One proof per fault may miss a group. The state that the answer gives is then compared with the one that lacks only
 * that group, and there the tuples that the group accounts for lead to it.
 */
export async function explainAnswer(subject: Subject, answer: Answer, call: Call): Promise<Explanation> {
  const { engine, states } = subject;
  const table = new Table();
  call.watch(engine, "answer");
  engine.watch.onProgress = undefined;
  engine.watch.task = "explaining the answer";
  const proveIn = (scene: Scene, faults: readonly Fault[]): Promise<number[]> => {
    const patterns = faults.map(({ tuple }) => patternOf(subject, tuple));
    return proveFaults(scene, table, patterns, stepsTo(call));
  };
  const hasMore = answer.faults.count > answer.faults.faults.length;
  if (answer.changes.length === 0) {
    return table.finish(await proveIn(sceneOfUpdate(subject), answer.faults.faults), hasMore);
  }

  const { base, placesOf, stepsOf } = routesOf(subject, answer);
  try {
    await states.moveToWritten(opposite(base), placesOf(answer.changes), "founded");
    states.bounds.forget();
    engine.store.copyState(State.current, State.must);
    // The other side is an end of the update, which is at hand.
    const sides = sidesOf(base, State[opposite(base)], (work) => states.visit(opposite(base), work));
    const roots = await proveIn(sceneOf(subject, sides), answer.faults.faults);
    const reached = new Set(table.nodes.map(({ change }) => change));
    const missed = answer.groups.filter(({ changes }) => !placesOf(changes).some((at) => reached.has(at)));
    for (const { changes, accountsFor } of missed.slice(0, MOST_GROUPS_TRIED)) {
      const across = await sidesAcross(subject, base, stepsOf(changes)).catch(noState);
      const { faults } = accountsFor.count > 0 ? accountsFor : answer.faults;
      if (across) roots.push(...(await proveIn(sceneOf(subject, across), faults)));
    }
    return table.finish(roots, hasMore || missed.length > MOST_GROUPS_TRIED);
  } finally {
    states.restAt("after");
  }
}

/** A group may be in an answer only because a plain run would stop without it. No proof shows that. */
function noState(error: unknown): undefined {
  if (!(error instanceof EvaluationError)) throw error;
}

/** Visits the states that `explainAnswer` may compare, other than those before and after the update. */
export function tourOf(answer: Answer): Tour {
  return async (subject, look) => {
    if (answer.changes.length === 0) return;
    const { engine, states } = subject;
    const { base, placesOf, stepsOf } = routesOf(subject, answer);
    await states.moveToWritten(opposite(base), placesOf(answer.changes), "founded");
    look();
    for (const { changes } of answer.groups.length > 1 ? answer.groups : []) {
      const revision = await engine.update(stepsOf(changes), { ranks: "spent" });
      look();
      engine.toggle(revision);
    }
  };
}

interface Routes {
  /** The side that the answer's state stands for: a rollback's lacks its changes, and a localization's has them. */
  readonly base: Side;
  placesOf(changes: readonly Change[]): number[];
  /** From the answer's state to the one without these of its changes. */
  stepsOf(changes: readonly Change[]): StoredChange[];
}

function routesOf({ changes: all, states }: Subject, { verb }: Answer): Routes {
  const places = new Map(all.map((change, at) => [formatChange(change), at]));
  const base = verb === "rollback" ? "before" : "after";
  const placesOf = (changes: readonly Change[]): number[] =>
    changes.flatMap((it) => places.get(formatChange(it)) ?? []);
  const stepsOf = (changes: readonly Change[]): StoredChange[] =>
    placesOf(changes).map((at) => (base === "before" ? states.changes[at] : undone(states.changes[at])));
  return { base, placesOf, stepsOf };
}

function patternOf({ engine: { program, store } }: Subject, text: string): TuplePattern {
  return likeliestReading(program, store, parseTuple(program, store, text, { wildcards: true }));
}

/** The side `base` is the current state, of which `State.must` is a copy. */
function sidesOf(
  base: Side,
  other: StateBits,
  visitOther: <Result>(work: () => Promise<Result>) => Promise<Result>,
): Sides {
  return {
    bits: base === "before" ? { before: State.must, after: other } : { before: other, after: State.must },
    visit: (side, work) => (side === base ? work() : visitOther(work)),
  };
}

/** The other side is the state that `steps` lead to, which `State.may` keeps. */
async function sidesAcross({ engine }: Subject, base: Side, steps: readonly StoredChange[]): Promise<Sides> {
  const revision = await engine.update(steps, { ranks: "founded" });
  engine.store.copyState(State.current, State.may);
  engine.toggle(revision);
  return sidesOf(base, State.may, async (work) => {
    engine.toggle(revision);
    try {
      return await work();
    } finally {
      engine.toggle(revision);
    }
  });
}

interface Extras extends Pick<Explained, "positions"> {
  readonly searchWork?: number;
}

function sceneOf(
  { engine, provenance, programs: { guard, ruleChanges, magic }, states }: Subject,
  sides: Sides,
  { searchWork, positions }: Extras = {},
): Scene {
  const numbering = states.numbering?.numberer.numbered.relation;
  const prover = magic ? withWrittenRules(engine, magic) : { engine, provenance };
  const lowest = searchWork === undefined ? undefined : prover.provenance.lowestProofs(searchWork);
  return new Scene({ ...prover, lowest, positions, changes: states.changes, guard, ruleChanges, numbering }, sides);
}

function sceneOfUpdate(subject: Subject, extras?: Extras): Scene {
  const bits = { before: State.before, after: State.after };
  return sceneOf(subject, { bits, visit: (side, work) => subject.states.visit(side, work) }, extras);
}

function stepsTo({ options: { onProgress } }: Call): (count: number) => void {
  return (count) => onProgress?.({ phase: "answer", detail: `${inThousands(count)} steps` });
}
