import type { Atom, Literal, Program, Rule, Term } from "@backout/datalog/model";
import { bitsToNumber } from "@backout/datalog/numbers";
import { Relation, type Store } from "@backout/store";
import type { WholeRanking } from "../evaluate/best-rows.js";
import { variablesOf, variablesOfTerms } from "../plan/query.js";
import { atomsOn } from "../plan/rules.js";

/**
 * For a recursion of shortest paths: per group, a value that it reaches whichever changes are applied.
 *
 * Where each rule adds to the value of one premise and asks nothing else of it, a better premise gives a better head. A run
 * then ends with each group's least value, derived through least values alone, so `may` can do without any tuple above its
 * group's ceiling. That fails if a sum wraps around, even in a tuple that is subsumed later.
 */
export class Ceilings {
  private readonly groups: Relation;
  private readonly ceilings: number[] = [];
  private greatestValue = 0;
  private greatestStep = 0;

  private constructor(
    private readonly store: Store,
    private readonly ranking: WholeRanking,
    /** The rules without their upper bounds on the value. A step that those turn away can pass once its sum wraps around. */
    readonly uncapped: readonly Rule[],
  ) {
    this.groups = new Relation(ranking.key.length);
  }

  /** For the rules of a recursion's only relation. Undefined unless they are of that kind. */
  static of(program: Program, store: Store, rules: readonly Rule[], ranking: WholeRanking): Ceilings | undefined {
    const { choices, sizeLimit, attributes } = program.relations[rules[0].head.relation];
    const areTiesKept = ranking.isStrict || ranking.key.length + 1 === attributes.length;
    const isPlain = choices.length === 0 && sizeLimit === undefined && ranking.sign === 1 && areTiesKept;
    const uncapped = rules.flatMap((rule) => withoutCaps(rule, ranking) ?? []);
    return isPlain && uncapped.length === rules.length ? new Ceilings(store, ranking, uncapped) : undefined;
  }

  /** Takes a head that must be derived, and tells whether it is the best of its group so far. */
  lower(head: Int32Array): boolean {
    const [group, value] = [this.groups.add(this.keyOf(head)), this.valueOf(head[this.ranking.column])];
    if (value >= (this.ceilings[group] ?? Number.POSITIVE_INFINITY)) return false;
    this.ceilings[group] = value;
    return true;
  }

  /** Takes a head that may be derived, and tells whether some run may end with it. */
  admits(head: Int32Array): boolean {
    const ceiling = this.ceilings[this.groups.find(this.keyOf(head))] ?? Number.POSITIVE_INFINITY;
    return this.valueOf(head[this.ranking.column]) <= ceiling;
  }

  /** Takes a head that a rule without its caps derives from `may`, with its premise's value. */
  measure(head: Int32Array, premise: number | undefined): void {
    const value = this.valueOf(head[this.ranking.column]);
    this.greatestValue = Math.max(this.greatestValue, Math.abs(value));
    if (premise !== undefined) this.greatestStep = Math.max(this.greatestStep, value - this.valueOf(premise));
  }

  /** Whether no chain through so many groups can wrap around, by the steps that `measure` has seen. */
  areSafeFor(groups: number): boolean {
    return this.greatestValue + (groups + 1) * this.greatestStep < (this.store.words ? 2 ** 52 : 2 ** 31);
  }

  private keyOf(head: Int32Array): number[] {
    return this.ranking.key.map((column) => head[column]);
  }

  private valueOf(bits: number): number {
    return bitsToNumber(this.ranking.type, bits, this.store.words);
  }
}

/** Undefined unless the rule has at most one premise of its head's relation, and only adds to that one's value or caps it. */
function withoutCaps(rule: Rule, { key, column, type }: WholeRanking): Rule | undefined {
  const [at, ...others] = atomsOn(rule, [rule.head.relation]);
  if (at === undefined) return rule;
  const { terms } = rule.body[at] as Atom;
  const [from, to] = [terms[column], rule.head.terms[column]];
  if (others.length > 0 || from.kind !== "variable" || to.kind !== "variable") return undefined;
  const is = (term: Term, id: number): boolean => term.kind === "variable" && term.id === id;
  const addsTo = (term: Term): boolean =>
    is(term, from.id) ||
    (term.kind === "operation" && term.operator === "+" && term.type === type && term.operands.some(addsTo));
  const isSum = (it: Literal): boolean =>
    it.kind === "equality" &&
    ((is(it.left, to.id) && addsTo(it.right)) || (is(it.right, to.id) && addsTo(it.left))) &&
    variablesOf(it).filter((id) => id === from.id || id === to.id).length === 2;
  const sum = from.id === to.id ? undefined : rule.body.find(isSum);
  if (from.id !== to.id && sum === undefined) return undefined;

  // A better premise may have other witnesses, so nothing may read those either.
  const own = variablesOfTerms(terms.filter((_, place) => !key.includes(place)));
  const hidden = new Set([...own, to.id]);
  const reads = (ids: readonly number[]): boolean => ids.some((id) => hidden.has(id));
  const isCap = (it: Literal): boolean => {
    if (it.kind !== "comparison" || !/^[<>]/.test(it.operator) || it.type !== ["number", "unsigned"].indexOf(type))
      return false;
    const [less, more] = it.operator.startsWith("<") ? [it.left, it.right] : [it.right, it.left];
    return (is(less, from.id) || is(less, to.id)) && !reads(variablesOfTerms([more]));
  };
  const isAdditive =
    terms.every(({ kind }, place) => key.includes(place) || kind === "variable" || kind === "wildcard") &&
    new Set(own).size === own.length &&
    !reads(variablesOfTerms([...key.map((place) => terms[place]), ...rule.head.terms.toSpliced(column, 1)])) &&
    (sum === undefined || variablesOf(sum).filter((id) => hidden.has(id)).length === 2) &&
    rule.body.every((it, place) => place === at || it === sum || isCap(it) || !reads(variablesOf(it)));
  return isAdditive ? { ...rule, body: rule.body.filter((it) => !isCap(it)) } : undefined;
}
