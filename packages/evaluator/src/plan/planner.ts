import { type Atom, type Negation, relationsReadBy, type VariableId } from "@backout/datalog/model";
import type { Relation } from "@backout/store";
import { type AccessChoice, chooseAccess, chooseOrdered, distinctIn } from "./access-choice.js";
import { orderingFor } from "./grouping.js";
import { withGuards } from "./guards.js";
import type { Load } from "./load.js";
import { type Access, isProjection, type Plan, type Step } from "./plan.js";
import { componentsOf, isSearch, mayProject, mayRepeat, varyingIn } from "./projection.js";
import { type Query, variablesOf, variablesOfOutput, variablesOfTerms } from "./query.js";
import { type IsBound, isDelicate, stepIfReady, surcharge } from "./readiness.js";
import type { Statistics } from "./statistics.js";
import { windowsOn } from "./windows.js";

/** The start of a plan, with its estimates. */
interface Prefix {
  readonly steps: Step[];
  /** Indexes into the body. */
  remaining: number[];
  /** Per variable, how many values it takes; undefined while it is not bound. */
  readonly distinct: (number | undefined)[];
  rows: number;
  cost: number;
  /** The variables in which the bindings differ before the first step. */
  readonly given: readonly VariableId[];
  /** The prefix that this one extends. */
  readonly parent?: Prefix;
}

const TEST_CHANCE = 0.6;
const NEGATION_CHANCE = 0.9;
const RANGE_FANOUT = 20;
const OUTPUT_COST = 3;
/** Looking a key up among those that a step has met, and reading a row of a large relation. */
const MEMO_COST = 8;
const ROW_COST = 10;
/** Fewer rows than this are read as quickly as another group is found. */
const SMALL_GROUP = 8;
/** Each fork repeats the code of all later steps. */
const MOST_BRANCHES = 24;
const CONTAINS_CHANCE = 0.1;
const FAILURE_CHANCE = 0.001;
/** A plan that costs `worth` takes about as long as a search of that width. */
const BEAMS = [
  { width: 5, worth: 30_000 },
  { width: 100, worth: 500_000 },
];

/** Orders a query's literals by a beam search on estimated cost. */
export function planQuery(
  query: Query,
  relations: readonly Relation[],
  statistics: Statistics,
  load: Load,
): { plan: Plan; cost: number; rows: number } {
  const { body: _body, oldBefore: _oldBefore, isInner: _isInner, ...shape } = query;
  const search = new Search(query, relations, statistics, load);
  const plain = search.best();
  const ordering = orderingFor(query, relations, load, plain);
  const { leastDearCost, leastGain } = load.thresholds;
  // Grouping the driving rows makes some of the same savings.
  const allowed = promise(plain) / leastGain ** (ordering.groupedBy ? 2 : 1);
  if (promise(plain) >= leastDearCost && allowed > load.rows * MEMO_COST && mayProject(query)) {
    const projecting = new Search(query, relations, statistics, load, true);
    const best = projecting.search(BEAMS[0].width);
    if (promise(best) < allowed && best.steps.some(isProjection))
      return { plan: { ...shape, steps: projecting.withForks(best) }, cost: best.cost, rows: best.rows };
  }
  const steps = withGuards(query, search.withForks(plain), relations, statistics, load);
  return { plan: { ...shape, steps, ...ordering }, cost: plain.cost, rows: plain.rows };
}

export function estimateCost(
  query: Query,
  relations: readonly Relation[],
  statistics: Statistics,
  load: Load,
  isGreedy: boolean,
): number {
  const search = new Search(query, relations, statistics, load);
  return (isGreedy ? search.search(1) : search.best()).cost;
}

class Search {
  private readonly variables: readonly (readonly VariableId[])[];
  private readonly shown: readonly VariableId[];

  constructor(
    private readonly query: Query,
    private readonly relations: readonly Relation[],
    private readonly statistics: Statistics,
    private readonly load: Load,
    /** Whether to project each variable away as soon as nothing needs it. */
    private readonly isProjecting = false,
  ) {
    this.variables = query.body.map(variablesOf);
    this.shown = variablesOfOutput(query.output);
  }

