import type { Literal, Rule } from "@backout/datalog/model";
import { variablesOf } from "@backout/evaluator/rules";
import type { TuplePattern } from "@backout/facts";
import { formatPattern, formatRow } from "@backout/facts/values";
import type { TupleRef } from "@backout/protocol";
import { rowsMatching } from "@backout/store";
import { asWritten, isWritten, LiteralText, termNamedBy } from "../literal-text.js";
import type { NodeOf, Site } from "../literals.js";
import { unify } from "../matches.js";
import type { Prover } from "../prover.js";
import type { Scene } from "../scene.js";
import { type Draft, oneLine, type Table } from "../table.js";
import type { Break, End, Goal, Make, Way } from "./goal.js";
import type { Graph } from "./graph.js";
import type { Miss } from "./misses.js";
import { patternOf, readOf } from "./patterns.js";
import type { Shown } from "./selection.js";

/** Turns the shown goals of a graph into nodes. What the update changed is left to the prover, which follows it to the change. */
export class Drawing {
  private readonly scene: Scene;
  private readonly table: Table;
  /** The goals that have a node. It gets its children when its turn comes, so no chain is too long. */
  private readonly nodes = new Map<Goal, number>();

  constructor(
    private readonly prover: Prover,
    private readonly graph: Graph,
    private readonly shown: ReadonlyMap<Goal, Shown>,
    /** Why a goal that was looked into is not shown. */
    private readonly folding: "depth" | "far",
  ) {
    this.scene = prover.scene;
    this.table = prover.table;
  }

  /** Gives the root's node. */
  draw(): number {
    const { root } = this.graph;
    const index = this.absence(root, root.aim as Make);
    for (const [goal, at] of this.nodes) {
      const { aim } = goal;
      const own = this.shown.get(goal);
      const node = this.table.nodes[at];
      if (own === undefined) node.folded = goal.ways === undefined ? "budget" : this.folding;
      else if (aim.kind === "end") Object.assign(node, this.proof(goal, aim));
      else if (aim.kind === "make") Object.assign(node, this.attempts(own, aim.pattern));
    }
    cutCycles(this.table, index);
    return index;
  }

  private absence(goal: Goal, { pattern }: Make): number {
    const { engine } = this.scene.subject;
    const known = this.nodes.get(goal);
    if (known !== undefined) return known;
    const [before, after] = (["before", "after"] as const).map((side) =>
      rowsMatching(engine.store, pattern, this.scene.sides.bits[side]).at(0),
    );
    const text = `${after === undefined ? "" : "another "}${formatPattern(engine, pattern)}`;
    if (before !== undefined && after === undefined) {
      const old = this.prover.request({ relation: pattern.relation, row: before }, "before", 1);
      if (!pattern.values.includes(undefined)) return old;
      return this.table.add({ kind: "tuple", text, before: true, after: false, children: [old] });
    }
    const index = this.table.add({ kind: "tuple", text, before: false, after: false, children: [] });
    // An input with no rules has nothing below it that could be left out.
    if (this.shown.has(goal) || this.scene.rulesFor(pattern.relation).length > 0) this.nodes.set(goal, index);
    else Object.assign(this.table.nodes[index], this.attempts({ ways: [], omitted: 0 }, pattern));
    return index;
  }

  private attempts({ ways, omitted }: Shown, { relation, values }: TuplePattern): Partial<Draft> {
    const { program, store } = this.scene.subject.engine;
    const { name, factsIn } = program.relations[relation];
    const why = (): string =>
      this.scene.writtenRulesFor(relation).some(({ head }) => unify(store, head.terms, values))
        ? "no rule comes near it"
        : "no rule's head matches it";
    const children = ways.flatMap((way) => (way.miss ? [this.attempt(way, way.miss)] : []));
    const notes = [
      ...(factsIn === undefined ? [] : [`it is not among the facts of ${name}`]),
      ...(factsIn === undefined && children.length + omitted === 0 ? [why()] : []),
      ...(this.scene.isEquivalence(relation) ? ["no other pairs of the eqrel imply it"] : []),
    ];
    return { children, ...(notes.length > 0 && { note: notes.join(", and ") }), ...(omitted > 0 && { omitted }) };
  }

