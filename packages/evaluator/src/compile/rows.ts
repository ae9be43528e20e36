import type { Argument, Atom, Negation } from "@backout/datalog/model";
import type { Access, Guard } from "../plan/plan.js";
import { soughtColumn } from "../plan/plan.js";
import type { Source } from "./source.js";
import { emitNumber } from "./terms.js";

/** The limits of a window are defined for all values. */

/** Writes the code that reads one relation: its cells, and the rows that may match an atom. */
export class Rows {
  private constructor(
    private readonly source: Source,
    private readonly suffix: string,
    private readonly relation: string,
    /** The name of the row at hand. */
    readonly row: string = `row${suffix}`,
    private readonly columns: (readonly [string, string])[] = [],
  ) {}

  static ofDriver(source: Source): Rows {
    return new Rows(source, "Driving", source.fromFrame("driver"));
  }

  /** The same relation, under another name for the row at hand. */
  at(row: string): Rows {
    return new Rows(this.source, this.suffix, this.relation, row, this.columns);
  }

  static ofAtom(source: Source, atom: Atom | Negation, access: Access, old = false, guard?: Guard): Rows {
    const at = source.operands.push({ relation: atom.relation, access, terms: atom.terms, old, guard }) - 1;
    return new Rows(source, `${at}`, source.local(`relation${at}`, `site.relations[${at}]`));
  }

  cell(column: number, row: string = this.row): string {
    const [values, mask] = this.column(column);
    return `${values}[${row} & ${mask}]`;
  }

  isIn(state: string): string {
    return `(${this.local("state", "state")}[${this.row}] & ${this.source.fromFrame(state)}) !== 0`;
  }

  rank(row: string = this.row): string {
    return `${this.local("rank", "rank")}[${row}]`;
  }

  /** What the row must pass to match `terms`, as far as they are bound, given that the columns of `known` do. */
  conditions(terms: readonly Argument[], known: readonly number[]): string[] {
    return terms.flatMap((term, column) => {
      if (known.includes(column) || term.kind === "wildcard") return [];
      const value = this.valueOf(term);
      if (value !== undefined) return [`${this.cell(column)} === ${value}`];
      const first = terms.findIndex(
        (other) => other.kind === "variable" && term.kind === "variable" && other.id === term.id,
      );
      return first < column ? [`${this.cell(column)} === ${this.cell(first)}`] : [];
    });
  }

  /** Binds the variables of `terms` that are not bound yet. */
  bind(terms: readonly Argument[]): void {
    const values = new Map<number, () => string>();
    for (const [column, term] of terms.entries()) {
      if (term.kind === "variable" && !this.source.isBound(term.id)) values.set(term.id, () => this.cell(column));
    }
    this.source.bindLazily(values);
  }

  /** Declares the row as that of the whole tuple, and gives the condition that there is one that the join may see. */
  findRow(terms: readonly Argument[], own: boolean): string {
    const { source, row } = this;
    const values = terms.map((term, column) => this.valueOf(term) ?? `${this.column(column)[0]}[0]`);
    source.line(`const ${row} = ${this.relation}.findRow(${values.join(", ")});`);
    return own ? `${row} >= 0 && ${row} < ${this.limit()}` : `${row} >= 0`;
  }

  /**
   * A loop over the rows that the access path gives: its header, the statements that start its body, and one that makes
   * this row the last. Rows from the limit on are those that the running round added.
   */
  candidates(terms: readonly Argument[], access: Access, own: boolean, isSplit = false): Loop {
    const { source, row, suffix } = this;
    const [at, end] = [`at${suffix}`, `end${suffix}`];
    const finish = `${end} = 0;`;
    if (access.kind === "ordered") return this.orderedLoop(terms, access, own);
    if (access.kind !== "index") {
      const [from, to] = isSplit ? [source.fromFrame("from"), source.fromFrame("to")] : ["0", this.limit()];
      const column = soughtColumn(access);
      const next = (start: string): string =>
        column === undefined
          ? start
          : `${source.local(`chains${suffix}`, `site.chains[${suffix}]`)}.seek(${this.valueOf(terms[column])}, ${start}, ${end})`;
      const header = `for (let ${end} = ${to}, ${row} = ${next(from)}; ${row} < ${end}; ${row} = ${next(`${row} + 1`)})`;
      return { header, start: "", finish };
    }
    const { index, group, blocks, count } = this.findGroup(terms, access.key);
    const stop = own ? ` if (${row} >= ${this.limit()}) break;` : "";
    if (source.operands[Number(suffix)].guard) {
      const guard = source.local(`guard${suffix}`, `site.guards[${suffix}]`);
      const passed = source.named("passed", `${guard}.pick(${index}, ${group})`);
      const header = `for (let ${at} = 0, ${end} = ${passed}; ${at} < ${end}; ${at}++)`;
      return { header, start: `const ${row} = ${guard}.rows[${at}];${stop}`, finish, skipped: `${guard}.dropped` };
    }
    return {
      header: `for (let ${at} = ${group} < 0 ? 1 - ${group} : 0, ${end} = ${at} + ${count}; ${at} < ${end}; ${at}++)`,
      start: `const ${row} = ${group} > 0 ? ${group} - 1 : ${blocks}[${at}];${stop}`,
      finish,
    };
  }

