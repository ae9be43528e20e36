import { type Program, type RelationId, type RuleId, stopsAtOverflow, strataBehind } from "@backout/datalog/model";
import type { Change, Tuple, TupleRef } from "@backout/protocol";
import { type NamedChange, type NamedTuple, PRESENT, State, type Store } from "@backout/store";
import { Origins } from "./access/origins.js";
import { Pairs } from "./access/pairs.js";
import { viewOf } from "./compile/frame.js";
import { type EngineOptions, RemovalsError, type UpdateOptions } from "./engine-options.js";
import { Fixpoint } from "./evaluate/fixpoint.js";
import { flipStates, Journal, swapRanks } from "./evaluate/journal.js";
import { Watch } from "./limits/watch.js";
import { Machine } from "./machine.js";
import { maintainBest } from "./maintain/best-pass.js";
import { type BoundOptions, computeBounds } from "./maintain/bounds.js";
import { boundWithRegions, comparedSums } from "./maintain/compared-sums.js";
import { Layer } from "./maintain/layer.js";
import { Pass } from "./maintain/pass.js";
import { WiderEnd } from "./maintain/wider-end.js";
import { rankedRelations, viewsOf } from "./plan/rules.js";
import { Revision } from "./revision.js";
import { schemaOf } from "./schema.js";

/** What an evaluation leaves in the engine, beside the store. */
export interface Evaluation {
  /** The relations that are complete, by whole strata, each with how many of its first rows are facts of the program. */
  readonly programFacts: ReadonlyMap<RelationId, number>;
  /** The value that `autoinc` had after each of those strata that uses it. */
  readonly counters: readonly number[];
  /** For some of their rules, a bit for each row of the head: whether the rule may derive it. */
  readonly origins: ReadonlyMap<RuleId, Int32Array>;
  /** By relation, what the evaluation of its stratum has cost. An update that costs more derives the stratum anew. */
  readonly work?: ReadonlyMap<RelationId, number>;
  /** Is there if none of those strata has an undefined term. With `overflows`, every integer in them fits as well. */
  readonly checked?: "terms" | "overflows";
}

/** Evaluates a program on a store into `State.current`, and keeps that state up to date. One call at a time. */
export class Engine {
  /** Limits, progress and the abort signal. They may be changed between calls. */
  readonly watch: Watch;
  readonly machine: Machine;
  /** @internal Whether `evaluate` has ended. */
  isEvaluated = false;
  /**
   * @internal For the relations whose ranks are only founded: the rows below this rank still have their least, and no
   * other row has a proof that low.
   */
  leastBelow: ReadonlyMap<RelationId, number> = new Map();
  private readonly layers: readonly Layer[];
  private readonly evaluated: ReadonlySet<RelationId>;
  private readonly derived: ReadonlySet<RelationId>;
  /** Per relation, how many of its first rows are facts of the program. */
  private readonly facts: number[];
  private readonly expectsUpdates: boolean;
  private counters: readonly number[] = [];
  private areRanksSpent = false;
  /** Stands for the current state, among the ends of the revisions. */
  private state = Symbol();
  private adopted: ReadonlySet<RelationId> = new Set();
  /** The adopted strata, if their engine may have gone on where this one would stop. */
  private unchecked: readonly Layer[] = [];

  constructor(
    readonly program: Program,
    readonly store: Store,
    options: EngineOptions = {},
  ) {
    if ((program.wordSize === 64) !== (store.words !== undefined))
      throw new TypeError("the store has another word size than the program; make it with createStore");
    store.schema = schemaOf(program, store);
    this.watch = new Watch(program, store);
    this.machine = new Machine(store, this.watch, options, options.onWarning);
    this.machine.threads.count = options.threads ?? 1;
    const strata = strataBehind(program, options.relations?.map((it) => store.idOf(it)) ?? program.relations.keys());
    const evaluated = new Set(strata.flatMap((index) => program.strata[index].relations));
    // Proofs show pairs even where only an output or a rule that is not evaluated would list them.
    const unlisted = program.relations.flatMap(({ classes }, id) =>
      classes === undefined || evaluated.has(id) ? [] : [id],
    );
    for (const pairs of options.hasViews ? new Set([...viewsOf(program), ...unlisted]) : []) {
      const { classes = pairs } = program.relations[pairs];
      if (!evaluated.has(classes)) continue;
      store.views.set(pairs, new Pairs(store.relations, { pairs, classes }, this.watch));
      evaluated.add(pairs);
    }
    this.evaluated = evaluated;
    this.layers = strata
      .filter((index) => program.strata[index].rules.length > 0 && !store.views.has(program.strata[index].relations[0]))
      .map((index) => new Layer(program, this.machine, index));
    this.derived = new Set(program.rules.map(({ head }) => head.relation));
    this.expectsUpdates = options.expectsUpdates ?? true;
    this.facts = program.relations.map(() => 0);
  }

