import type { Literal, Programs, RelationId, Rule, RuleId, Stratum } from "@backout/datalog/model";
import type { Engine } from "@backout/evaluator";
import { orderDependence } from "@backout/evaluator/rules";
import type { Place } from "@backout/facts";
import type { Change, Side, TupleRef } from "@backout/protocol";
import type { Provenance } from "@backout/provenance";
import type { StateBits } from "@backout/store";
import { type Bindings, Matches } from "./matches.js";

/** An engine that has been through an update. */
export interface Explained {
  readonly engine: Engine;
  readonly provenance: Provenance;
  /** Without it, proofs follow the ranks as they are. */
  readonly lowest?: ReturnType<Provenance["lowestProofs"]>;
  readonly changes: readonly Change[];
  /** By change, where it is written. */
  readonly positions?: ReadonlyMap<number, Place>;
  /** The hidden relations whose tuples put changed rules in force, and tell how `ord` numbers. */
  readonly guard: RelationId | undefined;
  readonly numbering: RelationId | undefined;
  /** By the guard's value. */
  readonly ruleChanges: Programs["ruleChanges"];
  /** Under magic sets, the literals of a rule that must have matched before each of the others can be judged. */
  prerequisitesOf?(rule: Rule, head: Bindings): ReadonlyMap<Literal, readonly Literal[]>;
}

/** The two states that an explanation compares. */
export interface Sides {
  readonly bits: Readonly<Record<Side, StateBits>>;
  /** Does some work while that side is the current state. Only there do ranks describe it. */
  visit<Result>(side: Side, work: () => Promise<Result>): Promise<Result>;
}

export type Truth = Record<Side, boolean>;

/** The two states that an explanation compares, in the terms of the source: a hidden relation stands for the one it was made from. */
export class Scene {
  readonly matches: Matches;
  private readonly visibleIds: readonly RelationId[];
  private readonly orderings: ReadonlyMap<Stratum, string | undefined>;
  private readonly changeOfRow = new Map<string, number>();

  constructor(
    readonly subject: Explained,
    readonly sides: Sides,
  ) {
    const { program, store } = subject.engine;
    this.matches = new Matches(subject.engine);
    const ids = new Map(program.relations.map(({ name, isFormer }, id) => [`${isFormer} ${name}`, id]));
    this.visibleIds = program.relations.map(
      ({ name, isFormer }, id) => ids.get(`${isFormer} ${name.split("@")[0]}`) ?? id,
    );
    this.orderings = new Map(program.strata.map((stratum) => [stratum, orderDependence(program, stratum)]));
    for (const [at, { relation, values }] of subject.changes.entries()) {
      this.changeOfRow.set(`${relation} ${store.relations[relation].find(values)}`, at);
    }
  }

  /** The bindings of a rule, with the numbering that one side has in place of their own. */
  numberedAs(side: Side, { body }: Rule, values: Bindings): Bindings {
    const last = body.at(-1);
    if (last?.kind !== "atom" || last.relation !== this.subject.numbering || last.terms[0].kind !== "variable")
      return values;
    const relation = this.subject.engine.store.relations[last.relation];
    return Object.assign([...values], {
      [last.terms[0].id]: relation.value(relation.rows(this.sides.bits[side])[0], 0),
    });
  }

  visibleRelation(relation: RelationId): RelationId {
    return this.visibleIds[relation];
  }

  rulesFor(relation: RelationId): readonly RuleId[] {
    return this.subject.provenance.book.rulesFor(relation);
  }

  /** The rules of the source whose head is the relation. Those of an `eqrel` derive into its hidden base. */
  writtenRulesFor(relation: RelationId): Rule[] {
    const { rules, relations } = this.subject.engine.program;
    const written = rules.filter(({ head, text }) => text !== "" && this.visibleIds[head.relation] === relation);
    const isOld = ({ head }: Rule): boolean => relations[head.relation].name.includes("@before");
    const current = new Set(written.filter((rule) => !isOld(rule)).map(({ text }) => text));
    return written.filter((rule) => !isOld(rule) || !current.has(rule.text));
  }