  private attempt(way: Way, miss: Miss, text: string = oneLine(miss.question.rule.text)): number {
    const { question, values, matched, premises, unmet } = miss;
    const { rule, body } = question;
    const { literals, rivals } = this.prover;
    const nodeOf: NodeOf = (tuple, side) => this.prover.request(literals.witnessOf(tuple, side), side, 1);
    const site: Site = { rule, values, side: "after", nodeOf };
    const failing = { ...site, nodeOf: this.obstacle };
    // A term that fails is told with the literal that has it.
    const told = unmet.filter((term) => !unmet.some((it) => isWritten(rule, it) && hasTerm(rule, it, term)));
    const failures = told.map((literal) => this.failure(failing, literal, way));
    if (unmet.length === 0) {
      const derived = patternOf(this.scene, body, rule.head, values);
      const relation = this.scene.copyOf(derived.relation, "after");
      failures.push(rivals.of({ ...derived, relation }, "after", this.obstacle));
    }
    return this.table.add({
      kind: "attempt",
      text,
      before: false,
      after: false,
      children: [...literals.matched(site, matched, premises), ...failures],
      rule: this.table.rule(rule),
      ...(failures.length > 1 && { failures: failures.length }),
    });
  }

  private failure(site: Site, literal: Literal, way: Way): number {
    const { rule, values } = site;
    const read = readOf(literal);
    const goal = way.needs.find((need) => need.literal === literal)?.goal;
    const lacksTerm = read && way.miss?.unmet.some((term) => hasTerm(rule, literal, term));
    if (lacksTerm || (read?.kind === "negation" && variablesOf(read).some((id) => values[id] === undefined))) {
      const text = new LiteralText(this.scene, rule, values).of(literal);
      const note = "a term has no value";
      return this.table.add({ kind: "constraint", text, before: false, after: false, children: [], note });
    }
    if (goal?.aim.kind === "make") return this.absence(goal, goal.aim);
    return this.condition(site, literal, false, goal);
  }

  /** A literal that is no atom, with what would turn it round. */
  private condition(site: Site, literal: Literal, holds: boolean, goal: Goal | undefined): number {
    const index = this.prover.literals.condition(site, literal, holds);
    const node = this.table.nodes[index];
    const below: number[] = [];
    if (goal?.aim.kind === "make" && this.shown.has(goal)) below.push(this.absence(goal, goal.aim));
    if (goal?.aim.kind === "shift") {
      for (const way of this.shown.get(goal)?.ways ?? []) {
        if (way.miss) below.push(this.attempt(way, way.miss, "one more member"));
        else for (const { goal: member } of way.needs) below.push(...this.premises(member));
      }
    }
    if (below.length === 0) return index;
    const texts = new Map([...node.children, ...below].map((it) => [this.nameOf(it), it]));
    Object.assign(node, { children: [...texts.values()], folded: undefined });
    return index;
  }

  private nameOf(index: number): string | number {
    const { kind, text } = this.table.nodes[index];
    return kind === "attempt" ? index : text;
  }

  /** A tuple that stands in the way. */
  private readonly obstacle: NodeOf = (tuple, side) => {
    const { scene } = this;
    const goal = this.graph.find({ kind: "end", tuple });
    const truth = scene.truthOf(tuple);
    const visible = scene.twinIn(scene.visibleRelation(tuple.relation), tuple);
    const isGiven = goal?.ways?.length === 0 || scene.rulesFor(tuple.relation).length === 0;
    if (goal === undefined || isGiven || !truth.before || !truth.after) return this.prover.request(tuple, side, 1);
    const text = formatRow(scene.subject.engine, visible);
    const index = this.nodes.get(goal) ?? this.table.add({ kind: "tuple", text, ...truth, children: [] });
    this.nodes.set(goal, index);
    return index;
  };

