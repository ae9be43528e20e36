import type { Aggregate, Atom, Literal, Negation, Rule } from "@backout/datalog/model";
import { opposite, type Side, type TupleRef } from "@backout/protocol";
import { rowsMatching } from "@backout/store";
import { Group } from "./aggregates.js";
import { asWritten, formatValue, isWritten, LiteralText } from "./literal-text.js";
import { argumentValue, type Bindings } from "./matches.js";
import type { Scene } from "./scene.js";
import { type Draft, oneLine, type Table } from "./table.js";

/** Gives the node of a tuple that is to be proved on one side. */
export type NodeOf = (tuple: TupleRef, side: Side) => number;

/** A rule under some bindings, on the side where they were found. */
export interface Site {
  readonly rule: Rule;
  readonly values: Bindings;
  readonly side: Side;
  readonly nodeOf: NodeOf;
}

export interface Detail {
  /** Whether to go into what the two states have in common. */
  readonly showsUntouched: boolean;
  /** How many tuples to list below a negation or an aggregate. */
  readonly mostListed: number;
}

/** Makes the nodes of a rule's literals. It reads only the two states' bits, so either may be current. */
export class Literals {
  constructor(
    private readonly scene: Scene,
    private readonly table: Table,
    private readonly detail: Detail,
  ) {}

  /** For literals that hold. `premises` has the tuple of each atom among them, in order. */
  matched(
    site: Site,
    literals: readonly Literal[],
    premises: readonly TupleRef[],
    conditionOf?: (literal: Literal) => number,
  ): number[] {
    const nodes: number[] = [];
    const members = new Map<Atom, number[]>();
    let atoms = 0;
    for (const literal of literals) {
      if (this.scene.isTiedGuard(site.rule, literal)) atoms += Number(literal.kind === "atom");
      else if (literal.kind === "atom" && literal.relation === this.scene.subject.numbering)
        nodes.push(...this.renumbering(premises[atoms++]));
      else if (literal.kind === "atom" && literal.written)
        nodes.push(...this.pair(site, literal.written, members, premises[atoms++]));
      else if (literal.kind === "atom") nodes.push(this.premise(site, premises[atoms++]));
      else if (isWritten(site.rule, literal)) nodes.push(conditionOf?.(literal) ?? this.condition(site, literal, true));
    }
    return nodes;
  }

  /** A literal that is no atom, given whether it holds on the site's side. */
  condition(site: Site, literal: Literal, holds: boolean): number {
    const guard = this.scene.guardTuple(literal);
    if (guard) return this.guard(site.rule, guard);
    const text = new LiteralText(this.scene, site.rule, site.values).of(literal);
    const written = asWritten(literal);
    if (written.kind === "negation") return this.table.add(this.negation(site, written, text));
    if (literal.kind === "aggregate") return this.table.add(this.aggregate(site, literal, text));
    return this.table.add({ kind: "constraint", text, before: holds, after: holds, children: [] });
  }

  premise({ rule, side, nodeOf }: Site, tuple: TupleRef): number {
    return tuple.relation === this.scene.subject.guard ? this.guard(rule, tuple) : nodeOf(tuple, side);
  }

  /** The change that puts a rule in force: the rule's own, or that of a declaration or a rule that it is tied to. */
  guard(rule: Rule, tuple: TupleRef): number {
    const { scene, table } = this;
    const change = scene.changeAt(tuple);
    const cause = (tuple.row >= 0 && scene.subject.ruleChanges[scene.valuesOf(tuple)[0]]) || rule;
    return table.add({
      kind: "rule",
      text: oneLine(cause.text),
      ...scene.truthOf(tuple),
      children: [],
      rule: table.rule(cause.text === rule.text ? rule : cause),
      ...(change === undefined ? {} : { change }),
    });
  }

  /** An atom on an `eqrel` has become one or two on its classes, and holds once all of those have matched. */
  private pair({ rule, side, nodeOf }: Site, written: Atom, members: Map<Atom, number[]>, premise: TupleRef): number[] {
    const values = [...(members.get(written) ?? []), this.scene.valuesOf(premise)[0]];
    members.set(written, values);
    if (values.length < rule.body.filter((it) => it.kind === "atom" && it.written === written).length) return [];
    return [nodeOf(this.scene.tupleWith(written.relation, [values[0], values[values.length - 1]]), side)];
  }

