import { availableParallelism } from "node:os";
import { LimitError, type RelationId } from "@backout/datalog/model";
import type { Engine } from "@backout/evaluator";
import { followNotes } from "@backout/evaluator/states";
import { Pool } from "@backout/pool";
import {
  type Bounds,
  boundsMessage,
  type Change,
  type DerivationGraph,
  type NodeId,
  ProtocolError,
  sliceMessage,
  type TupleRef,
  updateMessage,
} from "@backout/protocol";
import { type NamedChange, type NamedTuple, State, type StateBits } from "@backout/store";
import { ContestedGraph } from "./contests/contested-graph.js";
import { Contests } from "./contests/contests.js";
import { countProofTrees } from "./counting/count-trees.js";
import { Expanders } from "./expanders.js";
import type { GraphView } from "./expansion.js";
import { Frontier } from "./frontier.js";
import { GraphBuilder, NO_RULE } from "./graph-builder.js";
import type { GraphDraft } from "./graph-draft.js";
import { type Instance, instancesOf, type NamedInstance, nameInstance } from "./instances.js";
import { listProofs, type Proof } from "./listing/proofs.js";
import { LowestProofs } from "./lowest-proofs.js";
import { Members } from "./members.js";
import { ProofUnion } from "./proof-union.js";
import { RuleBook } from "./rule-book.js";

export interface ProvenanceOptions {
  /** By default, one for each core. With 0, all work stays on the calling thread. */
  readonly workers?: number;
  /** A frontier of fewer rows than this stays on the calling thread. */
  readonly leastSharedRows?: number;
}

export interface ProofOptions {
  /** Tuples that this state has too are left out: what remains is what the update touched. By default none is. */
  readonly against?: StateBits;
  /** The update, whose facts become the graph's inputs. */
  readonly changes?: readonly (NamedChange | Change)[];
}

const LEAST_SHARED_ROWS = 16_384;
/** A contested graph is rewritten edge by edge, which takes several times the memory. */
const PREMISES_PER_NODE = 2;
const BETWEEN_BOUNDS: GraphView = {
  positive: State.may,
  negative: State.must,
  settled: State.must,
  doubtful: State.may,
};

/** Finds why tuples hold on an engine. The engine must rest while a call is under way. */
export class Provenance {
  /** @internal */
  readonly book: RuleBook;
  /** @internal */
  readonly members: Members;
  private readonly pool: Pool;
  private readonly expanders: Expanders;
  private readonly leastShared: number;

  constructor(
    readonly engine: Engine,
    { workers = availableParallelism(), leastSharedRows = LEAST_SHARED_ROWS }: ProvenanceOptions = {},
  ) {
    this.book = new RuleBook(engine);
    this.members = new Members(engine);
    this.pool = new Pool(workers);
    this.expanders = new Expanders(this.pool);
    this.leastShared = workers === 0 ? Number.POSITIVE_INFINITY : leastSharedRows;
  }

  /** The proofs in which no tuple stands below itself, a lowest one first. The workers list ahead of the reader. */
  async *listProofs(tuple: NamedTuple | TupleRef, options: ProofOptions = {}): AsyncGenerator<Proof> {
    const { engine, pool } = this;
    yield* listProofs(engine, await this.allProofs([tuple], options), { pool, check: () => engine.watch.check() });
  }

  /** How many `listProofs` gives. */
  async countProofs(tuple: NamedTuple | TupleRef, options: ProofOptions = {}): Promise<bigint> {
    const { watch } = this.engine;
    const goesOn = (): boolean => {
      watch.check();
      return true;
    };
    const graph = await this.allProofs([tuple], options);
    return (await countProofTrees(graph, 0, { pool: this.pool, goesOn, pause: () => watch.pause() })).count;
  }

  /** Every derivation of these distinct tuples in `State.current`. They are the graph's first nodes. */
  allProofs(tuples: readonly (NamedTuple | TupleRef)[], options: ProofOptions = {}): Promise<DerivationGraph> {
    return this.proofs(tuples, options, false);
  }

