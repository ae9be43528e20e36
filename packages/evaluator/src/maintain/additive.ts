import { isDeepStrictEqual } from "node:util";
import type { Atom, Literal, Program, RelationId, Rule, Stratum, Term, TypeId } from "@backout/datalog/model";
import { rulesOf } from "@backout/datalog/model";
import { bitsToNumber } from "@backout/datalog/numbers";
import type { Interval } from "../access/extent.js";
import { type Columns, Intervals } from "../check/intervals.js";
import { Splitter } from "../check/parts.js";
import { onlyRankingOf, type Ranking } from "../evaluate/best-rows.js";
import type { Machine } from "../machine.js";
import { variablesOf, variablesOfTerms } from "../plan/query.js";
import { atomsOn, rankedRelations, wholeQuery } from "../plan/rules.js";
import { Trigger } from "./triggers.js";

/** The terms that a rule adds to the value of its premise. For a rule with no premise in the stratum, the value itself. */
interface Sum {
  readonly rule: Rule;
  readonly isBase: boolean;
  readonly terms: readonly Term[];
}

const NO_CONCERNS = { terms: false, overflows: false, patterns: false };
/** With 64 bits, the int32s from the first of these up to the second only name words. */
const [FIRST_WIDE, LEAST_PLAIN] = [-(2 ** 31), -(2 ** 30)];

/**
 * A stratum of one relation that keeps each group's best, as shortest paths and connected components do. Each rule has at most
 * one premise in it, adds something or nothing to that one's value, and asks no more of the value than to be good enough.
 *
 * A better premise then gives a better head. So in every order of derivation a run ends with the best of all that the rules
 * derive without the subsumption, and those rows are derived from each other alone. That fails if a sum wraps around, even in a
 * tuple that is subsumed later.
 */
export class Additive {
  /** Per rule, the instances whose heads are in the groups of some driving rows. */
  readonly byGroup: readonly Trigger[];
  private wordsSeen = 0;
  private widest = 2 ** 31;

  private constructor(
    private readonly program: Program,
    private readonly machine: Machine,
    stratum: Stratum,
    readonly id: RelationId,
    readonly ranking: Ranking,
    private readonly sums: readonly Sum[],
  ) {
    this.byGroup = sums.map(({ rule }) => {
      const terms = rule.head.terms.map((term, at) =>
        ranking.key.includes(at) ? term : ({ kind: "wildcard" } as const),
      );
      return new Trigger(machine, rule, id, () => ({
        ...wholeQuery(rule, rankedRelations(stratum), "all", stratum.recursive),
        driver: { role: "hint", relation: id, terms },
      }));
    });
  }

  /** Undefined unless the stratum is of that kind. */
  static of(program: Program, machine: Machine, stratum: Stratum): Additive | undefined {
    const [id, ...others] = stratum.relations;
    const { choices, sizeLimit, attributes } = program.relations[id];
    const ranking = onlyRankingOf(program, id);
    if (!ranking || ranking.type === "float" || others.length > 0 || choices.length > 0 || sizeLimit !== undefined)
      return undefined;
    // Of two tuples that subsume each other, the one that comes first stays.
    if (!ranking.isStrict && ranking.key.length + 1 < attributes.length) return undefined;
    const sums = rulesOf(program, stratum).map((rule) => sumOf(rule, ranking, attributes[ranking.column].type));
    return sums.every((sum) => sum !== undefined)
      ? new Additive(program, machine, stratum, id, ranking, sums)
      : undefined;
  }