  /** Declares the group of the index that has the key's rows. `count` tells how many those are. */
  findGroup(
    terms: readonly Argument[],
    key: readonly number[],
  ): Record<"index" | "group" | "blocks" | "count", string> {
    const { source, suffix } = this;
    const index = source.local(`index${suffix}`, `site.indexes[${suffix}]`);
    const [group, blocks] = [`group${suffix}`, source.local(`blocks${suffix}`, `${index}.blocks`)];
    source.line(`const ${group} = ${index}.findGroup(${key.map((column) => this.valueOf(terms[column])).join(", ")});`);
    return { index, group, blocks, count: `(${group} < 0 ? ${blocks}[-${group}] : ${group} > 0 ? 1 : 0)` };
  }

  /** Tells an ordered loop that its row has given a member of its `min` or `max`. */
  narrow({ windows }: Access & { kind: "ordered" }): void {
    // -0 and 0 are one measure, and two values.
    const narrow = `ordered${this.suffix}.narrow(${windows[0].type !== "float"});`;
    this.source.line(`if (${this.source.fromFrame("narrows")}) ${narrow}`);
  }

  /** A descending index has its measures negated. */
  private orderedLoop(
    terms: readonly Argument[],
    { key, windows, isExtreme }: Access & { kind: "ordered" },
    own: boolean,
  ): Loop {
    const { source, row, suffix } = this;
    const ordered = source.local(`ordered${suffix}`, `site.ordered[${suffix}]`);
    const hash = key.reduce((sofar, column) => `${ordered}.mix(${sofar}, ${this.valueOf(terms[column])})`, "0");
    const [low, high, secondLow = "-Infinity", secondHigh = "Infinity"] = windows.flatMap(
      ({ type, isDescending, lower, upper }, at) => {
        const [least, greatest] = [lower, upper].map((limit, side) => {
          if (limit === undefined) return "Infinity";
          const value = `${side === 0 ? "-" : ""}(${emitNumber(source, limit.term, type)})`;
          return limit.isStrict && type !== "float" ? `${ordered}.below(${value})` : value;
        });
        const [from, to] = isDescending ? [greatest, least] : [least, greatest];
        const best = `${isDescending ? "-" : ""}${source.fromFrame("best")}`;
        return [`-(${from})`, isExtreme && at === 0 ? `(${best} < ${to} ? ${best} : ${to})` : to];
      },
    );
    source.line(`${ordered}.open(${hash}, ${low}, ${high}, ${secondLow}, ${secondHigh});`);
    return {
      header: `for (let end${suffix} = 1, ${row} = 0; end${suffix} !== 0 && (${row} = ${ordered}.next()) >= 0; )`,
      start: own ? `if (${row} >= ${this.limit()}) continue;` : "",
      finish: `end${suffix} = 0;`,
    };
  }

  private valueOf(term: Argument): string | undefined {
    if (term.kind === "variable") return this.source.isBound(term.id) ? this.source.valueOf(term.id) : undefined;
    return term.kind === "wildcard" ? undefined : this.source.constant(term);
  }

  /** The names of a column's values and of its mask. */
  private column(column: number): readonly [string, string] {
    const { source, relation } = this;
    if (this.columns[column] === undefined) {
      const place = source.integer(column);
      const declare = (stem: string, field: string): string =>
        source.local(source.freshName(stem), `${relation}.${field}[${place}]`);
      this.columns[column] = [declare("column", "columns"), declare("mask", "masks")];
    }
    return this.columns[column];
  }

  private limit(): string {
    return this.source.local(`limit${this.suffix}`, `site.limits[${this.suffix}]`);
  }

  private local(stem: string, field: string): string {
    return this.source.local(`${stem}${this.suffix}`, `${this.relation}.${field}`);
  }
}

export interface Loop {
  readonly header: string;
  readonly start: string;
  readonly finish: string;
  /** How many rows a guard has kept from the loop. */
  readonly skipped?: string;
}
