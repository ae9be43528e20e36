import type { Literal, Negation, VariableId } from "@backout/datalog/model";
import { readyLiterals, variablesOf } from "@backout/evaluator/rules";
import { asWritten, isWritten, termNamedBy } from "../literal-text.js";
import { boundIn, type Match } from "../matches.js";
import { nextMove } from "../moves.js";
import type { Scene } from "../scene.js";
import type { Guesses } from "./guesses.js";
import { patternOf, type Question, readOf } from "./patterns.js";
import { type Queries, UNKNOWN } from "./queries.js";

/** The literals of a body that hold together, and the literals that then fail. What needs their values is not judged. */
export interface Miss extends Match {
  readonly question: Question;
  /** In source order. `premises` has the tuple of each atom among them. */
  readonly matched: readonly Literal[];
  /** Empty if the whole body holds. */
  readonly unmet: readonly Literal[];
  /** How many of the matched atoms a chain of shared variables ties to what was asked, and how many not. */
  readonly tied: number;
  readonly loose: number;
  /** A loose atom is of the rule's own recursion. Any tuple of that would do, so nothing suggests this one. */
  readonly isShortcut: boolean;
  /** Whether atoms or negations are left unjudged. */
  readonly isPartial: boolean;
}

/** Which literals match and which fail, whatever the values. */
interface Split {
  readonly matched: readonly Literal[];
  readonly unmet: readonly Literal[];
  /** Those of `unmet` that were never tried. */
  readonly skipped: readonly Literal[];
  /** How far it had come at each of the others. */
  readonly stops: readonly { readonly matched: readonly Literal[]; readonly literal: Literal }[];
  readonly match: Match;
}

const MOST_SPLITS = 16;
const MOST_SKIPPED = 3;
const MOST_UNMET = 8;
/** Of the matches of one split: how many are looked at, and how many are kept. */
const MOST_SEEN = 64;
const MOST_KEPT = { tied: 8, loose: 2 };

/**
 * Finds the ways in which a body nearly holds. Its literals are matched one by one, and one that fails is passed over. A
 * literal may fail only for the values that an earlier one gave, so each of those is left out in turn as well.
 */
export class Misses {
  private readonly opposites = new Map<Literal, Negation>();

  constructor(
    private readonly scene: Scene,
    private readonly queries: Queries,
    private readonly guesses: Guesses,
  ) {}

  /**
   * The first is where the body fails in its own order. With `wantsAnother`, the matches that the body has do not count. With
   * `isOwed`, the budget does not apply until the first literal has failed.
   */
  of(question: Question, { wantsAnother = false, isOwed = false }): Miss[] {
    const first = this.split(question, [], isOwed);
    if (first === undefined) return [];
    const plain = this.missOf(question, first.matched, first.unmet, first.match);
    if (first.unmet.length === 0 && !wantsAnother) return [plain];
    const splits = this.splitsAfter(question, first);
    const fewest = Math.min(...splits.filter((it) => this.isMendable(it)).map(({ unmet }) => unmet.length));
    const misses = splits
      .filter((it) => this.isMendable(it) && it.unmet.length <= fewest + 1)
      .flatMap((split) => this.missesOf(question, split, wantsAnother));
    const isCovered = first.unmet.length === 0 || misses.some(({ unmet }) => unmet === first.unmet);
    return [...(isCovered ? [] : [plain]), ...this.openEnded(question, first), ...misses];
  }

  /** Whether a change of facts can make the literal hold or fail. */
  isOpen(literal: Literal): boolean {
    if (literal.kind === "aggregate") return true;
    const { guard, numbering } = this.scene.subject;
    return "relation" in literal && literal.relation !== guard && literal.relation !== numbering;
  }

  private isMendable({ unmet }: Split): boolean {
    return unmet.length > 0 && unmet.every((literal) => this.isOpen(literal));
  }

  private splitsAfter(question: Question, first: Split): Split[] {
    const splits = [first];
    const nameOf = (literals: readonly Literal[]): string =>
      String(literals.map((it) => question.body.findIndex((other) => asWritten(other) === asWritten(it))).sort());
    const [tried, found] = [new Set<string>(), new Set([nameOf(first.unmet)])];
    for (const split of splits) {
      if (split !== first && (this.isMendable(split) || split.skipped.length === MOST_SKIPPED)) continue;
      for (const suspect of this.suspectsIn(question, split)) {
        const skipped = [...split.skipped, suspect];
        if (tried.size === MOST_SPLITS || tried.has(nameOf(skipped))) continue;
        tried.add(nameOf(skipped));
        const other = this.split(question, skipped, false);
        if (other === undefined || found.has(nameOf(other.unmet))) continue;
        found.add(nameOf(other.unmet));
        splits.push(other);
      }
    }
    return splits;
  }

