import type { VariableId } from "@backout/datalog/model";
import { UNKNOWN, UNMATCHED } from "../access/memo.js";
import { allSteps, type Driver, knownColumns, type Plan, type Step } from "../plan/plan.js";
import { WEIGHTS } from "./looks.js";
import { emitEachMatch } from "./matches.js";
import { emitOutput, emitPremises, type Match, SETTLED } from "./output.js";
import { Rows } from "./rows.js";
import { type KernelCode, Source } from "./source.js";
import { emitAggregate, emitBind, emitPack, emitRange, emitUnpack } from "./steps.js";
import { testSource } from "./terms.js";

type JoinStep = Step & { kind: "join" };

/** The body of `function (frame, site)` for a plan: nested loops over typed arrays, which allocate nothing. */
export function generateKernel(plan: Plan, isWide = false): KernelCode {
  return new KernelWriter(plan, new Source(isWide)).write();
}

function emptyMatch(): Match {
  return { atoms: [], conditions: [], parts: [], rank: "0", rankDepth: 0 };
}

class KernelWriter {
  private match: Match;
  private readonly tracksRanks: boolean;
  private narrowings: (() => void)[] = [];
  /** Within an `exists`, whose result must not depend on the driving row. */
  private isShared = false;
  private split: number | undefined;

  constructor(
    private readonly plan: Plan,
    private readonly source: Source,
  ) {
    const { output, driver, parameters } = plan;
    this.tracksRanks = output.kind === "height" || (output.kind === "tuples" && output.ranked);
    this.match = { ...emptyMatch(), driver: driver && Rows.ofDriver(this.source) };
    for (const [at, id] of parameters.entries()) this.source.bind(id, `frame.parameters[${at}]`);
  }

  write(): KernelCode {
    const { source, plan, match } = this;
    if (plan.driver && match.driver) this.emitDriver(plan.driver, match.driver);
    else source.openLoop("for (let once = 0; once < 1; once++)");
    if (plan.recalled) this.emitRecall(plan.recalled, match.driver as Rows);
    const { driver, groupedBy } = plan;
    const members = groupedBy && driver && (() => this.emitGroupMembers(driver, match.driver as Rows));
    let epilogue = "";
    this.emitSteps(plan.steps, () => {
      for (const narrow of this.narrowings) narrow();
      epilogue = emitOutput(source, plan, this.match, members);
    });
    return source.finish(epilogue, this.split);
  }

  /** `emitEnd` writes what is done with a match, once for each branch. */
  private emitSteps(steps: readonly Step[], emitEnd: () => void): void {
    const last = steps.at(-1);
    for (const step of steps) if (step.kind !== "fork") this.emitStep(step);
    if (last?.kind === "fork") this.emitFork(last.branches, emitEnd);
    else emitEnd();
  }

  private emitFork(branches: readonly (readonly Step[])[], emitEnd: () => void): void {
    const { source, match, narrowings } = this;
    const sizes = branches.map(([first]) => {
      const { atom, access } = first as JoinStep;
      return source.named("size", Rows.ofAtom(source, atom, access).findGroup(atom.terms, knownColumns(access)).count);
    });
    const least = source.named("least", `Math.min(${sizes.join(", ")})`);
    source.require(`${least} > 0`);
    const taken = source.named("taken", `${sizes.map((size, at) => `${size} === ${least} ? ${at} : `).join("")}-1`);
    for (const [at, steps] of branches.entries()) {
      this.match = { ...match, atoms: [...match.atoms], conditions: [...match.conditions], parts: [...match.parts] };
      this.narrowings = [...narrowings];
      source.block(`${taken} === ${at}`, () => this.emitSteps(steps, emitEnd));
    }
  }

