import type { Argument, VariableId } from "@backout/datalog/model";
import { type Counted, type Operand, Source } from "../compile/source.js";
import type { Driver, Plan, Step } from "../plan/plan.js";
import { knownColumns } from "../plan/plan.js";
import { variablesOfTerms } from "../plan/query.js";
import { MOST_CELLS, WIDTH } from "./cells.js";
import { type Layout, type Pattern, Register, type Work } from "./layout.js";
import { withCells } from "./liveness.js";
import { fitsPiece, generatePiece, type PieceStep, variablesOfPiece } from "./piece.js";

type LookupStep = Step & { kind: "join" | "absent" };

/** Whether the plan has no step or output that only nested loops can do. */
export function canBePiped(plan: Plan): boolean {
  const { output, steps } = plan;
  if (output.kind !== "tuples" || plan.recalled || plan.isIrreflexive || plan.founded || plan.parameters.length > 0)
    return false;
  return steps.every((step) =>
    isLookup(step) ? step.access.kind !== "ordered" && step.atom.terms.length <= WIDTH : fitsPiece(step),
  );
}

/** Undefined if the plan is too long for the cells. */
export function layOut(plan: Plan, isWide: boolean): Layout | undefined {
  const layout = new StageWriter(plan, isWide).write();
  return layout.cellCount <= MOST_CELLS ? layout : undefined;
}

function isLookup(step: Step): step is LookupStep {
  return step.kind === "join" || step.kind === "absent";
}

class StageWriter {
  private readonly works: Work[] = [];
  private readonly withins: number[] = [];
  private readonly operands: Operand[] = [];
  private readonly counted: Counted[] = [];
  /** Holds the constants of all the pieces too. */
  private readonly source: Source;
  private readonly head: readonly Argument[];
  private readonly tracksRanks: boolean;
  private readonly variables = new Map<VariableId, number>();
  private readonly constantCount: number;
  private registerCount: number;
  private within = -1;
  private split: number | undefined;

  constructor(
    private readonly plan: Plan,
    isWide: boolean,
  ) {
    const { output, driver, steps } = plan;
    this.head = output.kind === "tuples" ? output.terms : [];
    this.tracksRanks = output.kind === "tuples" && output.ranked;
    this.source = new Source(isWide);
    for (const term of [
      ...(driver?.terms ?? []),
      ...steps.filter(isLookup).flatMap(({ atom }) => atom.terms),
      ...this.head,
    ])
      if (term.kind === "constant" || term.kind === "symbol") this.source.constants.push(term);
    this.constantCount = this.source.constants.length;
    this.registerCount = Register.firstConstant + this.constantCount;
  }

  write(): Layout {
    const { plan, operands, counted, constantCount } = this;
    const { driver, groupedBy, steps } = plan;
    const isRanged = driver?.ranged ?? false;
    if (driver) {
      const terms = driver.terms.map(
        (term, at): Argument => (groupedBy?.includes(at) === false ? { kind: "wildcard" } : term),
      );
      const pattern = this.match(terms, [], !groupedBy && this.isRanked(driver));
      this.add({ kind: "driver", isRanged, isGrouped: groupedBy !== undefined, ...pattern });
    }
    const shaping = this.shapingSteps();
    this.addSteps(steps.slice(0, shaping));
    if (shaping < steps.length) this.exists(false, () => this.addSteps(steps.slice(shaping)));
    if (driver && groupedBy)
      this.add({ kind: "members", isRanged, ...this.match(driver.terms, groupedBy, this.isRanked(driver)) });
    this.add({ kind: "tuples", head: this.head.map((term) => this.registerOf(term)), isRanked: this.tracksRanks });
    const { constants } = this.source;
    const wiring = { operands, constants, aggregates: [], counted, split: this.split };
    return {
      ...wiring,
      ...withCells(this.works, this.withins, this.registerCount),
      registerCount: this.registerCount,
      constantCount,
    };
  }

  /** How many of the steps can change the tuple or its height. Of the loops after those, one match is enough. */
  private shapingSteps(): number {
    const { steps, driver } = this.plan;
    const unbound = new Set(variablesOfTerms(this.head));
    for (const id of variablesOfTerms(driver?.terms ?? [])) unbound.delete(id);
    let shaping = 0;
    for (const [at, step] of steps.entries()) {
      const named = isLookup(step) ? variablesOfTerms(step.atom.terms) : variablesOfPiece(step as PieceStep);
      if (named.filter((id) => unbound.delete(id)).length > 0 || this.countsRank(step)) shaping = at + 1;
    }
    const loop = steps.findIndex(
      (step, at) => at >= shaping && step.kind === "join" && step.access.kind !== "row" && !step.once,
    );
    return loop < 0 ? steps.length : loop;
  }