  /** The matched literals that gave the values on which another failed. */
  private suspectsIn({ given }: Question, { matched, unmet, stops }: Split): Literal[] {
    const free = (literal: Literal): VariableId[] => variablesOf(literal).filter((id) => given[id] === undefined);
    const suspects =
      unmet.length === 0 ? matched : stops.flatMap((stop) => reachedFrom(free(stop.literal), stop.matched, free));
    return [...new Set(suspects)].filter((literal) => this.isOpen(literal));
  }

  private split(question: Question, skipped: readonly Literal[], isOwed: boolean): Split | undefined {
    const { rule, body, given, prerequisites } = question;
    const [unmet, stops] = [[...skipped], [] as Split["stops"][number][]];
    let matched: readonly Literal[] = [];
    let match: Match = { values: given, premises: [] };
    const isDue = (literal: Literal): boolean =>
      (prerequisites?.get(literal) ?? []).every((it) => matched.includes(it) || !body.includes(it));
    while (unmet.length < MOST_UNMET) {
      const isLeft = (it: Literal): boolean =>
        !matched.includes(it) && !unmet.some((other) => asWritten(other) === asWritten(it));
      const left = body.filter((literal) => isLeft(literal) && isDue(literal));
      const move = nextMove(this.scene.subject.engine, rule, left, boundIn(match.values));
      if (move === undefined) break;
      const more = body.filter((literal) => matched.includes(literal) || move.literals.includes(literal));
      const found = this.queries.first(more, given, rule.position, isOwed && stops.length === 0);
      if (found === UNKNOWN) {
        if (stops.length === 0) return undefined;
        break;
      }
      if (found) [matched, match] = [more, found];
      // An atom on an `eqrel` may have become two, which fail as one.
      else if (matched.some((it) => asWritten(it) === asWritten(move.literal))) {
        const again = this.split(question, [...skipped, move.literal], isOwed);
        const stop = {
          matched: matched.filter((it) => asWritten(it) !== asWritten(move.literal)),
          literal: move.literal,
        };
        return again && { ...again, skipped, stops: [stop, ...again.stops] };
      } else {
        stops.push({ matched, literal: move.literal });
        unmet.push(move.literal);
        // A head that cannot be the tuple makes the rest beside the point.
        if (!isWritten(rule, move.literal) && !matched.some((it) => isWritten(rule, it))) break;
      }
    }
    const isJudged = (literal: Literal): boolean =>
      isDue(literal) && readyLiterals([literal], boundIn(match.values)).ready.length > 0;
    return skipped.every(isJudged) ? { matched, unmet, skipped, stops, match } : undefined;
  }

  /** One for each of a few matches that differ in what they lack. */
  private missesOf(question: Question, { matched, unmet, skipped }: Split, wantsAnother: boolean): Miss[] {
    const { rule, body, given } = question;
    const { bound } = readyLiterals(matched, boundIn(given));
    const opposites = skipped.flatMap((literal) => this.oppositeOf(literal, bound));
    const misses = new Map<string, Miss>();
    for (const match of this.queries.some([...matched, ...opposites], given, rule.position, MOST_SEEN)) {
      for (const miss of this.completed(this.missOf(question, matched, unmet, match))) {
        const lacks = unmet.map((literal) => {
          const read = readOf(literal);
          return read
            ? patternOf(this.scene, body, read, miss.values)
            : variablesOf(literal).map((id) => miss.values[id]);
        });
        const key = JSON.stringify(lacks);
        if (misses.has(key) || !unmet.every((literal) => this.fails(miss, literal, wantsAnother))) continue;
        misses.set(key, miss);
        if (misses.size >= MOST_KEPT[miss.loose > 0 ? "loose" : "tied"]) return [...misses.values()];
      }
    }
    return [...misses.values()];
  }

  /** Keeps a listing to the matches for which a skipped atom fails. */
  private oppositeOf(literal: Literal, bound: readonly VariableId[]): Negation[] {
    if (literal.kind !== "atom" || literal.written) return [];
    if (!literal.terms.every((term) => (term.kind === "variable" ? bound.includes(term.id) : term.kind !== "wildcard")))
      return [];
    const opposite = this.opposites.get(literal) ?? { ...literal, kind: "negation", written: undefined };
    this.opposites.set(literal, opposite);
    return [opposite];
  }

