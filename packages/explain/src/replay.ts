import { type Atom, InputError, type Literal, type Rule, someTermWithin } from "@backout/datalog/model";
import { matchedBody, readyLiterals, variablesOf } from "@backout/evaluator/rules";
import type { Side, TupleRef } from "@backout/protocol";
import { rowsMatching } from "@backout/store";
import { asWritten, termNamedBy } from "./literal-text.js";
import { argumentValue, type Bindings, boundIn, type Match, unify } from "./matches.js";
import { nextMove } from "./moves.js";
import type { Scene } from "./scene.js";

/** How far a rule comes with the head and the premises of another rule's instance. */
export interface Replay extends Match {
  readonly rule: Rule;
  /** How many of its atoms are premises of that instance. They are assumed, and are not among `matched`. */
  readonly kept: number;
  /** The other literals that hold together, in source order. `premises` has the tuple of each atom among them. */
  readonly matched: readonly Literal[];
  /** Those that then fail. It is the head alone, if that cannot be the tuple. */
  readonly unmet: readonly Literal[];
  /** Whether every literal was judged. */
  readonly isWhole: boolean;
}

/** Runs one version of a rule on what the other has matched. It reads only the two states' bits, so either may be current. */
export class Replays {
  constructor(private readonly scene: Scene) {}

  /** Undefined if the rule is not in force on that side. */
  of(rule: Rule, head: readonly number[], premises: readonly TupleRef[], side: Side): Replay | undefined {
    const { scene } = this;
    const body = matchedBody(rule);
    // The guards and the numbering for `ord` are those of the side.
    const given = body.filter((literal) => !this.isShown(literal));
    const setting = scene.matches.first(given, [], scene.sides.bits[side], rule.position);
    if (setting === undefined) return undefined;
    const fitted = unify(scene.subject.engine.store, rule.head.terms, head, setting.values);
    const { values, kept } = this.withPremises(rule, fitted ?? setting.values, premises, side);
    const start = { rule, kept: kept.size, values, premises: [], matched: [] };
    if (fitted === undefined) return { ...start, unmet: [rule.head], isWhole: true };
    const met = [...given, ...[...kept].flatMap(([atom, tuple]) => (scene.holds(tuple, side) ? [atom] : []))];
    const left = body.filter((literal) => !given.includes(literal) && !kept.has(literal));
    return { ...start, ...this.judge(rule, left, values, met, side) };
  }

  /** Whether the source has it, or a term that it names. */
  isShown(literal: Literal): boolean {
    const { guard, numbering } = this.scene.subject;
    return !("relation" in literal) || (literal.relation !== guard && literal.relation !== numbering);
  }

  /** A tuple of one side that matches an atom of the source. */
  tupleFor(rule: Rule, atom: Atom, values: Bindings, side: Side): TupleRef | undefined {
    const { scene } = this;
    const { store } = scene.subject.engine;
    const relation = scene.visibleRelation(atom.relation);
    const pattern = { relation, values: atom.terms.map((term) => argumentValue(store, term, values)) };
    for (const row of rowsMatching(store, pattern, scene.sides.bits[side])) {
      const fitted = unify(store, atom.terms, scene.valuesOf({ relation, row }), values);
      const terms = fitted && readyLiterals(this.termsIn(rule), boundIn(fitted)).ready;
      if (terms && this.first(rule, terms, fitted, side)) return { relation, row };
    }
    return undefined;
  }