  /** A narrow beam puts off costly steps, and can miss an order that takes one early. A dear plan earns a wider one. */
  best(): Prefix {
    const isLong = this.query.body.filter(({ kind }) => kind === "atom").length > 14;
    let best = this.search(1);
    for (const { width, worth } of isLong ? [] : BEAMS) {
      if (best.cost < worth) break;
      const wider = this.search(width);
      if (promise(wider) < promise(best)) best = wider;
    }
    return best;
  }

  search(width: number, start: Prefix = this.start(this.load.rows)): Prefix {
    let best: Prefix | undefined;
    for (let beam = [start]; beam.length > 0; ) {
      const next = new Map<string, Prefix>();
      for (const prefix of beam) {
        if (this.isProjecting) this.project(prefix);
        if (prefix.remaining.length === 0 && (!best || promise(prefix) < promise(best))) best = prefix;
        for (const longer of this.extensions(prefix)) {
          const key = longer.remaining.join();
          const rival = next.get(key);
          if (!rival || promise(longer) < promise(rival)) next.set(key, longer);
        }
      }
      beam = [...next.values()].sort((a, b) => promise(a) - promise(b)).slice(0, width);
    }
    if (!best) throw new Error("no order of the rule's literals binds all its variables");
    return best;
  }

  /**
   * The steps of a whole plan from `from` on. Where a cycle closes, several atoms can bind the next variable. If some keys have
   * far more rows than others, no one order suits all bindings, so each takes the smallest group and probes the other atoms, as a
   * worst-case optimal join does.
   */
  withForks(whole: Prefix, from = 0, branches = 1): Step[] {
    const earlier: Prefix[] = [];
    for (let it = whole.parent; it && it.steps.length >= from; it = it.parent) earlier.unshift(it);
    for (const prefix of whole.cost < this.load.thresholds.leastDearCost ? [] : earlier) {
      const { length } = prefix.steps;
      const rivals = this.rivalsAt(prefix, whole.steps[length]);
      if (rivals.length < 2 || branches * rivals.length > MOST_BRANCHES) continue;
      const orders = rivals.map(({ at, atom, key }) => {
        const start = this.withFreeSteps(this.withAtom(extend(prefix, at), at, atom, { kind: "index", key }));
        const [first] = start.steps.slice(length);
        return [first, ...this.withForks(this.search(1, start), length + 1, branches * rivals.length)];
      });
      return [...whole.steps.slice(from, length), { kind: "fork", branches: orders }];
    }
    return whole.steps.slice(from);
  }

  /** The atoms with a bound variable that could take the place of this loop, if its groups are skewed and worth their indexes. */
  private rivalsAt(prefix: Prefix, step: Step): { at: number; atom: Atom; key: number[] }[] {
    if (step.kind !== "join" || step.once || step.access.kind === "row" || step.access.kind === "ordered") return [];
    const isBound = (id: VariableId): boolean => prefix.distinct[id] !== undefined;
    const free = this.variables[step.literal].filter((id) => !isBound(id));
    const rivals = prefix.remaining.flatMap((at) => {
      const atom = this.query.body[at];
      if (atom.kind !== "atom" || !this.variables[at].some((id) => free.includes(id))) return [];
      const key = boundColumns(atom, isBound).filter((column) => this.relations[atom.relation].masks[column] !== 0);
      return key.some((column) => atom.terms[column].kind === "variable") ? [{ at, atom, key }] : [];
    });
    const own = rivals.find(({ at }) => at === step.literal);
    if (own === undefined || rivals.length < 2) return [];
    const { chance, fanout } = this.accessTo(own.atom, own.at, prefix);
    const relation = this.relations[own.atom.relation];
    const mean = relation.size / this.statistics.spread(relation, own.key).distinct;
    const unentered = rivals.reduce((sum, { atom, key }) => {
      const { indexes, size } = this.relations[atom.relation];
      return sum + (indexes.find((index) => `${index.key}` === `${key}`)?.unentered ?? size);
    }, 0);
    const usual = Math.max(mean, SMALL_GROUP, (SMALL_GROUP * unentered) / (probes(prefix) * chance));
    return fanout >= this.load.thresholds.leastSkew * usual ? rivals : [];
  }

