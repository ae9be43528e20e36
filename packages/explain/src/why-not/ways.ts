import type { Literal, RelationId, Rule } from "@backout/datalog/model";
import { isFact, matchedBody, variablesOf } from "@backout/evaluator/rules";
import type { TuplePattern } from "@backout/facts";
import type { TupleRef } from "@backout/protocol";
import type { Instance } from "@backout/provenance";
import { linksBetween } from "../links.js";
import { asWritten, isWritten } from "../literal-text.js";
import { Literals } from "../literals.js";
import type { Bindings } from "../matches.js";
import { Rivals } from "../rivals.js";
import type { Scene } from "../scene.js";
import { Table } from "../table.js";
import type { Budget } from "./budget.js";
import type { Aim, Break, End, Make, Way } from "./goal.js";
import { Guesses } from "./guesses.js";
import { type Miss, Misses } from "./misses.js";
import { Heads, patternOf, type Question, readOf } from "./patterns.js";
import { Queries } from "./queries.js";
import { Shifts } from "./shifts.js";
import type { World } from "./world.js";

/** What a miss costs beyond its goals if more may turn out to be missing. It only ranks such a miss behind a whole one. */
const DOUBT = 0.25;
/** A later round takes the rest. */
const MOST_ENDED = 1000;
const MOST_IN_CLASS = 4;

/** Tells what an aim comes down to in the current state, which both sides of `scene` must be. */
export class Ways {
  readonly queries: Queries;
  private readonly guesses: Guesses;
  private readonly misses: Misses;
  private readonly heads: Heads;
  private readonly shifts: Shifts;
  private readonly rules = new Map<RelationId, Rule[]>();

  constructor(
    private readonly scene: Scene,
    private readonly world: World,
    private readonly budget: Budget,
  ) {
    const { engine } = scene.subject;
    this.queries = new Queries(engine, budget);
    this.guesses = new Guesses(engine, this.queries, world.mayInvent);
    this.misses = new Misses(scene, this.queries, this.guesses);
    this.heads = new Heads(scene);
    this.shifts = new Shifts(scene, this.queries, this.guesses, (question) =>
      this.misses.of(question, { wantsAnother: true }).map((miss) => this.wayOf(miss)),
    );
  }

  /** With `isAsked`, every rule whose head fits has a way, whatever the budget. */
  to(aim: Aim, isAsked: boolean): Way<Aim>[] {
    if (aim.kind === "make") return this.toMake(aim, isAsked);
    if (aim.kind === "end") return this.toEnd(aim);
    return aim.kind === "break" ? this.toBreak(aim) : this.shifts.ways(aim);
  }

  private toMake({ pattern }: Make, isAsked: boolean): Way<Aim>[] {
    const { factsIn } = this.scene.subject.engine.program.relations[pattern.relation];
    const wantsAnother = this.queries.holds(pattern);
    const ways: Way<Aim>[] = [];
    if (factsIn !== undefined && this.world.isInput(factsIn)) {
      const values = this.guesses.fact(factsIn, pattern);
      if (values) ways.push({ needs: [], change: { op: "insert", relation: factsIn, values }, cost: 1 });
      else if (this.scene.orderingOf(pattern.relation) !== undefined) ways.push(...this.pastRivals(pattern));
    }
    const rules = isAsked ? this.scene.writtenRulesFor(pattern.relation) : this.rulesFor(pattern.relation);
    for (const head of this.headsFor(pattern)) {
      for (const rule of rules) {
        const question = this.heads.questionFor(rule, head);
        const isOwed = isAsked && head === pattern;
        if (question === undefined) continue;
        const misses = this.misses.of(question, { wantsAnother, isOwed });
        // That some other record is not the one asked for tells nothing, if there is more to tell.
        const added = question.rule.body.slice(rule.body.length);
        const telling = misses.filter(({ unmet }) => !unmet.some((it) => added.includes(it)));
        for (const miss of telling.length > 0 ? telling : misses) {
          const derived = patternOf(this.scene, question.body, rule.head, miss.values);
          const isOld = wantsAnother && !derived.values.includes(undefined) && this.queries.holds(derived);
          const isOtherHead =
            miss.unmet.length > 0 && ![...miss.matched, ...miss.unmet].some((it) => isWritten(rule, it));
          if (isOld || (isOtherHead && !isOwed)) continue;
          if (miss.unmet.length > 0) ways.push(this.wayOf(miss));
          else if (head === pattern) {
            const [past = { needs: [], cost: Number.POSITIVE_INFINITY }, ...others] = this.pastRivals(derived);
            ways.push({ ...past, miss }, ...others);
          }
        }
      }
    }
    return ways;
  }

  /** A program may have very many facts, and none of them can be made to give more. */
  private rulesFor(relation: RelationId): Rule[] {
    const isOrdered = this.scene.orderingOf(relation) !== undefined;
    const rules =
      this.rules.get(relation) ?? this.scene.writtenRulesFor(relation).filter((it) => isOrdered || !isFact(it));
    this.rules.set(relation, rules);
    return rules;
  }