  /** Whether this engine keeps the relation. Other inputs need not be loaded. */
  evaluates(relation: RelationId): boolean {
    return this.evaluated.has(relation);
  }

  /** @internal What the evaluation has cost, in the watch's work. */
  get evaluationWork(): number {
    return this.layers.reduce((sum, layer) => sum + layer.knownOrGuessedWork, 0);
  }

  /** Whether the row is a fact of the program's text. */
  isProgramFact({ relation, row }: TupleRef): boolean {
    return row < this.facts[relation];
  }

  /**
   * Derives everything from the facts that the store holds. To call once, before all else. It throws an `EvaluationError`
   * where a plain run would stop, and so does `update`.
   */
  async evaluate(): Promise<void> {
    const { program, machine, store, watch } = this;
    const isSparse = store.relations.map((relation) => relation.count(State.current) < relation.size);
    const doubted = new Set(this.layers.flatMap(({ doubts }) => doubts));
    const fixpoint = new Fixpoint(program, machine, (id) => this.expectsUpdates || doubted.has(id));
    const counters = [...this.counters];
    const layers = this.layers.filter(({ stratum }) => !this.adopted.has(stratum.relations[0]));
    if (layers.some(({ stratum }) => stratum.relations.some((id) => store.relations[id].size > 0)))
      throw new Error("the program has been evaluated on this store");
    try {
      for (const layer of layers) {
        const { stratum, reads } = layer;
        const { work } = watch;
        layer.enter();
        for (const id of this.expectsUpdates ? rankedRelations(stratum) : []) store.relations[id].keepRanks();
        if (layer.orderDependence) {
          await this.evaluateInOrder(layer, counters);
          for (const id of stratum.relations) isSparse[id] = true;
        } else {
          if (this.expectsUpdates) layer.keepOrigins();
          const facts = await watch.pace(fixpoint.evaluate(layer, reads.some((id) => isSparse[id]) ? "all" : "none"));
          for (const [place, id] of stratum.relations.entries()) this.facts[id] = facts[place];
        }
        layer.work = watch.work - work;
        machine.profile?.stop();
      }
      await this.checkLayers(this.unchecked);
    } catch (error) {
      machine.profile?.stop();
      watch.rethrow(error);
    } finally {
      await machine.threads.stop();
    }
    this.counters = counters;
    this.isEvaluated = store.isEvaluated = true;
    for (const relation of store.relations) relation.settle();
    watch.check();
  }

  /** What another engine needs to go on from a copy of this store. */
  save(): Evaluation {
    const origins = new Map<RuleId, Int32Array>();
    for (const [id, rule] of this.program.rules.entries()) {
      const known = this.machine.origins.get(rule);
      if (known) origins.set(id, known.words);
    }
    const programFacts = new Map(Array.from(this.evaluated, (id) => [id, this.facts[id]]));
    const work = new Map(
      this.layers.flatMap(({ stratum, work }) =>
        work === undefined ? [] : stratum.relations.map((id) => [id, work] as const),
      ),
    );
    const { excused, stopsAtBadPatterns } = this.machine;
    const checked = stopsAtOverflow(this.program) ? "overflows" : "terms";
    return { programFacts, counters: this.counters, origins, work, ...(!excused && stopsAtBadPatterns && { checked }) };
  }

  /**
   * Takes strata that the store holds already as evaluated, and `evaluate` derives only the others. Of the strata that
   * use `autoinc`, they must be the first.
   */
  adopt({ programFacts, counters, origins, work, checked }: Evaluation): void {
    for (const layer of this.layers) layer.work = work?.get(layer.stratum.relations[0]);
    for (const [id, words] of origins) this.machine.origins.set(this.program.rules[id], new Origins(words));
    for (const [id, count] of programFacts) this.facts[id] = count;
    this.adopted = new Set(programFacts.keys());
    const isChecked = checked === "overflows" || (checked === "terms" && !stopsAtOverflow(this.program));
    this.unchecked = isChecked ? [] : this.layers.filter(({ stratum }) => this.adopted.has(stratum.relations[0]));
    this.counters = counters;
  }

