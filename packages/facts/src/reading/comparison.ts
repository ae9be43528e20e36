import type { RelationId } from "@backout/datalog/model";
import type { Change } from "@backout/protocol";
import { BATCH, Relation, type StateBits } from "@backout/store";
import type { IntList } from "@backout/store/memory";

/** Holds rows that are read against one state of a relation, which it only reads. */
export class Comparison {
  /** Where it is set, it takes each row that is seen: its id, or `~n` for the nth of the insertions. */
  order: IntList | undefined;
  private readonly isSeen: Uint8Array;
  private readonly unknown: Relation;
  private readonly rows = new Int32Array(BATCH);

  constructor(
    private readonly id: RelationId,
    private readonly relation: Relation,
    private readonly state: StateBits,
  ) {
    this.isSeen = new Uint8Array(relation.size);
    this.unknown = new Relation(relation.arity);
  }

  /** A `RowSink`. */
  readonly see = (batch: Int32Array, count: number): void => {
    const { relation, rows } = this;
    const { arity } = relation;
    relation.findAll(batch, count, rows);
    for (let i = 0; i < count; i++) {
      if (rows[i] >= 0 && (relation.state[rows[i]] & this.state) !== 0) this.isSeen[rows[i]] = 1;
      else rows[i] = ~this.unknown.add(batch.subarray(i * arity, (i + 1) * arity));
    }
    this.order?.pushAll(rows.subarray(0, count));
  };

  /** What turns the state into the rows that were seen: the removals, then the insertions, each in file order. */
  changes(): Change[] {
    const { id, relation, unknown } = this;
    const changes: Change[] = [];
    for (let row = 0; row < this.isSeen.length; row++) {
      if (this.isSeen[row] === 1 || (relation.state[row] & this.state) === 0) continue;
      changes.push({ op: "remove", relation: id, values: relation.tuple(row) });
    }
    for (let row = 0; row < unknown.size; row++)
      changes.push({ op: "insert", relation: id, values: unknown.tuple(row) });
    return changes;
  }
}