  /** As `allProofs`, but with one edge for each node, along falling ranks. */
  oneProof(tuples: readonly (NamedTuple | TupleRef)[], options: ProofOptions = {}): Promise<DerivationGraph> {
    return this.proofs(tuples, options, true);
  }

  /**
   * After `Engine.bound`, the ground program that tells, for any part of the update, whether each `asked` question
   * holds. A question holds if one of its tuples does, and `nodes` has its node. Past `mostNodes` it throws a `LimitError`.
   */
  async slice(
    asked: readonly (readonly (NamedTuple | TupleRef)[])[],
    changes: readonly (NamedChange | Change)[],
    { mostNodes }: { readonly mostNodes?: number } = {},
  ): Promise<{ graph: DerivationGraph; nodes: NodeId[] }> {
    const questions = asked.map((tuples) => tuples.map((it) => this.find(it)));
    this.requireBounds(questions.flat());
    const builder = this.builder(BETWEEN_BOUNDS, changes);
    const nodes = questions.map((tuples) => nodeForAny(builder, tuples));
    return { graph: await builder.build(false, mostNodes), nodes };
  }

  /** @internal As `slice`, after bounds that have found contests. */
  async contestedGraph(
    bounds: Bounds,
    changes: readonly Change[],
    { mostNodes = Number.POSITIVE_INFINITY }: { readonly mostNodes?: number },
  ): Promise<ContestedGraph> {
    const [{ engine }, questions] = [this, bounds.goals];
    const found = followNotes(engine, bounds);
    this.requireBounds(questions.flatMap(tuplesOf));
    const builder = this.builder(BETWEEN_BOUNDS, changes);
    const contests = new Contests(engine, builder, BETWEEN_BOUNDS, changes, found);
    const goals = questions.map((it) => ({ node: nodeForAny(builder, tuplesOf(it)), holds: it.holds }));
    do {
      await engine.watch.pace(contests.widen());
      await builder.expand(mostNodes);
    } while (!contests.isClosed);
    contests.place();
    const graph = builder.draft.finish();
    if (graph.premises.length > PREMISES_PER_NODE * mostNodes)
      throw new LimitError("tuples", `the slice has ${graph.premises.length.toLocaleString("en-US")} premises`);
    return new ContestedGraph(graph, goals, contests.ground);
  }

  /** As `slice`, from a `bounds` message and an `update` message to a `slice` message. */
  async sliceFor(
    bounds: Uint8Array,
    update: Uint8Array,
    limits: { readonly mostNodes?: number } = {},
  ): Promise<Uint8Array> {
    return this.sliceBetween(boundsMessage.decode(bounds), updateMessage.decode(update), limits);
  }

  /** @internal The store may have come from an engine elsewhere, which has set the bounds. */
  async sliceBetween(
    bounds: Bounds,
    changes: readonly Change[],
    limits: { readonly mostNodes?: number },
  ): Promise<Uint8Array> {
    const [{ engine }, { goals }] = [this, bounds];
    followNotes(engine, bounds);
    const questions = goals.map(tuplesOf);
    if (questions.some((tuples) => tuples.some(({ relation, row }) => !(row < engine.store.relations[relation]?.size))))
      throw new ProtocolError('the "bounds" message names a row that the store does not have');
    const { graph, nodes } = await this.slice(questions, changes, limits);
    return sliceMessage.encode({ graph, goals: goals.map(({ holds }, at) => ({ node: nodes[at], holds })) });
  }

  /** After an `Engine.bound` that left these relations loose, a subgraph of the slice to add proofs to: empty, or that of `after`. */
  proofUnion(
    loose: ReadonlySet<RelationId>,
    changes: readonly Change[],
    { mostNodes = Number.POSITIVE_INFINITY, after }: { readonly mostNodes?: number; readonly after?: ProofUnion } = {},
  ): ProofUnion {
    this.requireBounds([]);
    // No premise is left out: a loose relation's `must` may hold what the caller only assumes.
    const view = { positive: State.current, negative: State.current, settled: 0, doubtful: State.may };
    const builder = this.builder(BETWEEN_BOUNDS, changes, after?.builder.draft);
    return new ProofUnion(this.engine, builder, this.frontier(view), loose, mostNodes);
  }