  /**
   * @internal Does some work in states that are not quite those of a plain run. It goes on past a failure in a rule for one
   * of `excused`: an undefined term does not match there, and an integer wraps around. `Machine.excused` keeps the first.
   */
  async excusing<Result>(excused: (head: RelationId) => boolean, work: () => Promise<Result>): Promise<Result> {
    this.machine.excuses = excused;
    try {
      return await work();
    } finally {
      this.machine.excuses = undefined;
    }
  }

  /** @internal Throws if the current state has a failure, though it was excused. The engine is then of no more use. */
  async check(): Promise<void> {
    try {
      await this.checkLayers(this.layers);
    } catch (error) {
      this.watch.rethrow(error);
    } finally {
      await this.machine.threads.stop();
    }
  }

  /** Applies the changes, in order, and maintains all that depends on them. If it fails, nothing has changed. */
  async update(
    changes: readonly (NamedChange | Change)[],
    { ranks = "least", mostRemovals }: UpdateOptions = {},
  ): Promise<Revision> {
    const { store, machine } = this;
    this.requireRanks();
    const journal = new Journal(store, State.previous, State.current);
    const { deltas } = journal;
    const [from, to] = [viewOf(State.previous), viewOf(State.current)];
    const transition = { from, to, positive: deltas, negative: deltas, journal, ranks };
    const pass = new Pass(machine, this.facts, transition);
    const counters: number[] = [];
    const leastBelow = new Map(this.leastBelow);
    try {
      this.applyToFacts(changes, journal);
      for (const layer of this.layers) {
        const isRenumbered = layer.usesAutoinc && counters.at(-1) !== this.counters[counters.length - 1];
        if (!isRenumbered && !layer.reads.some((id) => deltas.has(id))) {
          if (layer.usesAutoinc) counters.push(this.counters[counters.length]);
          continue;
        }
        layer.enter();
        pass.checks = layer.checks;
        if (layer.orderDependence) {
          const isDone = await this.watch.pace(maintainBest(machine, this.facts, layer, transition));
          if (!isDone) await this.recompute(layer, counters, journal);
        } else if (await pass.maintain(layer.triggers, mostRemovals)) pass.narrow(leastBelow, layer.stratum.relations);
        else throw new RemovalsError(`the update removes more than ${mostRemovals} rows`);
        journal.close();
        machine.profile?.stop();
      }
    } catch (error) {
      journal.close();
      swapRanks(store, journal.rankChanges);
      flipStates(store, deltas, State.current);
      this.clearMarks();
      return this.watch.rethrow(error);
    } finally {
      machine.epoch++;
      await machine.threads.stop();
    }
    flipStates(store, deltas, State.previous);
    const revision = new Revision(deltas, this.state, journal.rankChanges, this.counters, this.leastBelow);
    this.state = revision.to;
    this.counters = counters;
    this.leastBelow = leastBelow;
    revision.spendsRanks = this.areRanksSpent = ranks === "spent";
    return revision;
  }

  /** @internal As an update whose effect is known already: on rows, on their ranks, and on what the engine keeps beside them. */
  replay(
    deltas: Revision["deltas"],
    rankChanges: Revision["rankChanges"] = [],
    counters = this.counters,
    leastBelow = this.leastBelow,
  ): Revision {
    const revision = new Revision(deltas, this.state, rankChanges, counters, leastBelow);
    this.toggle(revision);
    return revision;
  }

  /** Moves `State.current`, which must be at one end of the revision, to its other end. No rule is run. */
  toggle(revision: Revision): void {
    const { from, to } = revision;
    if (this.state !== from && this.state !== to)
      throw new Error("the engine is at neither end of this revision: first toggle what has come since, latest first");
    this.state = this.state === from ? to : from;
    flipStates(this.store, revision.deltas, PRESENT);
    swapRanks(this.store, revision.rankChanges);
    if (revision.spendsRanks) this.areRanksSpent = !this.areRanksSpent;
    [this.counters, revision.counters] = [revision.counters, this.counters];
    [this.leastBelow, revision.leastBelow] = [revision.leastBelow, this.leastBelow];
    this.machine.epoch++;
  }

