import { Relation } from "@backout/store";

/** Rows of a relation, sorted into classes by their values in some columns. */
export class KeyClasses {
  readonly members: number[][] = [];
  private readonly keys: Relation;

  constructor(
    private readonly relation: Relation,
    private readonly columns: readonly number[],
    rows: Iterable<number> = [],
  ) {
    this.keys = new Relation(columns.length);
    for (const row of rows) this.add(row);
  }

  add(row: number): void {
    const at = this.keys.add(this.keyOf(row));
    if (at === this.members.length) this.members.push([row]);
    else this.members[at].push(row);
  }

  /** The class of a row that was added. */
  of(row: number): readonly number[] {
    return this.members[this.keys.find(this.keyOf(row))];
  }

  private keyOf(row: number): number[] {
    return this.columns.map((column) => this.relation.value(row, column));
  }
}
