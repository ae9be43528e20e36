import type { RelationId } from "@backout/datalog/model";
import type { Change } from "@backout/protocol";
import type { Store } from "@backout/store";

const OPS = ["insert", "remove"] as const;

/** The changes, accepted or not, by which the facts after differ from those that were given. They outlast a new reading of those. */
export class Amended {
  /** By holder and by row: 0, or one more than the place of its op. */
  private readonly marks = new Map<RelationId, Uint8Array>();

  constructor(
    private readonly store: Store,
    changes: readonly Change[] = [],
  ) {
    this.add(changes);
  }

  /** A change takes an earlier one of its fact back. */
  add(changes: readonly Change[]): void {
    for (const { op, relation, values } of changes) {
      const row = this.store.relations[relation].add(values, 0);
      let marks = this.marks.get(relation);
      if (marks === undefined || marks.length <= row) {
        const grown = new Uint8Array(2 * row + 1);
        grown.set(marks ?? []);
        this.marks.set(relation, grown);
        marks = grown;
      }
      marks[row] = marks[row] === 0 ? 1 + OPS.indexOf(op) : 0;
    }
  }

  list(): Change[] {
    const changes: Change[] = [];
    for (const [relation, marks] of this.marks) {
      for (let row = 0; row < marks.length; row++)
        if (marks[row] !== 0)
          changes.push({ op: OPS[marks[row] - 1], relation, values: this.store.relations[relation].tuple(row) });
    }
    return changes;
  }
}