  /** With all its values, the last step of a proof in `State.current`, a lowest if ranks are least. None for a fact. */
  lowestInstance(tuple: NamedTuple): NamedInstance | undefined;
  lowestInstance(tuple: TupleRef): Instance | undefined;
  lowestInstance(tuple: NamedTuple | TupleRef): NamedInstance | Instance | undefined {
    if (this.engine.isProgramFact(this.find(tuple))) return undefined;
    const [instance] = this.instancesOf(tuple, true);
    return instance;
  }

  /** @internal As `lowestInstance`, but lowest with founded ranks too, until so much work has gone into that. */
  lowestProofs(mostWork: number): LowestProofs {
    return new LowestProofs(this.book, this.members, mostWork);
  }

  /** Every rule instance that derives a tuple in `State.current`. */
  instances(tuple: NamedTuple): Iterable<NamedInstance>;
  instances(tuple: TupleRef): Iterable<Instance>;
  instances(tuple: NamedTuple | TupleRef): Iterable<NamedInstance | Instance> {
    return this.instancesOf(tuple, false);
  }

  /** @internal Has the workers load their code, ahead of a large graph. */
  warm(): void {
    this.expanders.warm();
  }

  /** Lets go of the workers, which end unless something else of backout holds them. */
  close(): Promise<void> {
    return this.pool.close();
  }

  private find(tuple: NamedTuple | TupleRef): TupleRef {
    return "row" in tuple ? tuple : this.engine.store.find(tuple);
  }

  private *instancesOf(tuple: NamedTuple | TupleRef, founded: boolean): Generator<NamedInstance | Instance> {
    const { book } = this;
    if ("row" in tuple) yield* instancesOf(book, tuple, founded);
    else if (book.engine.store.has(tuple.relation, tuple.values))
      for (const instance of instancesOf(book, this.find(tuple), founded)) yield nameInstance(book.engine, instance);
  }

  /** Without bounds no tuple is in `may`, and a slice would say that none can ever hold. */
  private requireBounds(tuples: readonly TupleRef[]): void {
    const { machine, program } = this.engine;
    const { bounded } = machine;
    if (bounded === undefined) throw new Error("a slice needs bounds: await engine.bound(changes, relations) first");
    const outside = tuples.find(({ relation }) => !bounded.has(relation) && this.book.rulesFor(relation).length > 0);
    if (outside === undefined) return;
    const { name } = program.relations[outside.relation];
    throw new Error(`a slice needs the bounds of ${name}: name it among the relations of engine.bound`);
  }

  private async proofs(
    tuples: readonly (NamedTuple | TupleRef)[],
    { against = 0, changes = [] }: ProofOptions,
    founded: boolean,
  ): Promise<DerivationGraph> {
    const builder = this.builder(
      { positive: State.current, negative: State.current, settled: against, doubtful: against },
      changes,
    );
    for (const tuple of tuples) nodeForAny(builder, [this.find(tuple)]);
    return builder.build(founded);
  }

  private builder(view: GraphView, changes: readonly (NamedChange | Change)[], draft?: GraphDraft): GraphBuilder {
    // The caller may have copied a state since the aggregates were last asked.
    this.engine.machine.epoch++;
    return new GraphBuilder(this.book, this.members, this.frontier(view), view, changes, draft);
  }

  private frontier(view: GraphView): Frontier {
    return new Frontier(this.book, this.expanders, view, this.leastShared);
  }
}

function tuplesOf({ relation, rows }: Bounds["goals"][number]): TupleRef[] {
  return rows.map((row) => ({ relation, row }));
}

/** A tuple that no state has had gets a node without edges. */
function nodeForAny(builder: GraphBuilder, tuples: readonly TupleRef[]): NodeId {
  const choices = tuples.filter(({ row }) => row >= 0).map(({ relation, row }) => builder.visit(relation, row));
  if (choices.length === 1) return choices[0];
  const node = builder.draft.addNode();
  for (const choice of choices) builder.draft.addEdge(node, NO_RULE, [2 * choice]);
  return node;
}