  /** Tests each component that binds nothing for the output, and then drops the bindings that differ only in dead variables. */
  private project(prefix: Prefix): void {
    const { body, driver, own, output } = this.query;
    // Some tables last only for one call.
    const { calls } = this.load;
    const isBound = (id: VariableId): boolean => prefix.distinct[id] !== undefined;
    const keyOf = (literals: readonly number[], also: readonly VariableId[] = []): VariableId[] =>
      [...new Set([...literals.flatMap((at) => this.variables[at]), ...also])].filter(isBound);
    const shapes = (at: number): boolean => this.variables[at].some((id) => !isBound(id) && this.shown.includes(id));
    for (const component of componentsOf(this.query, prefix.remaining, isBound)) {
      if (component.some(shapes) || !isSearch(this.query, component, isBound)) continue;
      const key = keyOf(component);
      if (component.length === prefix.remaining.length && !mayRepeat(key, prefix.given, prefix.steps)) continue;
      const readsOwn = relationsReadBy({ body: component.map((at) => body[at]) }).some((id) => own.includes(id));
      const rows = Math.min(
        probes(prefix),
        valuesOf(prefix, key) * (readsOwn && output.kind !== "premises" ? calls : 1),
      );
      const start = { steps: [], remaining: component, distinct: [...prefix.distinct], rows, cost: 0, given: key };
      const inner = this.search(1, this.withFreeSteps(start));
      prefix.steps.push({ kind: "exists", key, steps: this.withForks(inner) });
      prefix.remaining = prefix.remaining.filter((at) => !component.includes(at));
      prefix.cost += probes(prefix) * MEMO_COST + inner.cost;
      prefix.rows *= Math.min(1, inner.rows / rows);
    }
    this.withFreeSteps(prefix);
    const key = keyOf(prefix.remaining, this.shown);
    if (!prefix.remaining.some(shapes) || !mayRepeat(key, prefix.given, prefix.steps)) return;
    prefix.steps.push({ kind: "distinct", key });
    prefix.cost += probes(prefix) * MEMO_COST;
    prefix.rows = Math.min(prefix.rows, valuesOf(prefix, key) * (driver?.ranged ? 1 : calls));
  }

  /** Bindings that are distinct meet each of an atom's rows at most once for every value of their other variables. */
  private mostMatches(prefix: Prefix, at: number, { size }: Relation): number {
    const last = prefix.steps.at(-1);
    const key = last === undefined ? prefix.given : last.kind === "distinct" ? last.key : undefined;
    if (!this.isProjecting || key === undefined) return Number.POSITIVE_INFINITY;
    const others = key.filter((id) => !this.variables[at].includes(id));
    return Math.max(1, size) * valuesOf(prefix, others);
  }

  private start(runs: number): Prefix {
    const { driver, parameters, body, recalled = [] } = this.query;
    const given = this.isProjecting ? [...varyingIn(driver?.terms ?? []), ...recalled] : [];
    const prefix: Prefix = { steps: [], remaining: [...body.keys()], distinct: [], rows: runs, cost: 0, given };
    for (const id of [...parameters, ...recalled, ...variablesOfTerms(driver?.terms ?? [])]) prefix.distinct[id] = runs;
    const driving = new Set(body.length === 0 ? [] : variablesOfTerms(driver?.terms ?? []));
    const fewest = new Map<VariableId, number>();
    // The semijoin has left only values that every atom has.
    for (const { relation, terms } of [
      ...(driver ? [driver] : []),
      ...body.filter((literal) => literal.kind === "atom"),
    ]) {
      for (const [column, term] of terms.entries()) {
        if (relation === undefined || term.kind !== "variable" || !driving.has(term.id)) continue;
        const distinct = distinctIn(this.statistics, this.relations[relation], column);
        fewest.set(term.id, Math.min(distinct, fewest.get(term.id) ?? distinct));
      }
    }
    for (const [id, distinct] of fewest) prefix.distinct[id] = distinct;
    return this.withFreeSteps(prefix);
  }