  private fails({ question, values }: Miss, literal: Literal, wantsAnother: boolean): boolean {
    const read = readOf(literal);
    if (read === undefined) return true;
    const pattern = patternOf(this.scene, question.body, read, values);
    if (read.kind === "negation") return this.queries.holds(pattern);
    return (wantsAnother && pattern.values.includes(undefined)) || !this.queries.holds(pattern);
  }

  /**
   * The miss with values for the variables that only what it lacks could give, where a test or another atom needs them. A
   * derived atom also goes without, since its own rules may know better.
   */
  private completed(miss: Miss): Miss[] {
    const { question, matched, unmet, values } = miss;
    const { rule, body } = question;
    const isFree = (id: VariableId): boolean => values[id] === undefined;
    const rest = body.filter((it) => !matched.includes(it) && !("relation" in it) && it.kind !== "aggregate");
    const naming = rest.filter((it) => it.kind === "record" || termNamedBy(rule, it) !== undefined);
    const within = (id: VariableId, around: readonly Literal[]): VariableId[] => {
      const inner = around.find((it) => (it.kind === "record" ? it.record : termNamedBy(rule, it)) === id);
      const others = around.filter((it) => it !== inner);
      return inner ? variablesOf(inner).flatMap((it) => (it === id ? [] : within(it, others))) : [id];
    };
    const owned = unmet.flatMap((it) => variablesOf(asWritten(it)).filter(isFree)).flatMap((id) => within(id, naming));
    const tested = rest.filter(({ kind }) => kind !== "record").flatMap(variablesOf);
    const wanted = owned.filter((id, at) => isFree(id) && (tested.includes(id) || owned.indexOf(id) < at));
    if (wanted.length === 0) return [miss];
    const guessed = this.guesses.satisfy(question, rest, wanted, values);
    const passed = guessed && readyLiterals(rest, boundIn(guessed)).ready;
    return [
      ...(passed
        ? [{ ...miss, values: guessed, matched: body.filter((it) => [...matched, ...passed].includes(it)) }]
        : []),
      ...(passed === undefined || unmet.some((it) => this.isDerived(it)) ? [{ ...miss, isPartial: true }] : []),
    ].filter((it) => it.values === guessed || unmet.every(({ kind }) => kind !== "aggregate"));
  }

  /** Up to the first failure, if that is a derived atom whose variables the rest of the body would pick blindly. */
  private openEnded(question: Question, { stops: [stop], match }: Split): Miss[] {
    if (stop === undefined || !this.isDerived(stop.literal)) return [];
    const { bound } = readyLiterals(stop.matched, boundIn(question.given));
    if (variablesOf(stop.literal).every((id) => bound.includes(id) || match.values[id] === undefined)) return [];
    const split = { matched: stop.matched, unmet: [stop.literal], skipped: [], stops: [], match };
    return this.missesOf(question, split, false);
  }

  private isDerived(literal: Literal): boolean {
    const read = readOf(literal);
    return read?.kind === "atom" && this.scene.rulesFor(this.scene.visibleRelation(read.relation)).length > 0;
  }

  private missOf(question: Question, matched: readonly Literal[], unmet: readonly Literal[], match: Match): Miss {
    const atoms = matched.filter((literal) => literal.kind === "atom" && this.isOpen(literal));
    const anchors = boundIn(question.given);
    const tied = reachedFrom(anchors, matched, variablesOf);
    const lacking = reachedFrom(anchors, question.body, variablesOf);
    // An atom that even the whole body does not tie to the question is as near as it can be.
    const loose = atoms.filter((atom) => !tied.includes(atom) && lacking.includes(atom));
    const stratum = this.scene.stratumOf(question.rule.head.relation);
    const isShortcut = loose.some((atom) => "relation" in atom && this.scene.stratumOf(atom.relation) === stratum);
    const judged = new Set([...matched, ...unmet].map(asWritten));
    const isPartial = question.body.some((it) => this.isOpen(it) && !judged.has(asWritten(it)));
    return {
      ...match,
      question,
      matched,
      unmet,
      tied: atoms.length - loose.length,
      loose: loose.length,
      isShortcut,
      isPartial,
    };
  }
}

/** The literals that shared variables lead to from `start`. */
function reachedFrom(
  start: readonly VariableId[],
  literals: readonly Literal[],
  variablesIn: (literal: Literal) => readonly VariableId[],
): Literal[] {
  const [variables, reached] = [new Set(start), new Set<Literal>()];
  for (const id of variables) {
    for (const literal of literals) {
      if (reached.has(literal) || !variablesIn(literal).includes(id)) continue;
      reached.add(literal);
      for (const other of variablesIn(literal)) variables.add(other);
    }
  }
  return [...reached];
}