  /** A key's value is the least rank of its matches or, for a graph, the id of its part. It is kept only once it is final. */
  private emitExists({ key, steps }: Step & { kind: "exists" }): void {
    const { source, plan, match, isShared } = this;
    const isPart = plan.output.kind === "premises";
    const readsOwn = allSteps(steps).some((step) => step.kind === "join" && this.isOwn(step.atom.relation));
    // A query that names no stratum may read the one that is changing.
    const cell = source.memoCell(key, isPart ? "graph" : readsOwn || plan.own.length === 0 ? "call" : "epoch");
    const [value, label] = [source.freshName("value"), `loop${source.depth + 1}`];
    source.line(`let ${value} = Math.min(${cell}, ${UNMATCHED});`);
    [this.match, this.isShared] = [emptyMatch(), true];
    source.block(`${cell} === ${UNKNOWN}`, () =>
      this.emitSteps(steps, () => {
        const { rank, rankDepth } = this.match;
        if (isPart) {
          source.line(`if (${value} === ${UNMATCHED}) ${value} = frame.parts++;`);
          source.line(
            `if (${emitPremises(source, this.match, `-1 - ${value}`)}) { ${value} = ${SETTLED}; break ${label}; }`,
          );
        } else
          source.line(
            `${value} = Math.min(${value}, ${rank}); ${rank === "0" ? `break ${label}` : `continue loop${rankDepth}`};`,
          );
      }),
    );
    [this.match, this.isShared] = [match, isShared];
    source.line(`${cell} = ${value};`);
    source.require(`${value} !== ${UNMATCHED}`);
    if (isPart) match.parts.push(value);
    if (readsOwn) this.countRank(value);
  }

  private emitDriver(driver: Driver, rows: Rows): void {
    const { source } = this;
    const { groupedBy } = this.plan;
    const [from, to] = [source.fromFrame("from"), source.fromFrame("to")];
    if (groupedBy) {
      source.openLoop(`for (let pick = ${from}, groupEnd = 0; pick < ${to}; pick = groupEnd)`);
      source.line(`groupEnd = Math.min(${to}, ${source.fromFrame("groupEnds")}[pick]);`);
    } else source.openLoop(`for (let pick = ${from}; pick < ${to}; pick++)`);
    source.line(`const atDriver = ${source.fromFrame("picks")}[pick];`);
    source.line(`const ${rows.row} = ${driver.ranged ? "atDriver" : `${source.fromFrame("rows")}[atDriver]`};`);
    for (const condition of rows.conditions(driver.terms, [])) source.require(condition);
    rows.bind(
      driver.terms.map((term, column) => (groupedBy?.includes(column) === false ? { kind: "wildcard" } : term)),
    );
    if (!groupedBy) this.countDrivingRank(driver, rows);
  }

  /** Opens a loop over the group's rows, which binds what the steps did not read. */
  private emitGroupMembers(driver: Driver, first: Rows): void {
    const { source } = this;
    const rows = first.at("rowOfMember");
    source.spend("groupEnd - pick");
    source.openLoop("for (let member = pick; member < groupEnd; member++)");
    source.line(`const ${rows.row} = ${driver.ranged ? "picks[member]" : "rows[picks[member]]"};`);
    rows.bind(driver.terms);
    this.countDrivingRank(driver, rows);
  }

  /** Opens a loop over the instances that are listed for the driving row. */
  private emitRecall(variables: readonly VariableId[], driving: Rows): void {
    const { source } = this;
    const recall = source.fromFrame("recall");
    source.openLoop(
      `for (let instance = ${recall}.first(${driving.row}); instance >= 0; instance = ${recall}.after(instance))`,
    );
    source.spend(WEIGHTS.row);
    for (const [at, id] of variables.entries()) source.bind(id, `${recall}.value(instance, ${at})`);
  }

  private countDrivingRank(driver: Driver, rows: Rows): void {
    if (driver.role === "premise" && this.isOwn(driver.relation)) this.countRank(rows);
  }

  private emitStep(step: Step): void {
    const { source } = this;
    switch (step.kind) {
      case "join":
        this.emitJoin(step);
        break;
      case "absent": {
        const state = this.plan.checks === "none" ? undefined : "negative";
        emitEachMatch(source, step.atom, step.access, state, () => `continue loop${source.depth};`);
        this.match.conditions.push(step);
        break;
      }
      case "bind":
        emitBind(source, step);
        break;
      case "test":
        source.require(testSource(source, step.test));
        break;
      case "pack":
        emitPack(source, step.pattern);
        break;
      case "unpack":
        emitUnpack(source, step.pattern);
        break;
      case "range":
        emitRange(source, step.range);
        break;
      case "aggregate":
        emitAggregate(source, step.aggregate);
        this.match.conditions.push(step);
        break;
      case "distinct": {
        const cell = source.memoCell(step.key, "rounds");
        source.require(`${this.match.rank} < ${cell}`);
        source.line(`${cell} = ${this.match.rank};`);
        break;
      }
      case "exists":
        this.emitExists(step);
        break;
    }
  }

