import type { RelationId } from "@backout/datalog/model";
import type { Change } from "@backout/protocol";
import type { NamedChange, Store } from "@backout/store";

/** Tells which change of an update a row is. A proof meets few of the relations that a large one changes, so each is read on demand. */
export class ChangedRows {
  /** These two are by relation. */
  private readonly changesOf: number[][] = [];
  private readonly byRow: Map<number, number>[] = [];

  constructor(
    private readonly store: Store,
    private readonly changes: readonly (NamedChange | Change)[],
  ) {
    for (const [at, change] of changes.entries()) {
      const { relation } = store.encodeFact(change);
      this.changesOf[relation] ??= [];
      this.changesOf[relation].push(at);
    }
  }

  changeOf(relation: RelationId, row: number): number | undefined {
    this.byRow[relation] ??= this.read(relation);
    return this.byRow[relation].get(row);
  }

  private read(relation: RelationId): Map<number, number> {
    const { store, changes } = this;
    const rowOf = (at: number): number => store.relations[relation].find(store.encodeFact(changes[at]).values);
    return new Map(this.changesOf[relation]?.map((at) => [rowOf(at), at]));
  }
}
