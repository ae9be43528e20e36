import type { Aggregate, Argument, Constant, RelationId, SymbolConstant, VariableId } from "@backout/datalog/model";
import type { Access, Guard } from "../plan/plan.js";
import { LOOK, VISITS_PER_LOOK, VISITS_PER_TICK } from "./looks.js";

/** A relation as one step reads it. */
export interface Operand {
  readonly relation: RelationId;
  readonly access: Access;
  readonly terms: readonly Argument[];
  readonly old: boolean;
  readonly guard?: Guard;
}

/** A loop over the rows of an atom, which counts its probes and the rows that it visits. */
export interface Counted {
  readonly literal: number;
  readonly key: readonly number[];
}

/**
 * The table of a `distinct` or an `exists`. What it knows is true for one call, for all rounds of a first evaluation, while
 * earlier strata stay as they are, or for all that one frame adds to a graph.
 */
export interface Memoized {
  readonly width: number;
  readonly lasts: "call" | "rounds" | "epoch" | "graph";
}

/** What a kernel must be given to run. */
export interface Wiring {
  readonly operands: readonly Operand[];
  readonly constants: readonly (Constant | SymbolConstant | Aggregate)[];
  readonly aggregates: readonly Aggregate[];
  readonly counted: readonly Counted[];
  readonly memos?: readonly Memoized[];
  /** The operand that the outermost loop scans, where the caller chooses the range. */
  readonly split?: number;
}

/**
 * Relations, columns and constants are arguments, so rules of one shape share their machine code, and nothing that a user
 * wrote is in the source.
 */
export interface KernelCode extends Wiring {
  readonly source: string;
}

interface Binding {
  readonly depth: number;
  name(): string;
}

/** A kernel being written: nested loops, in which a failed test is `continue`. */
export class Source {
  readonly operands: Operand[] = [];
  readonly aggregates: Aggregate[] = [];
  private readonly counted: Counted[] = [];
  private readonly memos: Memoized[] = [];
  /** The number of loops open. Loop `n` has the label `loop${n}`, from 1. */
  depth = 0;
  private readonly locals = new Map<string, string>();
  private variables = new Map<VariableId, Binding>();
  private readonly lines: string[] = [];
  private names = 0;

  /** `isWide` is for a word size of 64. */
  constructor(
    readonly isWide = false,
    readonly constants: (Constant | SymbolConstant | Aggregate)[] = [],
  ) {}

  /** For another function on the same site. */
  sibling(): Source {
    return new Source(this.isWide, this.constants);
  }

  line(text: string): void {
    this.lines.push("  ".repeat(this.depth) + text);
  }

  openLoop(header: string): void {
    this.line(`loop${this.depth + 1}: ${header} {`);
    this.depth++;
  }

  closeLoop(): void {
    this.depth--;
    this.line("}");
  }

  /** Writes code that runs once if `condition` holds. Its loops and its variables end with it. */
  block(condition: string, write: () => void): void {
    const [{ depth }, variables] = [this, new Map(this.variables)];
    this.openLoop(`for (let once = ${condition}; once; once = false)`);
    write();
    while (this.depth > depth) this.closeLoop();
    this.variables = variables;
  }

  /** The cell of a new table that has the value for these variables. */
  memoCell(key: readonly VariableId[], lasts: Memoized["lasts"]): string {
    const at = this.memos.push({ width: key.length, lasts }) - 1;
    const memo = this.local(`memo${at}`, `site.memos[${at}]`);
    for (const [column, id] of key.entries()) this.line(`${memo}.key[${column}] = ${this.valueOf(id)};`);
    return `${memo}.cells[${this.named("place", `${memo}.find()`)}]`;
  }

  /** Opens a loop whose probes and visits are left in `site.counts`. `skipped` rows count as visits too. */
  openCountedLoop(header: string, loop: Counted, skipped: string | undefined): void {
    const at = this.counted.push(loop) - 1;
    const [probes, visits] = [this.local(`probes${at}`, "0", "let"), this.local(`visits${at}`, "0", "let")];
    if (skipped) this.line(`${visits} += ${skipped};`);
    this.lookAfter(`++${probes} + ${visits}`, `${probes} + ${visits}`, `due${at}`);
    this.openLoop(header);
    this.line(`${visits}++;`);
  }

