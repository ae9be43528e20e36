import type { Argument, Constant, SymbolConstant, VariableId } from "@backout/datalog/model";
import { knownColumns } from "../access/paths.js";
import type { Driver, Plan, Step } from "../plan/plan.js";
import type { Counted, Operand, Wiring } from "./source.js";

/** What to do with a row: pairs of a column and a register. */
export interface Pattern {
  readonly binds: Int32Array;
  /** They come after the binds, so a variable may be repeated. */
  readonly tests: Int32Array;
}

/** One atom or negation. Its place among the lookups is that of its operand. */
export interface Lookup extends Pattern {
  readonly path: "row" | "index" | "guard" | "seek" | "scan";
  /** The registers of the values to look up. For a whole row, -1 stands for the column's only value. */
  readonly key: Int32Array;
  readonly isNegated: boolean;
  readonly isOwn: boolean;
  readonly checksState: boolean;
  readonly once: boolean;
  /** As a premise: `2 * relation`, plus 1 if it is negated. */
  readonly tag: number;
  /** Its place among the counted loops, or -1. */
  readonly counter: number;
}

/** A plan as tables for an `Interpreter`. Values are held in registers, of which the constants are the first. */
export interface Script extends Wiring {
  /** In one call. Past these, the interpreter gives up. */
  readonly mostVisits: number;
  readonly registerCount: number;
  readonly driver: Pattern;
  readonly isRanged: boolean;
  readonly isDriverRanked: boolean;
  readonly lookups: readonly Lookup[];
  readonly output: "tuples" | "height" | "premises";
  readonly head: Int32Array;
  readonly tracksRanks: boolean;
  readonly isFounded: boolean;
  /** The last lookup that can change the tuple or its height, or -1. Those after it could only derive it again. */
  readonly lastShaping: number;
}

type LookupStep = Step & { kind: "join" | "absent" };

/** Gives a variable the value of another, or a constant. */
type CopyStep = Step & { kind: "bind"; term: Argument };

type PlainPlan = Plan & {
  readonly driver: Driver;
  readonly steps: readonly (LookupStep | CopyStep)[];
  readonly output: { readonly kind: Script["output"] };
};

/** Whether the plan is driven and does nothing but look up rows and copy values, as most do. */
export function canBeScripted(plan: Plan): plan is PlainPlan {
  const { driver, output, steps, groupedBy, parameters } = plan;
  if (
    driver === undefined ||
    groupedBy !== undefined ||
    plan.recalled ||
    parameters.length > 0 ||
    plan.isIrreflexive ||
    !steps.every((step) => isLookup(step) || isCopy(step))
  )
    return false;
  return output.kind === "tuples" || output.kind === "height" || (output.kind === "premises" && !output.value);
}

export function scriptOf(plan: PlainPlan, mostVisits: number): Script {
  const { driver, output, own, checks } = plan;
  const [steps, copies] = [plan.steps.filter(isLookup), plan.steps.filter(isCopy)];
  const headTerms = output.kind === "tuples" ? output.terms : [];
  const registers = new Registers([...driver.terms, ...steps.flatMap(({ atom }) => atom.terms), ...headTerms], copies);
  const tracksRanks = output.kind === "height" || (output.kind === "tuples" && output.ranked);
  const driving = registers.match(driver.terms, []);
  const counted: Counted[] = [];
  const lookups = steps.map((step): Lookup => {
    const { atom, access } = step;
    const isJoin = step.kind === "join";
    const known = knownColumns(access);
    const isOwn = isJoin && own.includes(atom.relation);
    const looked = access.kind === "row" ? [...atom.terms.keys()] : known;
    const key = Int32Array.from(looked, (column) => registers.of(atom.terms[column]));
    const { binds, tests } = registers.match(
      atom.terms,
      looked.filter((_, at) => key[at] >= 0),
    );
    const isCounted = isJoin && access.kind !== "row" && (!step.once || output.kind === "premises");
    return {
      binds,
      tests,
      path:
        isJoin && step.guard
          ? "guard"
          : access.kind === "scan" && known.length > 0
            ? "seek"
            : (access.kind as Lookup["path"]),
      key,
      isNegated: !isJoin,
      isOwn,
      checksState: checks === "all" || (checks === "lower" && !isOwn),
      once: isJoin && step.once && !(isOwn && tracksRanks),
      tag: 2 * atom.relation + Number(!isJoin),
      counter: isCounted ? counted.push({ literal: step.literal, key: known }) - 1 : -1,
    };
  });
  const head = Int32Array.from(headTerms, (term) => registers.of(term));
  const shapes = ({ binds, isOwn }: Lookup): boolean =>
    (isOwn && tracksRanks) || binds.some((register, at) => at % 2 === 1 && head.includes(register));
  return {
    operands: steps.map(operandOf),
    constants: registers.constants,
    aggregates: [],
    counted,
    mostVisits,
    registerCount: registers.size,
    driver: driving,
    isRanged: driver.ranged ?? false,
    isDriverRanked: tracksRanks && driver.role === "premise" && own.includes(driver.relation ?? -1),
    // A copy, whose hidden class does not depend on whether `map` was optimised.
    lookups: Array.from(lookups),
    output: output.kind,
    head,
    tracksRanks,
    isFounded: plan.founded ?? false,
    lastShaping: lookups.findLastIndex(shapes),
  };
}

function isLookup(step: Step): step is LookupStep {
  return step.kind === "join" || step.kind === "absent";
}

function isCopy(step: Step): step is CopyStep {
  return step.kind === "bind" && step.numbering === undefined && /^(variable|constant|symbol)$/.test(step.term.kind);
}

function operandOf(step: LookupStep): Operand {
  const { relation, terms } = step.atom;
  const [old, guard] = step.kind === "join" ? [step.old, step.guard] : [false, undefined];
  return { relation, access: step.access, terms, old, guard };
}

class Registers {
  readonly constants: (Constant | SymbolConstant)[];
  private readonly variables = new Map<VariableId, number>();

  /** A copy shares the register of its source, which the plan binds before it reads the copy. */
  private readonly sources: ReadonlyMap<VariableId, Argument>;

  constructor(terms: readonly Argument[], copies: readonly CopyStep[]) {
    this.sources = new Map(copies.map(({ variable, term }) => [variable, term]));
    this.constants = [...terms, ...this.sources.values()].filter(
      (term) => term.kind === "constant" || term.kind === "symbol",
    );
  }

  get size(): number {
    return this.constants.length + this.variables.size;
  }

  /** -1 for a term that has no value yet. */
  of(term: Argument): number {
    if (term.kind === "variable") {
      const source = this.sources.get(term.id);
      return source ? this.of(source) : (this.variables.get(term.id) ?? -1);
    }
    return term.kind === "wildcard" ? -1 : this.constants.indexOf(term);
  }

  /** Binds the new variables. The columns of `known` are taken to match. */
  match(terms: readonly Argument[], known: readonly number[]): Pattern {
    const [binds, tests]: number[][] = [[], []];
    for (const [column, term] of terms.entries()) {
      if (term.kind === "wildcard" || known.includes(column)) continue;
      if (term.kind === "variable" && this.of(term) < 0) {
        this.variables.set(term.id, this.size);
        binds.push(column, this.of(term));
      } else tests.push(column, this.of(term));
    }
    return { binds: Int32Array.from(binds), tests: Int32Array.from(tests) };
  }
}