  /** The source has no such premise, so it shows only where it is a cause. */
  private renumbering(tuple: TupleRef): number[] {
    const truth = this.scene.truthOf(tuple);
    if (truth.before === truth.after) return [];
    const text = `ord numbers values as the facts ${truth.after ? "after" : "before"} the update do`;
    return [this.table.add({ kind: "constraint", text, ...truth, children: [] })];
  }

  private negation(site: Site, { terms, ...read }: Negation, text: string): Draft {
    const { store } = this.scene.subject.engine;
    // A copy for one side is empty on the other, where the relation itself need not be.
    const relation = this.scene.isCopy(read.relation) ? this.scene.visibleRelation(read.relation) : read.relation;
    const pattern = { relation, values: terms.map((term) => argumentValue(store, term, site.values)) };
    const before = rowsMatching(store, pattern, this.scene.sides.bits.before);
    const after = rowsMatching(store, pattern, this.scene.sides.bits.after);
    const [side, rows] = after.length > 0 ? (["after", after] as const) : (["before", before] as const);
    const tuples = Array.from(rows, (row) => ({ relation, row }));
    const truth = { before: before.length === 0, after: after.length === 0 };
    return { kind: "negation", text, ...truth, ...this.list({ ...site, side }, tuples) };
  }

  private aggregate(site: Site, aggregate: Aggregate, text: string): Draft {
    const { rule, values, side } = site;
    const group = new Group(this.scene, aggregate, rule, values);
    const { results } = group;
    const holdsIn = (at: Side): boolean =>
      results[at] !== undefined && results[at] === (values[aggregate.result] ?? results[at]);
    const node = { kind: "aggregate", text, before: holdsIn("before"), after: holdsIn("after") } as const;
    const isChanged = results.before !== results.after;
    if (!isChanged && node.after && !this.detail.showsUntouched) return { ...node, children: [], folded: "untouched" };

    const isComplete = !isChanged || this.detail.mostListed === Number.POSITIVE_INFINITY;
    const tuples = [...(isChanged ? group.changedTuples(side) : []), ...(isComplete ? group.tuples(side) : [])];
    const failing = node[side] ? opposite(side) : side;
    if (node[failing]) return { ...node, ...this.list(site, tuples) };
    const result = results[failing];
    const { type } = rule.variables[aggregate.result];
    const said = result === undefined ? "undefined" : formatValue(this.scene.subject.engine, type, result);
    const note = failing === "before" ? `it was ${said}` : `it is ${said}${isChanged ? " now" : ""}`;
    return { ...node, ...this.list(site, tuples), note };
  }

  /** Each tuple is proved on the site's side if it holds there, and else on the other. */
  private list({ side, nodeOf }: Site, tuples: readonly TupleRef[]): Pick<Draft, "children" | "omitted"> {
    const distinct = [...new Map(tuples.map((tuple) => [`${tuple.relation} ${tuple.row}`, tuple])).values()];
    const listed = distinct.slice(0, this.detail.mostListed).map((tuple) => {
      const where = this.scene.holds(tuple, side) ? side : opposite(side);
      return nodeOf(this.witnessOf(tuple, where), where);
    });
    const omitted = distinct.length - listed.length;
    return { children: [...new Set(listed)], ...(omitted > 0 ? { omitted } : {}) };
  }

  /** For a row of a projection, a tuple that it stands for. */
  witnessOf(tuple: TupleRef, side: Side): TupleRef {
    const { scene } = this;
    const relation = scene.visibleRelation(tuple.relation);
    if (relation === tuple.relation) return tuple;
    const values = scene.unprojected<number | undefined>(tuple.relation, scene.valuesOf(tuple), undefined);
    return { relation, row: rowsMatching(scene.subject.engine.store, { relation, values }, scene.sides.bits[side])[0] };
  }
}
