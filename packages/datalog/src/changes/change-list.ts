import { GUARD } from "../declarations/relations.js";
import { formatPosition } from "../errors.js";
import type { Position } from "../program.js";
import type { Clause, Predicate } from "../syntax/tree.js";
import type { Side, Slot } from "./diff-clauses.js";
import { groupedBy } from "./sequences.js";

export interface RuleChange {
  readonly op: "insert" | "remove";
  /** The clause as it is written, or the declaration. */
  readonly text: string;
  readonly position: Position;
  /** For a clause. */
  readonly endLine?: number;
  /** For the new version of an edited clause: the index of the change that removes the old one. The two are tied. */
  readonly replaces?: number;
  /** For a removed clause whose place decides a result: the clauses of the new program between which it comes back. */
  readonly slot?: { readonly previous?: Position; readonly next?: Position };
}

/** The changes of a program, and which of them cannot stand apart. */
export class ChangeList {
  readonly changes: RuleChange[] = [];
  /** The clauses that need one side's declarations, which do not need them. See `Tie.followers`. */
  readonly followers = new Set<number>();
  private readonly indexes = new Map<string, number>();
  private readonly leaders: number[] = [];
  private readonly reasons = new Map<number, string>();
  /** For both halves of each edit, what to call it. */
  private readonly edits = new Map<number, string>();

  /** The index of the change by which only one side has this text. All instances of a clause are one change. */
  add(side: Side, { text, position, endLine }: Omit<RuleChange, "op">): number {
    const key = `${side} ${formatPosition(position)} ${text}`;
    let index = this.indexes.get(key);
    if (index === undefined) {
      index = this.changes.push({ op: side === "before" ? "remove" : "insert", text, position, endLine }) - 1;
      this.indexes.set(key, index);
      this.leaders.push(index);
    }
    return index;
  }

  /** Makes one change of the two, unless another instance of either clause has a partner already. */
  edit(removal: number, insertion: number, relation: string): void {
    if (this.isEdited(removal) || this.isEdited(insertion)) return;
    const how = this.changes[removal].text === this.changes[insertion].text ? "moved" : "edited";
    for (const half of [removal, insertion]) this.edits.set(half, `the ${how} rule of ${relation}`);
    this.changes[insertion] = { ...this.changes[insertion], replaces: removal };
    this.tie([removal, insertion]);
  }

  isEdited(change: number): boolean {
    return this.edits.has(change);
  }

  place(removal: number, { previous, next }: Slot): void {
    this.changes[removal] = { slot: { previous: previous?.position, next: next?.position }, ...this.changes[removal] };
  }

  /** The first reason that is given names the tie. */
  tie(changes: readonly number[], reason?: string): void {
    const leaders = changes.map((change) => this.leaderOf(change));
    const named = leaders.find((leader) => this.reasons.has(leader));
    const first = named ?? leaders[0];
    for (const leader of leaders) this.leaders[leader] = first;
    if (named === undefined && reason !== undefined) this.reasons.set(first, reason);
  }

  /** The representative of a change in the union-find of ties. */
  leaderOf(change: number): number {
    let leader = change;
    while (this.leaders[leader] !== leader) leader = this.leaders[leader] = this.leaders[this.leaders[leader]];
    return leader;
  }

  ties(): { label: string; changes: number[]; followers: number[] }[] {
    const members = groupedBy(this.changes.keys(), (change) => this.leaderOf(change));
    return [...members].flatMap(([leader, changes]) =>
      changes.length > 1
        ? [
            {
              label: this.reasons.get(leader) ?? this.edits.get(changes[0]) ?? "",
              changes,
              followers: changes.filter((it) => this.followers.has(it)),
            },
          ]
        : [],
    );
  }

  /** The clause with a guard, which holds only while the `tied` changes are as `side` has them. */
  guarded(clause: Clause, tied: readonly number[], side: Side): Clause {
    const { body, plans, position } = clause;
    const own = tied.find((change) => (this.changes[change].op === "remove") === (side === "before"));
    const value = own ?? tied[0];
    const number = { kind: "numeral", form: "integer", value, text: String(value), position } as const;
    const guard: Predicate = {
      kind: "predicate",
      name: GUARD,
      negated: own === undefined,
      operands: [number],
      position,
    };
    return {
      ...clause,
      body: { kind: "and", formulas: [...(body.kind === "and" ? body.formulas : [body]), guard] },
      plans: guard.negated ? plans : plans.map((plan) => ({ ...plan, order: [...plan.order, plan.order.length + 1] })),
    };
  }
}
