import { type Rule, usesAutoinc, type VariableId } from "@backout/datalog/model";
import { BATCH } from "@backout/store";
import { Instances } from "../access/instances.js";
import type { Origins } from "../access/origins.js";
import { Frame } from "../compile/frame.js";
import { atOnce, type Pausable } from "../limits/pausable.js";
import { Observations } from "../plan/observations.js";
import { estimateCost } from "../plan/planner.js";
import { type Query, variable, variablesOf } from "../plan/query.js";
import { Join } from "./join.js";
import type { Shared } from "./shared.js";

/** For so many driving rows the cost of one is estimated, so that an index which they share counts little. */
const TYPICAL_ROWS = 1000;
/** In the planner's units: some lookups. A plan that costs no more for a row has undone the head. */
const CHEAP_ROW = 150;

/** The variables of atoms from which a rule computes its head. None if the head is only copied from its atoms. */
export function variablesToRecall(rule: Rule): VariableId[] {
  const inAtoms = new Set(rule.body.flatMap((literal) => (literal.kind === "atom" ? variablesOf(literal) : [])));
  const inHead = variablesOf(rule.head);
  const reached = new Set(inHead.filter((id) => !inAtoms.has(id)));
  for (const id of reached) {
    if (inAtoms.has(id)) continue;
    for (const literal of rule.body) {
      const variables = literal.kind === "comparison" || literal.kind === "negation" ? [] : variablesOf(literal);
      if (variables.includes(id)) for (const other of variables) reached.add(other);
    }
  }
  return usesAutoinc(rule) ? [] : [...reached].filter((id) => inAtoms.has(id) && !inHead.includes(id));
}

/**
 * Runs a rule backwards whose head is computed, as in `slot(x * 8 + k)`. Each row may then take a pass over all the
 * instances. So once the rows have cost as much as one such pass, it makes one, and lists the instances by their heads.
 */
export class RecallingJoin extends Join {
  override readonly suitsWaves = false;
  private readonly forward: Join;
  private readonly recalling: Join;
  /** These are for one view in one epoch. */
  private view = "";
  private spent = 0;
  private instances: Instances | undefined;
  private costs: { readonly size: number; ofRowAtMost?: number; ofRow?: number; ofAll?: number } | undefined;

  constructor(
    shared: Shared,
    query: Query,
    private readonly rule: Rule,
    private readonly recalled: readonly VariableId[],
    origins: Origins | undefined,
  ) {
    super(shared, query, rule.position, origins);
    const output = { kind: "tuples", terms: [...rule.head.terms, ...recalled.map(variable)], ranked: false } as const;
    const { own, checks } = query;
    this.forward = new Join(shared, { parameters: [], own, checks, body: rule.body, output }, rule.position);
    this.recalling = new Join(shared, { ...query, recalled }, rule.position, origins);
  }

  override run(frame: Frame): void {
    if (this.paysToRecall(frame)) atOnce(this.runRecalling(frame));
    else super.run(frame);
  }

  override runPausably(frame: Frame): Iterable<void> {
    return this.paysToRecall(frame) ? this.runRecalling(frame) : super.runPausably(frame);
  }

  override handOver(frame: Frame): ReturnType<Join["handOver"]> {
    if (!this.paysToRecall(frame)) return super.handOver(frame);
    atOnce(this.runRecalling(frame));
    return undefined;
  }

  private paysToRecall({ positive, negative, from, to }: Frame): boolean {
    const { epoch, store, thresholds } = this.shared;
    const view = `${epoch} ${positive} ${negative}`;
    if (view !== this.view) [this.view, this.spent, this.instances] = [view, 0, undefined];
    if (this.instances || thresholds.recallFactor === 0) return true;
    const size = this.rule.body.reduce(
      (sum, it) => sum + (it.kind === "atom" ? store.relations[it.relation].size : 0),
      0,
    );
    if (size * (to - from) + this.spent < (CHEAP_ROW * TYPICAL_ROWS) / 10) {
      this.spent += size * (to - from);
      return false;
    }
    if (this.costs === undefined || size > 2 * this.costs.size) this.costs = { size };
    const { costs } = this;
    const { size: heads } = store.relations[this.rule.head.relation];
    const rows = Math.max(TYPICAL_ROWS, heads);
    // Planning is dear too, so the greedy plan answers while it can.
    costs.ofRowAtMost ??= this.costOf(this.query, rows, true);
    this.spent += (to - from) * (costs.ofRow ?? costs.ofRowAtMost);
    if (costs.ofRowAtMost <= CHEAP_ROW || this.spent <= heads + (CHEAP_ROW * TYPICAL_ROWS) / 10) return false;
    costs.ofRow ??= this.costOf(this.query, rows, false);
    if (costs.ofRow <= CHEAP_ROW) return false;
    costs.ofAll ??= this.costOf(this.forward.query, 1, false) + heads;
    return this.spent > thresholds.recallFactor * costs.ofAll;
  }

  /** For each of so many driving rows. */
  private costOf(query: Query, rows: number, isGreedy: boolean): number {
    const { store, statistics, thresholds } = this.shared;
    const load = { rows, calls: 1, observations: new Observations(0), thresholds };
    return estimateCost(query, store.relations, statistics, load, isGreedy) / rows;
  }

  private *runRecalling(frame: Frame): Pausable {
    if (this.instances === undefined) {
      const head = this.shared.store.relations[this.rule.head.relation];
      const instances = new Instances(head, this.recalled.length);
      const batch = new Int32Array(BATCH * (head.arity + this.recalled.length));
      const listing = new Frame().see(frame);
      listing.sink = { batch, heights: batch, flush: (count) => instances.add(batch, count) };
      yield* this.forward.runPausably(listing);
      this.instances = instances;
    }
    frame.recall = this.instances;
    yield* this.recalling.runPausably(frame);
  }
}
