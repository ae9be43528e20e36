import {
  type Argument,
  type Atom,
  type Constant,
  EvaluationError,
  type Literal,
  type Program,
  type RelationId,
  type Rule,
  stopsAtOverflow,
  usesAutoinc,
  type VariableId,
} from "@backout/datalog/model";
import { BATCH, type Relation } from "@backout/store";
import type { Extent } from "../access/extent.js";
import { constantBits } from "../builtins/constants.js";
import { Frame } from "../compile/frame.js";
import type { Join } from "../join/join.js";
import type { Pausable } from "../limits/pausable.js";
import type { Machine } from "../machine.js";
import { variable, variablesOfTerms } from "../plan/query.js";
import { splitAtAutoinc } from "../plan/rules.js";
import type { Delta } from "../revision.js";
import { Case } from "./cases.js";
import { type Columns, Intervals } from "./intervals.js";
import { describeFailure } from "./message.js";
import { allParts, type Concerns, type Part, type Risk, Splitter } from "./parts.js";

/** Rows, one of which every instance that is sought agrees with. */
interface Drive {
  /** The literal of the rule whose truth they have changed. */
  readonly literal?: Literal;
  readonly terms: readonly Argument[];
  readonly relation: Relation;
  readonly rows: Int32Array;
}

/** The keys of the groups of an aggregate that have changed. */
export type ChangedKeys = Required<Drive>;

/** Thrown through a join at its first match. */
class Match extends Error {
  constructor(readonly values: ReadonlyMap<VariableId, number>) {
    super();
  }
}

/**
 * Finds the instances of a stratum's rules at which a plain run would stop, in `State.current`.
 *
 * The joins that derive take no notice of those: there an undefined term does not match and an integer wraps around, so
 * they can be planned in any order, and run backwards or between the bounds. A check is a query of its own, which runs just
 * before they do, on the same driving rows. It runs only where the extents of the columns leave room for a failure.
 */
export class Checks implements Columns {
  private readonly checks: readonly Check[];
  /** Those that the last judgement rests on. */
  private extents: Extent[] = [];
  private active: readonly Check[] = [];

  constructor(
    program: Program,
    private readonly machine: Machine,
    rules: readonly Rule[],
  ) {
    this.checks = rules.flatMap((rule) => checksOf(program, machine, rule));
  }

  /** Whether no term of the rules can fail, whatever the facts. */
  get areNone(): boolean {
    return this.checks.length === 0;
  }

  get runtime(): Machine["runtime"] {
    return this.machine.runtime;
  }

  intervalOf(relation: RelationId, column: number): Extent["interval"] {
    const extent = this.machine.extentOf(relation, column);
    extent.extend();
    this.extents.push(extent);
    return extent.interval;
  }

  /** Judges anew which parts may fail, and tells whether any may. */
  judge(): boolean {
    this.extents = [];
    this.active = this.checks.filter((check) => check.judge(this));
    return this.active.length > 0;
  }

  /** As `judge`, while only the stratum itself has grown. A long recursion asks this in every round. */
  get areDue(): boolean {
    const { extents } = this;
    for (let at = 0; at < extents.length; at++) if (extents[at].extend()) return this.judge();
    return this.active.length > 0;
  }

  /** Every instance of the rules. */
  *all(): Pausable {
    this.judge();
    for (const check of this.active) if (check.role === "rule") yield* check.search();
  }

  /** The instances that the earlier strata's changes have begun. */
  *onChanges(deltas: ReadonlyMap<RelationId, Delta>, groups: readonly ChangedKeys[]): Pausable {
    this.judge();
    for (const check of this.active) {
      for (const literal of check.rule.body) {
        for (const keys of groups) if (keys.literal === literal) yield* check.search(keys);
        if (!("relation" in literal)) continue;
        const rows = deltas.get(literal.relation)?.[literal.kind === "atom" ? "gained" : "lost"];
        if (rows) yield* check.search(this.driveOf(literal, rows));
      }
    }
  }

  /** The instances that have one of these rows of the stratum itself as a premise. To call if `areDue`. */
  *onRows(id: RelationId, rows: Int32Array, role: Check["role"] = "rule"): Pausable {
    for (const check of this.active) {
      for (const literal of check.role === role ? check.rule.body : [])
        if (literal.kind === "atom" && literal.relation === id) yield* check.search(this.driveOf(literal, rows));
    }
  }

  /** What a rule does with `autoinc`, which is about to number these matches of the rest of it. */
  *onNumbering(rule: Rule, matches: Drive): Pausable {
    for (const check of this.active)
      if (check.rule === rule && check.role === "numbering") yield* check.search(matches);
  }

  private driveOf(literal: Literal & Pick<Atom, "relation" | "terms">, rows: Int32Array): Drive {
    return { literal, terms: literal.terms, relation: this.machine.store.relations[literal.relation], rows };
  }
}

function checksOf(program: Program, machine: Machine, rule: Rule): Check[] {
  if (program.relations[rule.head.relation].isDemand || !rule.body.some((it) => !("relation" in it))) return [];
  const terms = { terms: true, overflows: stopsAtOverflow(program), patterns: machine.stopsAtBadPatterns };
  const concerns = terms.patterns ? [terms] : [terms, { terms: false, overflows: false, patterns: true }];
  const bodies: [Check["role"], readonly Literal[], readonly VariableId[]][] = [];
  if (usesAutoinc(rule)) {
    const { matched, bound, numbered } = splitAtAutoinc(rule);
    bodies.push(["rule", matched, []], ["numbering", numbered, bound]);
  } else bodies.push([program.subsumptions.includes(rule) ? "subsumption" : "rule", rule.body, []]);
  return concerns
    .flatMap((own) => bodies.map((body) => new Check(program, machine, rule, own, ...body)))
    .filter(({ parts }) => allParts(parts).some(({ risk }) => risk));
}

