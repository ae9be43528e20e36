import { LimitError, type RelationId } from "@backout/datalog/model";
import { PART } from "@backout/evaluator/joins";
import type { AggregateGroup, Change, DerivationGraph, NodeId, Premise } from "@backout/protocol";
import type { NamedChange } from "@backout/store";
import { ChangedRows } from "./changed-rows.js";
import { type GraphView, isSlice } from "./expansion.js";
import type { Frontier, Receiver, Run } from "./frontier.js";
import { GraphDraft } from "./graph-draft.js";
import type { AggregatePremise, Members, TuplePremise } from "./members.js";
import type { RuleBook } from "./rule-book.js";

export const NO_RULE = -1;

/** A group with uncertain members. */
interface OpenGroup {
  readonly results: AggregateGroup["results"][number][];
  readonly nodes: Map<number, NodeId>;
}

/**
 * Builds one derivation graph, breadth first from its roots.
 *
 * Between the bounds it is a slice: negations and aggregates are followed like any premise. In one state it is the
 * paper's incremental provenance: a negated tuple is a leaf, and an aggregate stands for its members that changed.
 */
export class GraphBuilder implements Receiver {
  /** Is told of each visit, and may take the finding of the tuple's edges upon itself. */
  divert: ((node: NodeId, relation: RelationId, row: number) => boolean) | undefined;
  private readonly isSlice: boolean;
  private readonly changed: ChangedRows;
  private readonly groups = new Map<string, OpenGroup | undefined>();
  /** By id, the parts that rule instances share. One gets its node, and its premises theirs, only when an edge has it. */
  private readonly parts: { node?: NodeId; readonly matches: (TuplePremise | AggregatePremise)[][] }[] = [];

  constructor(
    private readonly book: RuleBook,
    private readonly members: Members,
    private readonly frontier: Frontier,
    private readonly view: GraphView,
    private readonly changes: readonly (NamedChange | Change)[],
    readonly draft: GraphDraft = new GraphDraft(book.engine.store),
  ) {
    const { store } = book.engine;
    this.isSlice = isSlice(view);
    this.changed = new ChangedRows(store, changes);
  }

  /** The tuple's node. A tuple that is new to the graph joins the frontier, unless it is a leaf. */
  visit(relation: RelationId, row: number): NodeId {
    const { draft } = this;
    const next = draft.nodeCount;
    const node = draft.nodeOf(relation, row);
    if (!this.divert?.(node, relation, row) && node === next) this.classify(node, relation, row);
    return node;
  }

  receive(run: Run): void {
    const { relation, rows, rule, ints } = run;
    const { draft } = this;
    const { watch } = this.book.engine;
    if (ints.length === 0) return;
    if (!hasOnlyTuples(ints)) {
      for (let at = 0; at < ints.length; at += 2 + ints[at + 1]) {
        if (ints[at] < 0) {
          this.parts[-1 - ints[at]] ??= { matches: [] };
          this.parts[-1 - ints[at]].matches.push(this.members.read(ints, at + 2, at + 2 + ints[at + 1]));
          continue;
        }
        const premises = this.premisesAt(ints, at);
        draft.addEdge(draft.nodeOf(relation, rows[ints[at]]), rule, premises);
        watch.tick(premises.length);
      }
    } else {
      for (let at = 0; at < ints.length; ) {
        const end = at + 2 + ints[at + 1];
        for (at += 2; at < end; at += 2) this.visit(ints[at] >> 1, ints[at + 1]);
      }
      this.keep(run);
    }
    watch.tick(ints.length);
  }

  /** Visits the premises of the match at this place of an output of kind `premises`. */
  premisesAt(ints: Int32Array, at: number): Premise[] {
    return this.resolve(this.members.read(ints, at + 2, at + 2 + ints[at + 1]));
  }

  keep(run: Run): void {
    this.draft.addRun(run);
  }

  /** Throws a `LimitError` rather than go on with more than `mostNodes` nodes. */
  async build(founded: boolean, mostNodes: number = Number.POSITIVE_INFINITY): Promise<DerivationGraph> {
    await this.exhaust(this.frontier, founded, mostNodes);
    return this.draft.finish();
  }