  /** A delicate step waits until an atom needs its value or nothing else is left, so that its guards come first. */
  private extensions(prefix: Prefix): Prefix[] {
    const longer: Prefix[] = [];
    let waiting: [number, Step] | undefined;
    for (const at of prefix.remaining) {
      const literal = this.query.body[at];
      if (literal.kind === "atom") longer.push(this.withAtom(extend(prefix, at), at, literal));
      else if (literal.kind !== "negation") {
        const step = stepIfReady(literal, (id) => prefix.distinct[id] !== undefined);
        if (!step) continue;
        if (isDelicate(step) && !this.feedsAtom(prefix, step)) waiting ??= [at, step];
        else longer.push(this.withStep(extend(prefix, at), at, step));
      }
    }
    if (longer.length === 0 && waiting) longer.push(this.withStep(extend(prefix, waiting[0]), ...waiting));
    return longer.map((extended) => this.withFreeSteps(extended));
  }

  private feedsAtom(prefix: Prefix, step: Step): boolean {
    return (
      step.kind === "bind" &&
      prefix.remaining.some((at) => this.query.body[at].kind === "atom" && this.variables[at].includes(step.variable))
    );
  }

  /** Adds every ready literal that costs next to nothing and cannot multiply the rows. */
  private withFreeSteps(prefix: Prefix): Prefix {
    const isBound = (id: VariableId): boolean => prefix.distinct[id] !== undefined;
    for (let before = Number.POSITIVE_INFINITY; prefix.remaining.length < before; ) {
      before = prefix.remaining.length;
      prefix.remaining = prefix.remaining.filter((at) => {
        const literal = this.query.body[at];
        if (literal.kind === "atom" || literal.kind === "negation") return true;
        const step = stepIfReady(literal, isBound);
        if (!step || surcharge(step) > 0) return true;
        this.withStep(prefix, at, step);
        return false;
      });
    }
    if (this.hasSharperTest(prefix)) return prefix;
    prefix.remaining = prefix.remaining.filter((at) => {
      const atom = this.query.body[at];
      if (atom.kind !== "negation" || !this.variables[at].every(isBound)) return true;
      const isLeftToProject = this.isProjecting && isSearch(this.query, [at], isBound);
      if (isLeftToProject && mayRepeat(this.variables[at], prefix.given, prefix.steps)) return true;
      const { access, cost } = this.accessTo(atom, at, prefix);
      prefix.steps.push({ kind: "absent", atom, access });
      prefix.cost += cost;
      prefix.rows *= NEGATION_CHANCE;
      return false;
    });
    return prefix;
  }

  /**
   * An atom that only tests costs what a negation does, and turns more rows away, so the negations wait for it. They do
   * not where a term is left, which one of them may keep from being undefined.
   */
  private hasSharperTest({ remaining, distinct }: Prefix): boolean {
    const { body } = this.query;
    return (
      remaining.every((at) => "relation" in body[at]) &&
      remaining.some((at) => body[at].kind === "atom" && this.variables[at].every((id) => distinct[id] !== undefined))
    );
  }

  private withStep(prefix: Prefix, at: number, step: Step): Prefix {
    prefix.steps.push(step);
    prefix.cost += probes(prefix) * surcharge(step);
    const known = this.variables[at].map((id) => prefix.distinct[id]);
    if (isFailure(step)) prefix.rows *= FAILURE_CHANCE;
    else if (!known.includes(undefined)) prefix.rows *= chanceOf(step);
    else if (step.kind === "range") prefix.rows *= RANGE_FANOUT;
    const distinct = Math.max(1, ...known.map((count) => count ?? 1));
    for (const id of this.variables[at]) prefix.distinct[id] ??= distinct;
    return prefix;
  }

