import { formatPosition, type Literal, type Rule } from "@backout/datalog/model";
import { variablesOf } from "@backout/evaluator/rules";
import { formatRow } from "@backout/facts/values";
import { opposite, type TupleRef } from "@backout/protocol";
import { asWritten, isWritten, LiteralText } from "./literal-text.js";
import type { Literals, Site } from "./literals.js";
import { type Replay, Replays } from "./replay.js";
import type { Scene } from "./scene.js";
import { oneLine, type Table } from "./table.js";

/** A rule instance of a proof. */
export interface Step extends Site {
  readonly tuple: TupleRef;
  readonly premises: readonly TupleRef[];
}

/** What an edit has to do with a step that uses one version of the rule. */
export interface Contrast {
  /** The tuple that puts this version in force. */
  readonly guard: TupleRef;
  /** The nodes of the other version: one, or one for each of its disjuncts. */
  readonly others: readonly number[];
  /** The other version derives the tuple from the same premises, so the edit is not why it changed. */
  readonly isHarmless: boolean;
}

const MOST_DISJUNCTS = 4;

/** Tells, for a step by an edited rule, at which literals the other version fails in the other state. */
export class Edits {
  private readonly replays: Replays;
  /** For both halves of each edit, the other one. All are indexes into `ruleChanges`. */
  private readonly partners = new Map<number, number>();
  private readonly byClause = new Map<string, number>();
  /** By half, the rules that are in force only with it. */
  private readonly rulesOf = new Map<number, Rule[]>();

  constructor(
    private readonly scene: Scene,
    private readonly table: Table,
    private readonly literals: Literals,
  ) {
    const { ruleChanges, engine } = scene.subject;
    this.replays = new Replays(scene);
    for (const [at, { replaces }] of ruleChanges.entries())
      if (replaces !== undefined) this.partners.set(at, replaces).set(replaces, at);
    for (const half of this.partners.keys()) this.byClause.set(keyOf(ruleChanges[half]), half);
    const { rules, relations } = engine.program;
    for (const rule of this.partners.size > 0 ? rules : []) {
      if (rule.onlyFor === "deriving" || relations[rule.head.relation].hasRepresentatives) continue;
      for (const half of this.halvesOf(rule)) if (!this.rulesOf.get(half)?.push(rule)) this.rulesOf.set(half, [rule]);
    }
  }

  /** Undefined unless the two states have different versions of the step's rule. */
  contrast(step: Step): Contrast | undefined {
    const { scene, table } = this;
    const { guard: relation, ruleChanges } = scene.subject;
    if (relation === undefined || this.partners.size === 0) return undefined;
    const half = this.halvesOf(step.rule).find((it) => scene.changeAt(scene.tupleWith(relation, [it])) !== undefined);
    if (half === undefined) return undefined;
    const [guard, partner] = [scene.tupleWith(relation, [half]), this.partners.get(half) as number];
    const [side, version] = [opposite(step.side), ruleChanges[partner]];
    const other = {
      text: oneLine(version.text),
      before: side === "before",
      after: side === "after",
      rule: table.rule(version),
    };
    const note = `the ${side === "after" ? "new" : "old"} version`;
    const replays = this.replaysOf(step, partner);
    const isHarmless = replays.some(({ unmet, isWhole }) => isWhole && unmet.length === 0);
    if (isHarmless) {
      const remark = `${note}, which would do as well here`;
      return {
        guard,
        others: [table.add({ kind: "attempt", ...other, children: [], failures: 0, note: remark })],
        isHarmless,
      };
    }
    const failing = replays.filter(({ unmet }) => unmet.length > 0);
    const others = failing.slice(0, MOST_DISJUNCTS).map((replay) => {
      const site = { rule: replay.rule, values: replay.values, side, nodeOf: step.nodeOf };
      const failures = replay.unmet.map((literal) => this.failure(site, literal, step.tuple));
      const children = [...this.added(step, site, replay), ...failures];
      const count = failures.length > 1 && { failures: failures.length };
      return table.add({ kind: "attempt", ...other, children, note, ...count });
    });
    if (others.length === 0) others.push(table.add({ kind: "rule", ...other, children: [], note }));
    return { guard, others, isHarmless };
  }