  /** Finds every derivation of the tuples so far, and leaves the graph open. */
  expand(mostNodes: number): Promise<void> {
    return this.exhaust(this.frontier, false, mostNodes);
  }

  /** Adds the edges of a frontier's rows until it is empty. */
  async exhaust(frontier: Frontier, founded: boolean, mostNodes: number): Promise<void> {
    const { watch } = this.book.engine;
    while (!frontier.isEmpty) {
      if (this.draft.nodeCount > mostNodes) {
        throw new LimitError("tuples", `the slice has more than ${mostNodes.toLocaleString("en-US")} tuples`);
      }
      if (founded) await watch.pace(frontier.stepFounded(this));
      else await frontier.stepAll(this);
      if (watch.isPauseDue) await watch.pause();
    }
  }

  private classify(node: NodeId, relation: RelationId, row: number): void {
    const { book, draft, view } = this;
    const change = this.changed.changeOf(relation, row);
    const state = book.engine.store.relations[relation].state[row];
    if (change !== undefined) draft.inputs.push({ node, change, op: this.changes[change].op });
    else if ((state & view.positive) === 0) return;
    else if (
      (state & view.settled) !== 0 ||
      book.rulesFor(relation).length === 0 ||
      book.engine.isProgramFact({ relation, row })
    ) {
      draft.addEdge(node, NO_RULE, []);
    } else this.frontier.add(relation, row);
  }

  private resolve(premises: readonly (TuplePremise | AggregatePremise)[]): Premise[] {
    return premises.flatMap((premise) => {
      if ("row" in premise && premise.relation === PART) return [2 * this.partNode(premise.row)];
      if (!("id" in premise)) return [2 * this.visit(premise.relation, premise.row) + Number(premise.negated)];
      if (!this.isSlice) return [...new Set(this.resolve(this.members.differences(premise, this.view)))];
      const node = this.resultNode(premise);
      return node === undefined ? [] : [2 * node];
    });
  }

  private partNode(id: number): NodeId {
    const part = this.parts[id];
    part.node ??= this.draft.addNode();
    for (const premises of part.matches.splice(0)) this.draft.addEdge(part.node, NO_RULE, this.resolve(premises));
    return part.node;
  }

  /** Undefined where every member is certain, and so the result is. */
  private resultNode(premise: AggregatePremise): NodeId | undefined {
    const name = `${premise.id} ${premise.keys.join()}`;
    if (!this.groups.has(name)) this.groups.set(name, this.openGroup(premise));
    const group = this.groups.get(name);
    if (group !== undefined && !group.nodes.has(premise.result)) {
      const node = this.draft.addNode();
      group.nodes.set(premise.result, node);
      const last = this.book.engine.machine.aggregates[premise.id].lastValue(premise.keys, premise.result);
      group.results.push({ node, value: premise.result, ...(last !== premise.result && { last }) });
    }
    return group?.nodes.get(premise.result);
  }

  private openGroup({ id, keys }: AggregatePremise): OpenGroup | undefined {
    const { operator, type } = this.members.aggregate(id);
    const all = this.members
      .of(id, keys, this.view)
      .map(({ value, premises }) => ({ value, premises: this.resolve(premises) }));
    const uncertain = all.filter(({ premises }) => premises.length > 0);
    if (uncertain.length === 0) return undefined;
    const results: AggregateGroup["results"][number][] = [];
    this.draft.aggregates.push({
      operator,
      type,
      certain: Int32Array.from(
        all.filter(({ premises }) => premises.length === 0),
        ({ value }) => value,
      ),
      members: Int32Array.from(uncertain, ({ premises }) => this.conjunction(premises)),
      values: Int32Array.from(uncertain, ({ value }) => value),
      results,
    });
    return { results, nodes: new Map() };
  }

  private conjunction(premises: readonly Premise[]): NodeId {
    if (premises.length === 1 && premises[0] % 2 === 0) return premises[0] / 2;
    const node = this.draft.addNode();
    this.draft.addEdge(node, NO_RULE, premises);
    return node;
  }
}

/** Only aggregates and parts have negative numbers. */
function hasOnlyTuples(ints: Int32Array): boolean {
  for (let at = 0; at < ints.length; at++) if (ints[at] < 0) return false;
  return true;
}