  private withAtom(prefix: Prefix, at: number, atom: Atom, access?: Access): Prefix {
    const { own, oldBefore = 0 } = this.query;
    const relation = this.relations[atom.relation];
    const choice = this.withWindows(this.accessTo(atom, at, prefix), atom, prefix);
    const once = this.isOneMatchEnough(prefix, at);
    const old = at < oldBefore && own.includes(atom.relation);
    const most = this.mostMatches(prefix, at, relation);
    prefix.steps.push({ kind: "join", atom, literal: at, access: access ?? choice.access, once, old });
    prefix.cost += Math.min(choice.cost, (probes(prefix) + most) * ROW_COST);
    prefix.rows = Math.min(most, prefix.rows * choice.chance * (once ? 1 : choice.fanout));
    for (const [column, term] of atom.terms.entries()) {
      if (term.kind !== "variable") continue;
      const isJoined = this.isProjecting || prefix.remaining.some((other) => this.variables[other].includes(term.id));
      const distinct = isJoined ? distinctIn(this.statistics, relation, column) : 1;
      prefix.distinct[term.id] = Math.min(prefix.distinct[term.id] ?? distinct, distinct);
    }
    return prefix;
  }

  private accessTo({ relation, terms }: Atom | Negation, at: number, prefix: Prefix): AccessChoice {
    const seenOn = (columns: readonly number[]): number => this.load.observations.fanoutOf(at, columns);
    const { statistics, relations } = this;
    return chooseAccess(statistics, relations[relation], terms, prefix.distinct, probes(prefix), seenOn);
  }

  private withWindows(plain: AccessChoice, atom: Atom, prefix: Prefix): AccessChoice {
    const { body, output } = this.query;
    if (!prefix.remaining.some((at) => body[at].kind === "comparison")) return plain;
    const isBound = (id: VariableId): boolean => prefix.distinct[id] !== undefined;
    const key = boundColumns(atom, isBound);
    const windows = windowsOn(
      atom,
      prefix.remaining.map((at) => body[at]),
      isBound,
      output,
    );
    const asked = this.load.thresholds.isOrderedAlways ? { ...plain, cost: Number.POSITIVE_INFINITY } : plain;
    const choice = chooseOrdered(asked, this.relations[atom.relation], key, windows, probes(prefix));
    return choice === asked ? plain : choice;
  }

  private isOneMatchEnough(prefix: Prefix, at: number): boolean {
    const { output } = this.query;
    if (output.kind === "values" || output.kind === "bindings" || (output.kind === "premises" && output.value))
      return false;
    return this.variables[at].every(
      (id) =>
        prefix.distinct[id] !== undefined ||
        !(this.shown.includes(id) || prefix.remaining.some((other) => this.variables[other].includes(id))),
    );
  }
}

function isFailure(step: Step): boolean {
  return step.kind === "test" ? "failing" in step.test : step.kind === "aggregate" && "unfit" in step.aggregate;
}

function chanceOf(step: Step): number {
  return step.kind === "test" && step.test.kind === "comparison" && step.test.operator === "contains"
    ? CONTAINS_CHANCE
    : TEST_CHANCE;
}

function boundColumns({ terms }: Atom, isBound: IsBound): number[] {
  return terms.flatMap((term, column) =>
    (term.kind === "variable" ? isBound(term.id) : term.kind !== "wildcard") ? [column] : [],
  );
}

function extend(parent: Prefix, placed: number): Prefix {
  const { steps, distinct, rows, cost, given } = parent;
  const remaining = parent.remaining.filter((at) => at !== placed);
  return { steps: [...steps], remaining, distinct: [...distinct], rows, cost, given, parent };
}

/** How many values these variables may take together. */
function valuesOf({ distinct }: Prefix, key: readonly VariableId[]): number {
  return key.reduce((product, id) => product * (distinct[id] ?? Number.POSITIVE_INFINITY), 1);
}

/** At least one, so that a step behind a selective one is never taken to be free. */
function probes(prefix: Prefix): number {
  return Math.max(1, prefix.rows);
}

/** The cost so far, and that of the next step at least. */
function promise(prefix: Prefix): number {
  return prefix.cost + prefix.rows * OUTPUT_COST;
}