  /** A pair of an `eqrel` also follows from a link between any members of the two classes, in either direction. */
  private headsFor(pattern: TuplePattern): TuplePattern[] {
    const { relation, values, shapes } = pattern;
    if (!this.scene.isEquivalence(relation) || shapes) return [pattern];
    const [left, right] = values.map((value) => {
      const pairs =
        value === undefined ? [] : this.queries.tuples({ relation, values: [value, undefined] }, MOST_IN_CLASS);
      return [...new Set([value, ...pairs.map((pair) => this.scene.valuesOf(pair)[1])])];
    });
    const links = left.flatMap((a) =>
      right.flatMap((b) =>
        a === b
          ? [[a, b]]
          : [
              [a, b],
              [b, a],
            ],
      ),
    );
    return [pattern, ...links.slice(1).map((values) => ({ relation, values }))];
  }

  /** A tuple that is derived and yet missing has lost to another, by a choice or by subsumption. */
  private pastRivals(pattern: TuplePattern): Way<Aim>[] {
    const { scene } = this;
    const [table, tuples] = [new Table(), [] as TupleRef[]];
    const rivals = new Rivals(scene, table, new Literals(scene, table, { showsUntouched: false, mostListed: 0 }));
    rivals.of({ ...pattern, relation: scene.copyOf(pattern.relation, "after") }, "after", (tuple) =>
      tuples.push(tuple),
    );
    return tuples.map((tuple) => ({ needs: [{ goal: { kind: "end", tuple } }], cost: 0 }));
  }

  private wayOf(miss: Miss): Way<Aim> {
    const { question, values, unmet } = miss;
    const aims = unmet.map((literal) => this.aimsFor(question, literal, values, true));
    const needs = aims.flatMap((own, at) => own.map((goal) => ({ goal, literal: unmet[at] })));
    const isHopeless = aims.some(({ length }) => length === 0);
    return { needs, miss, cost: isHopeless ? Number.POSITIVE_INFINITY : miss.isPartial ? DOUBT : 0 };
  }

  /** All that it takes for a literal to hold, or to fail. Nothing, where no fact can do that. */
  private aimsFor(question: Question, literal: Literal, values: Bindings, isToHold: boolean): Aim[] {
    const read = readOf(literal);
    if (!this.misses.isOpen(literal)) return [];
    if (read === undefined) {
      if (literal.kind !== "aggregate") return [];
      return [
        { kind: "shift", question, aggregate: literal, values, target: isToHold ? values[literal.result] : undefined },
      ];
    }
    if (read.kind === "negation" && variablesOf(read).some((id) => values[id] === undefined)) return [];
    const pattern = patternOf(this.scene, question.body, read, values);
    if ((read.kind === "atom") === isToHold) return [{ kind: "make", pattern }];
    return this.queries.tuples(pattern, MOST_ENDED).map((tuple) => ({ kind: "end", tuple }));
  }

  private toEnd({ tuple }: End): Way<Aim>[] {
    const { scene } = this;
    const { engine } = scene.subject;
    const { classes } = engine.program.relations[tuple.relation];
    const values = scene.valuesOf(tuple);
    if (this.world.isInput(tuple.relation))
      return [{ needs: [], change: { op: "remove", relation: tuple.relation, values }, cost: 1 }];
    if (classes !== undefined)
      return linksBetween(scene.subject, classes, values).map((tuple) => ({
        needs: [{ goal: { kind: "end", tuple } }],
        cost: 0,
      }));
    const needs = this.foundationsOf(tuple).map(({ rule: id, ...match }): { goal: Break } => {
      const rule = engine.program.rules[id];
      const prerequisites = scene.subject.prerequisitesOf?.(rule, values);
      return {
        goal: { kind: "break", ...match, question: { rule, body: matchedBody(rule), given: [], prerequisites } },
      };
    });
    return needs.length === 0 ? [] : [{ needs, cost: 0 }];
  }

  /** Its derivations from lower ranks, which cannot lead back to it. Any other shows in a trial, and is a later round's. */
  private foundationsOf(tuple: TupleRef): Instance[] {
    const { scene, budget } = this;
    const { engine, provenance } = scene.subject;
    const rankOf = ({ relation, row }: TupleRef): number => engine.store.relations[relation].rank[row];
    const isBelow = (premise: TupleRef): boolean =>
      scene.stratumOf(premise.relation) !== scene.stratumOf(tuple.relation) || rankOf(premise) < rankOf(tuple);
    const instances: Instance[] = [];
    if (engine.isProgramFact(tuple)) return instances;
    const hasEnded = budget.within(budget.left / 4, () => {
      for (const instance of provenance.instances(tuple))
        if (instance.premises.every(isBelow) && instances.push(instance) === MOST_ENDED) return;
    });
    budget.hasRunOut ||= !hasEnded;
    const lowest = hasEnded && instances.length === 0 ? provenance.lowestInstance(tuple) : undefined;
    return lowest ? [lowest] : instances;
  }

  private toBreak({ question, values, premises }: Break): Way<Aim>[] {
    const atoms = question.body.filter((literal) => literal.kind === "atom");
    const literals = new Map(question.body.map((literal) => [asWritten(literal), literal]));
    return [...literals.values()].flatMap((literal) => {
      const aims: Aim[] =
        literal.kind === "atom" && !literal.written && this.misses.isOpen(literal)
          ? [{ kind: "end", tuple: premises[atoms.indexOf(literal)] }]
          : this.aimsFor(question, literal, values, false);
      return aims.length === 0 ? [] : [{ needs: aims.map((goal) => ({ goal, literal })), cost: 0 }];
    });
  }
}