/** The search of one rule's cases. */
class Check {
  readonly parts: readonly Part[];
  private risky = new Set<Part>();
  /** By the literal that drives the search. */
  private roots = new Map<Literal | undefined, Case>();
  private readonly joins = new WeakMap<Case, Map<string, Join>>();
  /** Of a subsumption, the variables of its two tuples. */
  private readonly pair: readonly (readonly Argument[])[] = [];
  private hasWarned = false;
  private batch = new Int32Array(0);

  constructor(
    private readonly program: Program,
    private readonly machine: Machine,
    readonly rule: Rule,
    private readonly concerns: Concerns,
    readonly role: "rule" | "subsumption" | "numbering",
    body: readonly Literal[],
    private readonly given: readonly VariableId[],
  ) {
    let fresh = rule.variables.length;
    if (role !== "subsumption") this.parts = new Splitter(fresh, concerns, program.relations).split(body, given);
    else {
      const [lower, upper] = body as Atom[];
      const named = {
        ...upper,
        terms: upper.terms.map((term) => (term.kind === "wildcard" ? variable(fresh++) : term)),
      };
      this.pair = [lower.terms, named.terms];
      this.parts = new Splitter(fresh, concerns, program.relations)
        .split(body.with(1, named), given)
        .map((part) => (part.source === named ? { ...part, source: upper } : part));
    }
  }

  /** Tells whether any part may fail. */
  judge(columns: Columns): boolean {
    const risky = this.hasWarned ? [] : new Intervals(columns, this.parts, this.given).risky();
    if (risky.length !== this.risky.size || !risky.every((part) => this.risky.has(part))) {
      this.risky = new Set(risky);
      this.roots = new Map();
    }
    return risky.length > 0;
  }

  *search(drive?: Drive): Pausable {
    const wanted = drive?.literal && this.parts.find(({ source }) => source === drive.literal);
    if (this.hasWarned || drive?.rows.length === 0) return;
    const root = this.roots.get(drive?.literal) ?? Case.root(this.parts, this.given, this.risky, wanted);
    this.roots.set(drive?.literal, root);
    for (const waiting = [root]; waiting.length > 0; ) {
      const own = waiting.pop() as Case;
      const values = own.isSelective ? yield* this.firstMatch(own, drive, wanted) : undefined;
      if (own.isSelective && values === undefined) continue;
      if (values && own.children.length === 0) return this.report(own.failure as Risk, values);
      waiting.push(...own.children.toReversed());
    }
  }

  private report(risk: Risk, values: ReadonlyMap<VariableId, number>): void {
    const { program, machine, rule } = this;
    const diagnostic = describeFailure(program, machine, rule, risk, values);
    if (this.concerns.terms) {
      const error = new EvaluationError(rule.head.relation, diagnostic);
      if (!machine.excuses?.(error.relation)) throw error;
      machine.excused ??= error;
    } else {
      this.hasWarned = true;
      machine.onWarning?.(diagnostic);
    }
  }

  private *firstMatch(own: Case, drive: Drive | undefined, wanted?: Part): Pausable<Match["values"] | undefined> {
    const { runtime } = this.machine;
    const isDriven = drive !== undefined && variablesOfTerms(drive.terms).every((id) => own.bound.has(id));
    const shown = [...own.bound];
    if (this.batch.length < BATCH * shown.length) this.batch = new Int32Array(BATCH * shown.length);
    const { batch } = this;
    const frame = isDriven ? new Frame().drive(drive.relation, drive.rows) : new Frame();
    const flush = (count: number): void => {
      for (let at = 0; at < count; at++) {
        const values = new Map(shown.map((id, column) => [id, batch[at * shown.length + column]]));
        if (!this.isReflexive(values)) throw new Match(values);
      }
    };
    frame.sink = { batch, heights: batch, flush };
    // The numbers that `autoinc` gives here are those that the rule is about to get.
    const { counter } = runtime;
    try {
      yield* this.joinOf(own, shown, isDriven ? drive : undefined, wanted).runPausably(frame);
      return undefined;
    } catch (error) {
      if (error instanceof Match) return error.values;
      throw error;
    } finally {
      runtime.counter = counter;
    }
  }

  private joinOf(own: Case, shown: readonly VariableId[], drive: Drive | undefined, wanted: Part | undefined): Join {
    const joins = this.joins.get(own) ?? new Map<string, Join>();
    const name = drive ? `${variablesOfTerms(drive.terms)}` : "all";
    if (!joins.has(name)) {
      const premise = drive && wanted?.literal.kind === "atom" ? wanted : undefined;
      const body = [...own.asked].filter((part) => part !== premise).map(({ literal }) => literal);
      const driver =
        drive && ({ role: "hint", terms: (premise?.literal as Atom | undefined)?.terms ?? drive.terms } as const);
      const output = { kind: "tuples", terms: shown.map(variable), ranked: false } as const;
      const query = { driver, parameters: [], own: [], checks: "all", body, output } as const;
      this.joins.set(own, joins.set(name, this.machine.join(query, this.rule.position)));
    }
    return joins.get(name) as Join;
  }

  /** A tuple is never compared with itself. */
  private isReflexive(values: Match["values"]): boolean {
    const [lower, upper] = this.pair.map((terms) =>
      terms.map((term) =>
        term.kind === "variable" ? values.get(term.id) : constantBits(this.machine.store, term as Constant),
      ),
    );
    return lower?.every((value, at) => value === upper[at]) ?? false;
  }
}