  /** The literals of a tuple's first derivation. Each further one is a node of its own, after them. */
  private proof(goal: Goal, { tuple }: End): Partial<Draft> {
    const below = this.shown.get(goal)?.ways.flatMap(({ needs }) => needs.map((need) => need.goal)) ?? [];
    const steps = below.flatMap(({ aim }, at): Partial<Draft>[] =>
      aim.kind === "break" ? [this.step(below[at], aim, tuple)] : [],
    );
    const links = below.flatMap(({ aim }) => (aim.kind === "end" ? [this.obstacle(aim.tuple, "after")] : []));
    if (links.length > 0) return { children: links, note: "by symmetry and transitivity" };
    const [first, ...others] = steps;
    if (others.length === 0) return first;
    const text = formatRow(
      this.scene.subject.engine,
      this.scene.twinIn(this.scene.visibleRelation(tuple.relation), tuple),
    );
    const listed = steps.filter(({ folded }, at) => at === 0 || !folded);
    const children = listed.map((step) =>
      this.table.add({ kind: "tuple", text, before: true, after: true, children: [], ...step }),
    );
    const omitted = steps.length - listed.length;
    return { children, note: `derived in ${steps.length} ways`, ...(omitted > 0 && { omitted }) };
  }

  private step(goal: Goal, { question: { rule }, premises }: Break, head: TupleRef): Partial<Draft> {
    const { scene } = this;
    // A step that the front end made only passes a tuple on from a hidden relation.
    const inner =
      rule.text === "" &&
      premises.find((it) => scene.visibleRelation(it.relation) === scene.visibleRelation(head.relation));
    if (inner && scene.rulesFor(inner.relation).length === 0) return { isFact: true };
    const passed = inner && this.graph.find({ kind: "end", tuple: inner });
    if (!this.shown.has(passed || goal))
      return { folded: (passed || goal).ways === undefined ? "budget" : this.folding };
    if (passed && passed.ways?.length !== 0) return this.proof(passed, passed.aim as End);
    const children = inner ? [] : this.premises(goal);
    return {
      children,
      ...(children.length === 0 && { isFact: true }),
      ...(rule.text !== "" && { rule: this.table.rule(rule) }),
    };
  }

  /** The literals of a match that is to fail. */
  private premises(goal: Goal): number[] {
    const { question, values, premises } = goal.aim as Break;
    const { rule, body } = question;
    const nodeOf: NodeOf = (tuple, side) => this.obstacle(this.prover.literals.witnessOf(tuple, side), side);
    const site: Site = { rule, values, side: "after", nodeOf };
    const needs = this.shown.get(goal)?.ways.flatMap((way) => way.needs) ?? [];
    return this.prover.literals.matched(site, body, premises, (literal) =>
      this.condition(
        site,
        literal,
        true,
        needs.find((it) => it.literal && asWritten(it.literal) === asWritten(literal))?.goal,
      ),
    );
  }
}

function hasTerm(rule: Rule, literal: Literal, term: Literal): boolean {
  return literal !== term && variablesOf(literal).includes(termNamedBy(rule, term) ?? -1);
}

/** A tuple that is met again below itself becomes a leaf there, so that a reader can walk the nodes as a tree. */
function cutCycles(table: Table, root: number): void {
  const { nodes } = table;
  const isOnPath = new Map([[root, true]]);
  for (const stack = [{ index: root, next: 0 }]; stack.length > 0; ) {
    const top = stack[stack.length - 1];
    const at = top.next++;
    const child = nodes[top.index].children.at(at);
    if (child === undefined) {
      isOnPath.set(top.index, false);
      stack.pop();
    } else if (!isOnPath.has(child)) {
      isOnPath.set(child, true);
      stack.push({ index: child, next: 0 });
    } else if (isOnPath.get(child)) {
      const { kind, text, before, after } = nodes[child];
      const leaf = table.add({ kind, text, before, after, children: [], folded: "cycle" });
      nodes[top.index].children = nodes[top.index].children.with(at, leaf);
    }
  }
}