  /**
   * Sets `State.must` and `State.may` of the `named` relations, and of what they depend on, so that whichever of the
   * `facts` hold, the result lies between the two. Gives the loose relations. Throws an `UnboundedError` where there are
   * no bounds.
   */
  async bound(
    facts: readonly (NamedTuple | Tuple)[],
    named: readonly (string | RelationId)[],
    options: BoundOptions = {},
  ): Promise<ReadonlySet<RelationId>> {
    this.requireRanks();
    const uncertain = facts.map((fact) => this.store.encodeFact(fact));
    const relations = named.map((relation) => this.store.idOf(relation));
    const layers = this.layersToBound(relations);
    try {
      const sums = options.watched ? comparedSums(this.program, layers, uncertain, options.watched) : [];
      const widerEnd = WiderEnd.suits(layers) ? options.widerEnd : undefined;
      // The first pass may overwrite the wider end.
      const loose = await boundWithRegions(this.machine, sums, (isFirst) =>
        computeBounds(this.machine, layers, this.facts, uncertain, {
          ...options,
          widerEnd: isFirst ? widerEnd : undefined,
        }),
      );
      this.machine.bounded = new Set([
        ...(this.machine.bounded ?? []),
        ...relations.filter((id) => this.store.views.has(id)),
      ]);
      return loose;
    } catch (error) {
      this.clearMarks();
      return this.watch.rethrow(error);
    } finally {
      this.machine.profile?.stop();
      this.machine.epoch++;
      await this.machine.threads.stop();
    }
  }

  /** @internal Whether the bounds of these relations have a use for `BoundOptions.widerEnd`. */
  takesWiderEnd(relations: readonly RelationId[]): boolean {
    return WiderEnd.suits(this.layersToBound(relations));
  }

  /** Throws where there are no ranks, and while a trial has spent them. */
  requireRanks(): void {
    if (!this.expectsUpdates) throw new Error("the engine has kept no ranks; leave out `expectsUpdates: false`");
    if (this.areRanksSpent) throw new Error("a trial has spent the ranks; toggle it back first");
  }

  private layersToBound(relations: readonly RelationId[]): Layer[] {
    const strata = new Set(strataBehind(this.program, relations));
    const isNumbered = this.layers.some((layer) => layer.usesAutoinc && strata.has(layer.index));
    return this.layers.filter((layer) => isNumbered || strata.has(layer.index));
  }

  private applyToFacts(changes: readonly (NamedChange | Change)[], journal: Journal): void {
    for (const change of changes) {
      const [{ op }, { relation: id, values }] = [change, this.store.encodeFact(change)];
      if (op !== "insert" && op !== "remove")
        throw new TypeError(`the op of a change is "insert" or "remove", not ${op}`);
      const relation = this.store.relations[id];
      if (this.derived.has(id)) throw new Error(`${this.program.relations[id].name} holds no facts`);
      const row = op === "insert" ? relation.add(values, 0) : relation.find(values);
      if (row < 0) continue;
      journal.of(id).touch(row);
      relation.state[row] = (relation.state[row] & ~State.current) | (op === "insert" ? State.current : 0);
    }
    journal.close();
  }

  /** Where order decides, only the rounds can tell. */
  private async checkLayers(layers: readonly Layer[]): Promise<void> {
    const numbered = this.layers.filter(({ usesAutoinc }) => usesAutoinc);
    for (const layer of layers) {
      if (!layer.checks.judge()) continue;
      layer.enter();
      if (layer.orderDependence) await this.evaluateInOrder(layer, this.counters.slice(0, numbered.indexOf(layer)));
      else await this.watch.pace(layer.checks.all());
      this.machine.profile?.stop();
    }
  }

  private async evaluateInOrder(layer: Layer, counters: number[]): Promise<void> {
    await this.recompute(layer, counters);
    for (const id of layer.stratum.relations) {
      this.store.relations[id].clearState(State.queued);
      this.store.relations[id].copyState(State.current, State.previous);
    }
  }

  private async recompute(layer: Layer, counters: number[], journal?: Journal): Promise<void> {
    const { runtime } = this.machine;
    runtime.counter = counters.at(-1) ?? 0;
    await layer.recomputation.run(journal);
    if (layer.usesAutoinc) counters.push(runtime.counter);
  }

  /** An interrupted pass leaves rows marked that no journal lists. */
  private clearMarks(): void {
    for (const relation of this.store.relations) relation.clearState(State.queued | State.suspect);
  }
}