  /**
   * Whether no sum wraps around in a run on any facts that the store has rows for. Such a run meets no group twice in a chain of
   * derivations, unless a cycle improves its values without end, and that leaves ever larger values in the store.
   */
  cannotWrap(): boolean {
    const { program, machine, ranking, sums, id } = this;
    if (sums.every(({ isBase, terms }) => isBase || terms.length === 0)) return true;
    const columns: Columns = {
      runtime: machine.runtime,
      intervalOf(relation, column) {
        const extent = machine.extentOf(relation, column);
        extent.extend();
        return extent.interval;
      },
    };
    const isWide = machine.store.words !== undefined && ranking.type === "number";
    const sizeOf = ([low, high]: Interval, isStored: boolean): number => {
      if (low >= (ranking.type === "unsigned" ? 0 : LEAST_PLAIN)) return Math.max(0, -low, high);
      return isWide && isStored ? this.widestWord() : Number.POSITIVE_INFINITY;
    };
    let [start, step] = [sizeOf(columns.intervalOf(id, ranking.column), true), 0];
    for (const { rule, isBase, terms } of sums) {
      const parts = new Splitter(rule.variables.length, NO_CONCERNS, program.relations).split(rule.body, []);
      const intervals = new Intervals(columns, parts, []);
      const stored = rule.body.flatMap((it) => (it.kind === "atom" ? variablesOf(it) : []));
      const isStored = (term: Term): boolean => term.kind === "variable" && stored.includes(term.id);
      const size = terms.reduce((sum, term) => sum + sizeOf(intervals.term(term), isStored(term)), 0);
      if (isBase) start = Math.max(start, size);
      else step = Math.max(step, size);
    }
    const index = machine.store.relations[id].index(ranking.key);
    index.extend();
    return start + (index.groups + 1) * step < (machine.store.words ? 2 ** 62 : 2 ** 31);
  }

  /** No word of 64 bits in the store is further from 0. */
  private widestWord(): number {
    const { words } = this.machine.store;
    for (; this.wordsSeen < (words?.size ?? 0); this.wordsSeen++)
      this.widest = Math.max(this.widest, Math.abs(bitsToNumber("number", FIRST_WIDE + this.wordsSeen, words)));
    return this.widest;
  }
}

/** Undefined unless the rule has at most one premise of its head's relation, and only adds to that one's value or caps it. */
function sumOf(rule: Rule, { key, column, type, sign }: Ranking, typeId: TypeId): Sum | undefined {
  const [at, ...others] = atomsOn(rule, [rule.head.relation]);
  const to = rule.head.terms[column] as Term;
  if (at === undefined) return { rule, isBase: true, terms: [to] };
  const { terms } = rule.body[at] as Atom;
  const from = terms[column];
  if (others.length > 0 || from.kind !== "variable" || to.kind !== "variable") return undefined;
  const is = (term: Term, id: number): boolean => term.kind === "variable" && term.id === id;
  const addendsOf = (term: Term): Term[] | undefined => {
    if (term.kind !== "operation") return is(term, from.id) ? [] : undefined;
    const isSum = term.operator === "+";
    if (term.type !== type || !(isSum || (term.operator === "-" && type === "number"))) return undefined;
    const [a, b] = term.operands;
    return addendsOf(a)?.concat(b) ?? (isSum ? addendsOf(b)?.concat(a) : undefined);
  };
  const valueIn = (it: Literal): Term | undefined => {
    if (it.kind !== "equality" || from.id === to.id) return undefined;
    return is(it.left, to.id) ? it.right : is(it.right, to.id) ? it.left : undefined;
  };
  const equality = rule.body.find(valueIn);
  const value = (equality && valueIn(equality)) ?? to;
  const addends = addendsOf(value);

  // A better premise may have other witnesses, so nothing may read those either.
  const own = variablesOfTerms(terms.filter((_, place) => !key.includes(place)));
  const hidden = new Set([...own, to.id]);
  const reads = (ids: readonly number[]): boolean => ids.some((id) => hidden.has(id));
  const isCap = (it: Literal): boolean => {
    if (it.kind !== "comparison" || !/^[<>]/.test(it.operator) || it.type !== typeId) return false;
    const [better, worse] = it.operator.startsWith("<") === sign > 0 ? [it.left, it.right] : [it.right, it.left];
    return [from, to, value].some((term) => isDeepStrictEqual(term, better)) && !reads(variablesOfTerms([worse]));
  };
  const isAdditive =
    addends !== undefined &&
    terms.every(({ kind }, place) => key.includes(place) || kind === "variable" || kind === "wildcard") &&
    new Set(own).size === own.length &&
    (from.id === to.id || !own.includes(to.id)) &&
    !reads(
      variablesOfTerms([...key.map((place) => terms[place]), ...rule.head.terms.toSpliced(column, 1), ...addends]),
    ) &&
    rule.body.every((it, place) => place === at || it === equality || isCap(it) || !reads(variablesOf(it)));
  return isAdditive ? { rule, isBase: false, terms: addends } : undefined;
}
