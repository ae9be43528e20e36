import type { Program, RelationId, Rule, Stratum } from "@backout/datalog/model";
import { relationsReadBy, rulesOf, subsumptionsOf, usesAutoinc } from "@backout/datalog/model";
import { Origins } from "../access/origins.js";
import { Checks } from "../check/checks.js";
import { Recomputation } from "../evaluate/recomputation.js";
import type { Machine } from "../machine.js";
import { derivingRules, isFact, orderDependence } from "../plan/rules.js";
import { Additive } from "./additive.js";
import { OrderedBounds } from "./ordered-bounds.js";
import { Triggers } from "./triggers.js";

/** A stratum that has rules, with the joins that keep it up to date. Those are made when first needed. */
export class Layer {
  readonly stratum: Stratum;
  /** The relations of earlier strata that its rules read. */
  readonly reads: readonly RelationId[];
  /** Why the stratum is no least fixpoint, if so. Unless it is additive, it can then only be recomputed. */
  readonly orderDependence: string | undefined;
  readonly additive: Additive | undefined;
  readonly usesAutoinc: boolean;
  /** What its evaluation has cost, in the watch's work, if that is known. */
  work: number | undefined;
  /** With the subsumptions. */
  private readonly rules: readonly Rule[];
  private madeChecks: Checks | undefined;
  private madeTriggers: Triggers | undefined;
  private madeRecomputation: Recomputation | undefined;

  constructor(
    private readonly program: Program,
    private readonly machine: Machine,
    readonly index: number,
  ) {
    const stratum = program.strata[index];
    const rules = [...rulesOf(program, stratum), ...subsumptionsOf(program, stratum)];
    this.rules = rules;
    const read = new Set(rules.flatMap(relationsReadBy));
    for (const id of stratum.relations) read.delete(id);
    this.stratum = stratum;
    this.reads = [...read];
    this.orderDependence = orderDependence(program, stratum);
    this.usesAutoinc = rules.some(usesAutoinc);
    this.additive = this.orderDependence && !this.usesAutoinc ? Additive.of(program, machine, stratum) : undefined;
  }

  /** The relations that its rules read under a negation or in an aggregate. */
  get doubts(): RelationId[] {
    return this.rules.flatMap(({ body }) => relationsReadBy({ body: body.filter(({ kind }) => kind !== "atom") }));
  }

  /** Whether its rules read the classes of an `eqrel`, which have other anchors in every state. */
  get readsClasses(): boolean {
    return this.rules.flatMap(relationsReadBy).some((id) => this.program.relations[id].links !== undefined);
  }

  /** For a stratum that depends on the order. Undefined where it has no bounds. */
  orderedBounds(): OrderedBounds | undefined {
    const hasClasses = this.stratum.relations.some((id) => this.program.relations[id].links !== undefined);
    return this.usesAutoinc || hasClasses ? undefined : new OrderedBounds(this.program, this.machine, this.stratum);
  }

  get knownOrGuessedWork(): number {
    return this.work ?? this.guessedWork();
  }

  get checks(): Checks {
    this.madeChecks ??= new Checks(this.program, this.machine, this.rules);
    return this.madeChecks;
  }

  get triggers(): Triggers {
    this.madeTriggers ??= new Triggers(this.program, this.machine, this.stratum, this.reads);
    this.madeTriggers.work = this.knownOrGuessedWork;
    return this.madeTriggers;
  }

  get recomputation(): Recomputation {
    this.madeRecomputation ??= new Recomputation(this.program, this.machine, this.stratum, this.checks);
    return this.madeRecomputation;
  }

  /** To call before the stratum is first evaluated. A relation's only rule is the origin of all its rows anyway, and
   * the rules of an `eqrel`'s classes have instances that leave no row. */
  keepOrigins(): void {
    const byHead = new Map<RelationId, Rule[]>(this.stratum.relations.map((id) => [id, []]));
    for (const rule of derivingRules(this.program, this.stratum))
      if (!isFact(rule) && this.program.relations[rule.head.relation].links === undefined)
        byHead.get(rule.head.relation)?.push(rule);
    for (const rules of byHead.values()) {
      for (const rule of rules.length > 1 ? rules : []) this.machine.origins.set(rule, new Origins());
    }
  }

  /** To call before any work on the stratum. */
  enter(): void {
    this.machine.epoch++;
    this.machine.watch.enter(this.stratum);
  }

  /** A row is derived some times over, and each row that a rule reads is met about once. */
  private guessedWork(): number {
    const rowsOf = (ids: readonly RelationId[]): number =>
      ids.reduce((sum, id) => sum + this.machine.store.relations[id].size, 0);
    return 10 * rowsOf(this.stratum.relations) + rowsOf(this.reads);
  }
}