  /** The counter of the work that no counted loop tells of. */
  get work(): string {
    return this.local("work", "0", "let");
  }

  /** Counts so many visits as `work`, and looks at the watch if that is due. */
  spend(visits: number | string): void {
    this.lookAfter(`(${this.work} += ${visits})`, this.work, "due");
  }

  private lookAfter(counting: string, count: string, due: string): void {
    this.local("runtime", "site.runtime");
    this.local(due, `${VISITS_PER_LOOK}`, "let");
    this.line(`if (${counting} > ${due}) { ${due} = ${count} + ${VISITS_PER_LOOK}; ${LOOK}; }`);
  }

  require(condition: string): void {
    this.line(`if (!(${condition})) continue;`);
  }

  /** Declares `name` once, ahead of all loops. */
  local(name: string, value: string, keyword: "const" | "let" = "const"): string {
    if (!this.locals.has(name)) this.locals.set(name, `${keyword} ${name} = ${value};`);
    return name;
  }

  fromFrame(field: string): string {
    return this.local(field, `frame.${field}`);
  }

  /** Its underscore keeps it apart from the names that are numbered by operand. */
  freshName(stem: string): string {
    return `${stem}_${this.names++}`;
  }

  /** Names a value here, so that it is computed once and expressions stay shallow. */
  named(stem: string, value: string): string {
    const name = this.freshName(stem);
    this.line(`const ${name} = ${value};`);
    return name;
  }

  constant(value: Constant | SymbolConstant | Aggregate): string {
    const at = this.constants.push(value) - 1;
    return this.local(`constant${at}`, `site.constants[${at}]`);
  }

  integer(bits: number): string {
    return this.constant({ kind: "constant", bits });
  }

  bind(id: VariableId, value: string): void {
    const name = this.named("value", value);
    this.variables.set(id, { name: () => name, depth: this.depth });
  }

  /**
   * Binds variables here, but declares each only when it is first read. The source then shows neither the order of a
   * relation's columns nor those that the rule ignores.
   */
  bindLazily(values: ReadonlyMap<VariableId, () => string>): void {
    const place = this.lines.push("  ".repeat(this.depth)) - 1;
    for (const [id, value] of values) {
      let declared: string | undefined;
      const name = (): string => {
        if (declared === undefined) {
          declared = this.freshName("value");
          this.lines[place] += `const ${declared} = ${value()}; `;
        }
        return declared;
      };
      this.variables.set(id, { name, depth: this.depth });
    }
  }

  /** Binds the variable or, if it is bound, requires that it has this value. */
  unify(id: VariableId, value: string): void {
    if (this.isBound(id)) this.require(`${this.valueOf(id)} === ${value}`);
    else this.bind(id, value);
  }

  isBound(id: VariableId): boolean {
    return this.variables.has(id);
  }

  valueOf(id: VariableId): string {
    return this.binding(id).name();
  }

  /** The loop inside which the variable is bound. */
  depthOf(id: VariableId): number {
    return this.binding(id).depth;
  }

  finish(epilogue: string, split: number | undefined): KernelCode {
    while (this.depth > 0) this.closeLoop();
    const { operands, constants, aggregates, counted, memos } = this;
    for (const at of counted.keys())
      this.line(`site.counts[${2 * at}] += probes${at}; site.counts[${2 * at + 1}] += visits${at};`);
    // Calls that are too short for a look of their own add up.
    const visits = [this.work, ...counted.map((_, at) => `visits${at}`)].join(" + ");
    const tick = `site.runtime.tick((${visits}) >>> ${Math.log2(VISITS_PER_TICK)});`;
    const source = [...this.locals.values(), ...this.lines, epilogue, tick].join("\n");
    return { source, operands, constants, aggregates, counted, memos, split };
  }

  private binding(id: VariableId): Binding {
    const binding = this.variables.get(id);
    if (!binding) throw new Error(`the plan reads variable ${id} before it is bound`);
    return binding;
  }
}