  /** Gives each atom a premise that fits it, if there is one. The atoms with most values choose first, and each prefers its own place. */
  private withPremises(
    rule: Rule,
    given: Bindings,
    premises: readonly TupleRef[],
    side: Side,
  ): { values: Bindings; kept: Map<Literal, TupleRef> } {
    const { scene } = this;
    const { store } = scene.subject.engine;
    // The anchors of an `eqrel` may be others in the other state.
    const atoms = rule.body.filter((it): it is Atom => it.kind === "atom" && !it.written && this.isShown(it));
    const [kept, free] = [new Map<Literal, TupleRef>(), [...premises]];
    const sourceOf = (id: number): number => (scene.isCopy(id) ? scene.visibleRelation(id) : id);
    let values = this.withTerms(rule, given, side);
    const known = ({ terms }: Atom): number =>
      terms.filter((it) => argumentValue(store, it, values) !== undefined).length;
    while (atoms.length > 0) {
      const atom = atoms.reduce((most, next) => (known(next) > known(most) ? next : most));
      atoms.splice(atoms.indexOf(atom), 1);
      const fit = (tuple: TupleRef): Bindings | undefined =>
        sourceOf(tuple.relation) === sourceOf(atom.relation)
          ? unify(store, atom.terms, scene.valuesOf(tuple), values)
          : undefined;
      const premise = free.find(fit) ?? premises.find(fit);
      if (premise === undefined) continue;
      if (free.includes(premise)) free.splice(free.indexOf(premise), 1);
      kept.set(atom, scene.twinIn(atom.relation, premise));
      values = this.withTerms(rule, fit(premise) as Bindings, side);
    }
    return { values, kept };
  }

  /** With the values that nested terms give, as far as they agree. */
  private withTerms(rule: Rule, given: Bindings, side: Side): Bindings {
    let values = given;
    for (let count = -1; count < boundIn(values).length; ) {
      count = boundIn(values).length;
      for (const term of this.termsIn(rule)) {
        const isOpen = variablesOf(term).some((id) => values[id] === undefined);
        if (isOpen && readyLiterals([term], boundIn(values)).ready.length > 0)
          values = this.first(rule, [term], values, side)?.values ?? values;
      }
    }
    return values;
  }

  /** The literals that name nested terms. A functor may rely on the rule's other literals, so none is called for them. */
  private termsIn(rule: Rule): Literal[] {
    return matchedBody(rule).filter((literal) => termNamedBy(rule, literal) !== undefined && !callsFunctor([literal]));
  }

  /** Matches the literals one by one, and passes over each that fails. `met` are the rule's others that hold on that side. */
  private judge(
    rule: Rule,
    literals: readonly Literal[],
    given: Bindings,
    met: readonly Literal[],
    side: Side,
  ): Omit<Replay, "rule" | "kept"> {
    const { engine, prerequisitesOf } = this.scene.subject;
    const head = rule.head.terms.map((term) => argumentValue(engine.store, term, given));
    const prerequisites = prerequisitesOf?.(rule, head);
    const unmet: Literal[] = [];
    let [left, matched] = [literals, [] as readonly Literal[]];
    let match: Match = { values: given, premises: [] };
    const extend = (more: readonly Literal[]): boolean => {
      const longer = literals.filter((literal) => matched.includes(literal) || more.includes(literal));
      const found = this.first(rule, longer, given, side);
      if (found) [matched, match] = [longer, found];
      return found !== undefined;
    };
    const isDue = (literal: Literal): boolean =>
      (unmet.length === 0 || !callsFunctor([literal])) &&
      (prerequisites?.get(literal) ?? []).every((it) => met.includes(it) || matched.includes(it));
    for (;;) {
      const move = nextMove(engine, rule, left.filter(isDue), boundIn(match.values));
      if (move === undefined) return { ...match, matched, unmet, isWhole: left.length === 0 };
      // An atom on an `eqrel` may have become two, which fail as one.
      const whole = left.filter((it) => move.literals.includes(it) || asWritten(it) === asWritten(move.literal));
      left = left.filter((literal) => !whole.includes(literal));
      if (extend(whole)) continue;
      unmet.push(move.literal);
      const terms = move.literals.filter((literal) => literal !== move.literal);
      extend(readyLiterals(terms, boundIn(match.values)).ready);
    }
  }

  private first(rule: Rule, body: readonly Literal[], given: Bindings, side: Side): Match | undefined {
    try {
      return this.scene.matches.first(body, given, this.scene.sides.bits[side], rule.position);
    } catch (error) {
      // A functor may refuse values that no evaluation would give it.
      if (error instanceof InputError) return undefined;
      throw error;
    }
  }
}

function callsFunctor(literals: readonly Literal[]): boolean {
  return someTermWithin(literals, ({ kind }) => kind === "call");
}
