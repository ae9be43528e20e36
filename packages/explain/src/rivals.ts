import type { TuplePattern } from "@backout/facts";
import type { Side } from "@backout/protocol";
import { rowsMatching } from "@backout/store";
import type { Literals, NodeOf } from "./literals.js";
import { unify } from "./matches.js";
import type { Scene } from "./scene.js";
import type { Draft, Table } from "./table.js";

type Rival = Pick<Draft, "text" | "children" | "rule">;

/** Tells why a tuple of an ordered stratum is missing on one side, though a rule derives it there. */
export class Rivals {
  constructor(
    private readonly scene: Scene,
    private readonly table: Table,
    private readonly literals: Literals,
  ) {}

  of(tuple: TuplePattern, side: Side, nodeOf: NodeOf): number {
    const rival = this.subsumer(tuple, side, nodeOf) ?? this.chosenInstead(tuple, side, nodeOf);
    const text = `left out by the order of evaluation, as ${this.scene.orderingOf(tuple.relation)}`;
    const truth = { before: side === "before", after: side === "after" };
    return this.table.add({ kind: "rival", text, ...truth, children: [], ...rival });
  }

  private subsumer({ relation, values }: TuplePattern, side: Side, nodeOf: NodeOf): Rival | undefined {
    const { engine } = this.scene.subject;
    if (values.includes(undefined)) return undefined;
    for (const rule of engine.program.subsumptions) {
      const given = rule.head.relation === relation ? unify(engine.store, rule.head.terms, values) : undefined;
      const rest = rule.body.slice(1);
      const match = given && this.scene.matches.first(rest, given, this.scene.sides.bits[side], rule.position);
      if (match === undefined) continue;
      const children = this.literals.matched({ rule, values: match.values, side, nodeOf }, rest, match.premises);
      return { text: "subsumed", rule: this.table.rule(rule), children };
    }
    return undefined;
  }

  private chosenInstead({ relation, values }: TuplePattern, side: Side, nodeOf: NodeOf): Rival | undefined {
    const { program, store } = this.scene.subject.engine;
    const { choices, attributes } = program.relations[relation];
    for (const domain of choices) {
      if (domain.some((column) => values[column] === undefined)) continue;
      const key = values.map((value, column) => (domain.includes(column) ? value : undefined));
      const [row] = rowsMatching(store, { relation, values: key }, this.scene.sides.bits[side]);
      if (row === undefined) continue;
      const names = domain.map((column) => attributes[column].name).join(", ");
      return { text: `not chosen: another tuple has the same ${names}`, children: [nodeOf({ relation, row }, side)] };
    }
    return undefined;
  }
}