  private addSteps(steps: readonly Step[]): void {
    for (let at = 0; at < steps.length; at++) {
      const step = steps[at];
      if (isLookup(step)) {
        const isOnce = step.kind === "absent" || (step.once && step.access.kind !== "row" && !this.countsRank(step));
        if (isOnce) this.exists(step.kind === "absent", () => this.addLookup(step, false));
        else this.addLookup(step, step.kind === "join" && !step.once);
        continue;
      }
      const first = at;
      while (at + 1 < steps.length && !isLookup(steps[at + 1])) at++;
      this.addPiece(steps.slice(first, at + 1) as PieceStep[]);
    }
  }

  private addLookup(step: LookupStep, isLoop: boolean): void {
    const { own, checks, driver } = this.plan;
    const { atom, access } = step;
    const isJoin = step.kind === "join";
    const isOwn = isJoin && own.includes(atom.relation);
    const known = knownColumns(access);
    const looked = access.kind === "row" ? [...atom.terms.keys()] : known;
    const key = looked.map((column) => this.registerOf(atom.terms[column]));
    const isCounted = isLoop && access.kind !== "row";
    const isSplit = isCounted && !driver && access.kind === "scan" && known.length === 0 && this.counted.length === 0;
    const operand =
      this.operands.push({ relation: atom.relation, access, terms: atom.terms, old: isJoin && step.old }) - 1;
    if (isSplit) this.split = operand;
    const isChecked = checks === "all" || (checks === "lower" && !isOwn);
    this.add({
      kind: "lookup",
      operand,
      path:
        access.kind === "row" || access.kind === "index"
          ? access.kind
          : isSplit
            ? "split"
            : known.length > 0
              ? "seek"
              : "scan",
      key,
      state: !isChecked ? "any" : isJoin ? "positive" : "negative",
      counter: isJoin && isCounted ? this.counted.push({ literal: step.literal, key: known }) - 1 : -1,
      ...this.match(
        atom.terms,
        looked.filter((_, at) => key[at] >= 0),
        this.countsRank(step),
      ),
    });
  }

  private addPiece(steps: readonly PieceStep[]): void {
    const named = [...new Set(steps.flatMap(variablesOfPiece))];
    const [reads, writes] = [
      named.filter((id) => this.variables.has(id)),
      named.filter((id) => !this.variables.has(id)),
    ];
    const source = generatePiece(this.source.sibling(), steps, reads, writes);
    for (const id of writes) this.variables.set(id, this.registerCount++);
    const registers = (ids: readonly VariableId[]): number[] => ids.map((id) => this.variables.get(id) as number);
    this.add({ kind: "piece", source, reads: registers(reads), writes: registers(writes) });
  }

  /** What the stages within bind is not bound afterwards. */
  private exists(isNegated: boolean, addStages: () => void): void {
    const { within, works } = this;
    const [at, anchor, bound] = [works.length, this.registerCount++, new Set(this.variables.keys())];
    this.add({ kind: "found" });
    this.within = at;
    addStages();
    this.add({ kind: "found" });
    this.within = within;
    works[at] = { kind: "exists", isNegated, anchor, after: works.length };
    for (const id of this.variables.keys()) if (!bound.has(id)) this.variables.delete(id);
  }

  private add(work: Work): void {
    this.works.push(work);
    this.withins.push(this.within);
  }

  /** Binds the new variables. The columns of `known` are taken to match. */
  private match(terms: readonly Argument[], known: readonly number[], countsRank: boolean): Pattern {
    const [tests, twins, binds]: number[][] = [[], [], []];
    const firsts = new Map<VariableId, number>();
    for (const [column, term] of terms.entries()) {
      if (term.kind === "wildcard" || known.includes(column)) continue;
      if (term.kind === "variable" && firsts.has(term.id)) twins.push(firsts.get(term.id) as number, column);
      else if (term.kind === "variable" && !this.variables.has(term.id)) {
        firsts.set(term.id, column);
        this.variables.set(term.id, this.registerCount);
        binds.push(column, this.registerCount++);
      } else tests.push(column, this.registerOf(term));
    }
    return { tests, twins, binds, countsRank };
  }

  /** -1 for a term that has no value yet. */
  private registerOf(term: Argument): number {
    if (term.kind === "variable") return this.variables.get(term.id) ?? -1;
    return term.kind === "wildcard" ? -1 : Register.firstConstant + this.source.constants.indexOf(term);
  }

  private countsRank(step: Step): boolean {
    return this.tracksRanks && step.kind === "join" && this.plan.own.includes(step.atom.relation);
  }

  private isRanked({ role, relation }: Driver): boolean {
    return this.tracksRanks && role === "premise" && this.plan.own.includes(relation ?? -1);
  }
}