  /** Its own clause, and those of the inline relations that are substituted in it. */
  private halvesOf(rule: Rule): number[] {
    const guards = rule.body.flatMap((it) => (it.kind === "atom" && this.scene.guardTuple(it) && it.terms[0]) || []);
    const tested = guards.flatMap((term) => (term.kind === "constant" ? [term.bits] : []));
    return [...new Set([this.byClause.get(keyOf(rule)) ?? -1, ...tested])].filter((half) => this.partners.has(half));
  }

  /** Nearest first, and without the failures that the proof shows already. There are none if the other state has the tuple too. */
  private replaysOf(step: Step, partner: number): Replay[] {
    const { scene } = this;
    const [relation, side] = [scene.visibleRelation(step.tuple.relation), opposite(step.side)];
    if (scene.holds(scene.twinIn(relation, step.tuple), side)) return [];
    const shown = this.textsOf(step);
    return (this.rulesOf.get(partner) ?? [])
      .filter(({ head }) => scene.visibleRelation(head.relation) === relation)
      .flatMap((rule) => this.replays.of(rule, scene.valuesOf(step.tuple), step.premises, side) ?? [])
      .map((replay) => {
        const text = new LiteralText(scene, replay.rule, replay.values);
        return { ...replay, unmet: replay.unmet.filter((it) => it === replay.rule.head || !shown.has(text.of(it))) };
      })
      .sort((a, b) => b.kept - a.kept || a.unmet.length - b.unmet.length);
  }

  private textsOf({ rule, values }: Site): Set<string> {
    const text = new LiteralText(this.scene, rule, values);
    return new Set(rule.body.filter((it) => this.replays.isShown(it)).map((literal) => text.of(literal)));
  }

  /** The literals that hold in the other version, and that the proof does not have. */
  private added(step: Step, site: Site, { matched, premises }: Replay): number[] {
    const [shown, text] = [this.textsOf(step), new LiteralText(this.scene, site.rule, site.values)];
    const isAdded = (literal: Literal): boolean =>
      this.replays.isShown(literal) && isWritten(site.rule, literal) && !shown.has(text.of(literal));
    const atoms = matched.filter(({ kind }) => kind === "atom");
    const added = premises.filter((_, at) => isAdded(atoms[at]));
    return this.literals.matched(site, matched.filter(isAdded), added);
  }

  private failure(site: Site, literal: Literal, tuple: TupleRef): number {
    const { scene, table } = this;
    const { rule, values, side, nodeOf } = site;
    const text = new LiteralText(scene, rule, values).of(literal);
    const absent = { text, before: false, after: false, children: [] };
    if (literal === rule.head) {
      const wanted = formatRow(scene.subject.engine, scene.twinIn(scene.visibleRelation(tuple.relation), tuple));
      return table.add({
        kind: "constraint",
        ...absent,
        text: `${text} = ${wanted}`,
        note: "the head is another tuple",
      });
    }
    const written = asWritten(literal);
    if (written.kind === "negation" && variablesOf(written).some((id) => values[id] === undefined))
      return table.add({ kind: "constraint", ...absent, note: "a term has no value" });
    if (written.kind !== "atom") return this.literals.condition(site, literal, false);
    const held = this.replays.tupleFor(rule, written, values, opposite(side));
    if (held) return nodeOf(held, opposite(side));
    const { name, factsIn } = scene.subject.engine.program.relations[scene.visibleRelation(written.relation)];
    const note = factsIn !== undefined && { note: `it is not among the facts of ${name}` };
    return table.add({ kind: "tuple", ...absent, ...note });
  }
}

function keyOf({ text, position }: Pick<Rule, "text" | "position">): string {
  return `${formatPosition(position)} ${text}`;
}