  private emitJoin(step: JoinStep): void {
    const { source, plan } = this;
    const { atom, access, literal } = step;
    const rows = Rows.ofAtom(source, atom, access, step.old, step.guard);
    const own = this.isOwn(atom.relation);
    const conditions = this.visibility(rows, own);
    if (plan.isIrreflexive && literal === 0) conditions.push(`${rows.row} !== ${this.match.driver?.row}`);
    if (access.kind === "ordered" && access.isExtreme) this.narrowings.push(() => rows.narrow(access));
    if (access.kind === "row") {
      const isFound = rows.findRow(atom.terms, own);
      // The lookup took each column that is not bound to have its only value, which a repeated variable may rule out.
      const looked = atom.terms.flatMap((term, at) =>
        term.kind === "variable" && !source.isBound(term.id) ? [] : [at],
      );
      source.require([isFound, ...rows.conditions(atom.terms, looked), ...conditions].join(" && "));
    } else {
      conditions.unshift(...rows.conditions(atom.terms, knownColumns(access)));
      if (step.once && plan.output.kind !== "premises") this.emitOneMatch(step, rows, conditions);
      else this.emitLoop(step, rows, conditions);
    }
    if (!step.once) rows.bind(atom.terms);
    if (own) this.countRank(rows);
    this.match.atoms.push({ atom, literal, rows });
  }

  private emitLoop({ atom, access, once, literal }: JoinStep, rows: Rows, conditions: readonly string[]): void {
    const { source, plan } = this;
    const isSplit = source.depth === 1 && !plan.driver && plan.output.kind === "tuples" && access.kind === "scan";
    if (isSplit) this.split = source.operands.length - 1;
    const loop = rows.candidates(atom.terms, access, this.isOwn(atom.relation), isSplit);
    source.openCountedLoop(
      loop.header,
      { literal, key: access.kind === "ordered" ? [-1] : knownColumns(access) },
      loop.skipped,
    );
    source.line(loop.start);
    for (const condition of conditions) source.require(condition);
    // Once a settled row has matched, any other would give the same derivations with one more premise.
    if (once) source.line(`if (${rows.isIn("settled")}) ${loop.finish}`);
  }

  /** Declares the row as one that matches: the one of least rank, where ranks count. */
  private emitOneMatch({ atom, access }: JoinStep, rows: Rows, conditions: readonly string[]): void {
    const { source } = this;
    const own = this.isOwn(atom.relation);
    const { header, start } = rows.candidates(atom.terms, access, own);
    const found = source.freshName("found");
    const keep =
      own && this.tracksRanks
        ? `if (${found} < 0 || ${rows.rank()} < ${rows.rank(found)}) ${found} = ${rows.row};`
        : `${found} = ${rows.row}; break;`;
    source.line(`let ${found} = -1;`);
    source.spend(WEIGHTS.row);
    source.line(`${header} { ${source.work}++; ${start} if (${conditions.join(" && ") || "true"}) { ${keep} } }`);
    source.require(`${found} >= 0`);
    source.line(`const ${rows.row} = ${found};`);
  }

  /** What a row must pass besides its values. */
  private visibility(rows: Rows, own: boolean): string[] {
    const { checks, founded, output } = this.plan;
    const conditions = checks === "all" || (checks === "lower" && !own) ? [rows.isIn("positive")] : [];
    if (own && founded) conditions.push(`${rows.rank()} < ${this.match.driver?.rank()}`);
    if (own && output.kind === "height" && !this.isShared)
      conditions.push(`${rows.rank()} + 1 < ${this.source.fromFrame("heights")}[atDriver]`);
    return conditions;
  }

  /** That of the row at hand, or one that has a name. */
  private countRank(of: Rows | string): void {
    if (!this.tracksRanks) return;
    const { source, match } = this;
    const rank = typeof of === "string" ? of : of.rank();
    match.rank = source.named("greatestRank", match.rank === "0" ? rank : `Math.max(${match.rank}, ${rank})`);
    match.rankDepth = source.depth;
  }

  private isOwn(relation: number | undefined): boolean {
    return relation !== undefined && this.plan.own.includes(relation);
  }
}