  /** Where the two programs cannot share a relation, the rule by which it has the tuples of one side's copy. */
  copyingRule(relation: RelationId, side: Side): Rule | undefined {
    const { rules } = this.subject.engine.program;
    const first = this.rulesFor(relation)
      .slice(0, 2)
      .map((id) => rules[id]);
    return first.find(({ text, body: [copy, guard] }) => {
      const tuple =
        text === "" && copy?.kind === "atom" && this.isCopy(copy.relation) && guard && this.guardTuple(guard);
      return tuple && this.holds(tuple, side) === (guard.kind === "atom");
    });
  }

  /** That copy, or else the relation. */
  copyOf(relation: RelationId, side: Side): RelationId {
    const copy = this.copyingRule(relation, side)?.body[0];
    return copy?.kind === "atom" ? copy.relation : relation;
  }

  isEquivalence(relation: RelationId): boolean {
    return this.rulesFor(this.copyOf(relation, "after")).some((id) => {
      const { text, body } = this.subject.engine.program.rules[id];
      return text === "" && body.filter((literal) => !this.guardTuple(literal)).length > 1;
    });
  }

  isCopy(relation: RelationId): boolean {
    return /@(before|after)$/.test(this.subject.engine.program.relations[relation].name);
  }

  /** Whether a literal is the guard of a change that is not the rule's own. */
  isTiedGuard(rule: Rule, literal: Literal): boolean {
    if (!("relation" in literal) || literal.relation !== this.subject.guard) return false;
    const [change] = literal.terms;
    return change.kind === "constant" && this.subject.ruleChanges[change.bits].text !== rule.text;
  }

  /** The tuple that a literal tests, if it is a guard. */
  guardTuple(literal: Literal): TupleRef | undefined {
    if (!("relation" in literal) || literal.relation !== this.subject.guard) return undefined;
    const { relation, terms } = literal;
    const change = terms[0].kind === "constant" ? terms[0].bits : -1;
    return { relation, row: this.subject.engine.store.relations[relation].find([change]) };
  }

  stratumOf(relation: RelationId): Stratum {
    return this.subject.provenance.book.stratumOf(relation);
  }

  /** What makes the relation depend on the order of evaluation, if anything does. */
  orderingOf(relation: RelationId): string | undefined {
    return this.orderings.get(this.stratumOf(relation));
  }

  valuesOf({ relation, row }: TupleRef): number[] {
    return this.subject.engine.store.relations[relation].tuple(row);
  }

  /** The tuple with the same values in another relation. Its row is -1 if no state has had it. */
  twinIn(relation: RelationId, tuple: TupleRef): TupleRef {
    if (relation === tuple.relation) return tuple;
    return this.tupleWith(relation, this.valuesOf(tuple));
  }

  tupleWith(relation: RelationId, values: readonly number[]): TupleRef {
    const { store } = this.subject.engine;
    store.views.get(relation)?.expose(values);
    return { relation, row: store.relations[relation].find(values) };
  }

  holds({ relation, row }: TupleRef, side: Side): boolean {
    return row >= 0 && (this.subject.engine.store.relations[relation].state[row] & this.sides.bits[side]) !== 0;
  }

  truthOf(tuple: TupleRef): Truth {
    return { before: this.holds(tuple, "before"), after: this.holds(tuple, "after") };
  }

  /** The change that this row of facts is, if the two states differ by it. */
  changeAt(tuple: TupleRef): number | undefined {
    if (this.holds(tuple, "before") === this.holds(tuple, "after")) return undefined;
    return this.changeOfRow.get(`${tuple.relation} ${tuple.row}`);
  }

  /** The atom that a projection was made from, with `omitted` in the columns that it lacks. Others stay as they are. */
  unprojected<Item>(relation: RelationId, items: readonly Item[], omitted: Item): readonly Item[] {
    const { relations, rules } = this.subject.engine.program;
    if (items.length === relations[this.visibleIds[relation]].attributes.length) return items;
    const [source] = rules[this.rulesFor(relation)[0]].body;
    return source.kind === "atom" ? source.terms.map((it) => (it.kind === "variable" ? items[it.id] : omitted)) : items;
  }
}
