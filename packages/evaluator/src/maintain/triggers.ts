import {
  type Aggregate,
  type Argument,
  type Atom,
  type Literal,
  type Negation,
  type Program,
  type RelationId,
  type Rule,
  type Stratum,
  subsumptionsOf,
} from "@backout/datalog/model";
import type { Origins } from "../access/origins.js";
import type { Join } from "../join/join.js";
import type { Machine } from "../machine.js";
import { type Query, variable, variablesOf } from "../plan/query.js";
import {
  atomsOn,
  backwardQuery,
  derivingRules,
  drivenAt,
  equivalencesIn,
  isFact,
  rankedRelations,
  wholeQuery,
} from "../plan/rules.js";

/** Finds the instances of a rule that some changed rows of `relation` take part in. Most never run, and have no join. */
export class Trigger {
  readonly head: RelationId;
  readonly origins: Origins | undefined;
  private made: Join | undefined = undefined;

  constructor(
    private readonly machine: Machine,
    private readonly rule: Rule,
    readonly relation: RelationId,
    private readonly query: () => Query,
  ) {
    this.head = rule.head.relation;
    this.origins = machine.origins.get(rule);
  }

  get join(): Join {
    this.made ??= this.machine.join(this.query(), this.rule.position);
    return this.made;
  }
}

/** The changed rows give the keys of the groups that they may belong to, and those drive `trigger`. */
export interface AggregateTrigger {
  readonly trigger: Trigger;
  readonly keys: Join;
  /** The aggregate, and those of its keys that the join gives. */
  readonly literal: Aggregate;
  readonly terms: readonly Argument[];
  /** Gives only the keys that the rows have themselves, for where their siblings name more groups than the rule reads. */
  readonly coarse?: AggregateTrigger;
}

/** As the relation of a trigger that no rows drive. */
const UNDRIVEN = -1;

/** The joins that maintain one stratum. Each is planned only when first run. */
export class Triggers {
  /** For atoms on earlier strata. */
  readonly atoms: Trigger[] = [];
  readonly negations: Trigger[] = [];
  readonly aggregates: AggregateTrigger[] = [];
  /** For atoms on this stratum, by their relation. */
  readonly recursive = new Map<RelationId, Trigger[]>();
  /** By head: the joins that give a row's least height. */
  readonly supports = new Map<RelationId, Join[]>();
  /** The whole of each rule that does not read this stratum. */
  readonly bases: Trigger[] = [];
  /** The whole of each rule that finds representatives. */
  readonly nominations: Trigger[] = [];
  readonly relations: readonly RelationId[];
  readonly equivalences: ReturnType<typeof equivalencesIn>;
  /** What the stratum's evaluation has cost, in the watch's work. */
  work = Number.POSITIVE_INFINITY;
  private madeUnranked: Triggers | undefined;

  constructor(
    private readonly program: Program,
    private readonly machine: Machine,
    private readonly stratum: Stratum,
    /** The relations of earlier strata that its rules read. */
    readonly reads: readonly RelationId[],
    readonly isRanked: boolean = stratum.recursive,
  ) {
    const own = rankedRelations(stratum);
    const isSubsumptive = subsumptionsOf(program, stratum).length > 0;
    this.relations = stratum.relations;
    this.equivalences = equivalencesIn(program, stratum);
    for (const id of stratum.relations) {
      this.recursive.set(id, []);
      this.supports.set(id, []);
    }
    for (const rule of derivingRules(program, stratum)) {
      // A fact that can be subsumed is a row like any other.
      if (isFact(rule) && !isSubsumptive) continue;
      this.supports
        .get(rule.head.relation)
        ?.push(
          machine.backwardJoin(backwardQuery(rule, own, { kind: "height" }), rule, atomsOn(rule, own).length === 0),
        );
      const whole = wholeQuery(rule, own, "all", isRanked);
      this.addRule(rule, whole);
      if (atomsOn(rule, own).length === 0) this.bases.push(new Trigger(machine, rule, UNDRIVEN, () => whole));
      if (program.relations[rule.head.relation].hasRepresentatives)
        this.nominations.push(new Trigger(machine, rule, UNDRIVEN, () => whole));
    }
  }

  /** For a recursive stratum: the same joins without heights, which spares them reading ranks. */
  get unranked(): Triggers {
    if (!this.isRanked) return this;
    this.madeUnranked ??= new Triggers(this.program, this.machine, this.stratum, this.reads, false);
    return this.madeUnranked;
  }

  private addRule(rule: Rule, whole: Query): void {
    const trigger = (relation: RelationId, query: () => Query): Trigger =>
      new Trigger(this.machine, rule, relation, query);
    for (const [at, literal] of rule.body.entries()) {
      if (literal.kind === "atom") {
        (this.recursive.get(literal.relation) ?? this.atoms).push(trigger(literal.relation, () => drivenAt(whole, at)));
      } else if (literal.kind === "negation") {
        const { relation, terms } = literal;
        this.negations.push(trigger(relation, () => ({ ...whole, driver: { role: "hint", relation, terms } })));
      } else if (literal.kind === "aggregate") {
        for (const { atom, siblings } of atomsWithin(literal, [])) {
          const triggerBy = (keys: ReturnType<typeof keyQuery>): AggregateTrigger => ({
            trigger: trigger(atom.relation, () => ({ ...whole, driver: { role: "hint", terms: keys.output.terms } })),
            keys: this.machine.join(keys, literal.position),
            literal,
            terms: keys.output.terms,
          });
          const sharp = keyQuery(literal, atom, siblings);
          const coarse = sharp.body.length > 0 ? triggerBy(keyQuery(literal, atom, [])) : undefined;
          this.aggregates.push({ ...triggerBy(sharp), coarse });
        }
      }
    }
  }
}

/** Each atom and negation in an aggregate, with the other atoms that must match for it to matter. */
function atomsWithin(aggregate: Aggregate, outer: readonly Atom[]): { atom: Atom | Negation; siblings: Atom[] }[] {
  const atoms = [...outer, ...aggregate.body.filter((literal): literal is Atom => literal.kind === "atom")];
  return aggregate.body.flatMap((literal) => {
    if (literal.kind === "aggregate") return atomsWithin(literal, atoms);
    if (literal.kind !== "atom" && literal.kind !== "negation") return [];
    return [{ atom: literal, siblings: atoms.filter((other) => other !== literal) }];
  });
}

/**
 * From rows of `atom` to the keys of their groups, through the siblings that are joined to it. Leaving out any literal or
 * key only names more groups.
 */
function keyQuery(
  aggregate: Aggregate,
  atom: Atom | Negation,
  siblings: readonly Atom[],
): Query & { output: { kind: "tuples" } } {
  const bound = new Set(variablesOf(atom));
  const body: Literal[] = [];
  const isJoined = (sibling: Atom): boolean =>
    !body.includes(sibling) && variablesOf(sibling).some((id) => bound.has(id));
  for (
    let next = siblings.find(isJoined);
    next && !aggregate.keys.every((id) => bound.has(id));
    next = siblings.find(isJoined)
  ) {
    body.push(next);
    for (const id of variablesOf(next)) bound.add(id);
  }
  return {
    driver: { role: "hint", relation: atom.relation, terms: atom.terms },
    parameters: [],
    own: [],
    checks: "all",
    body,
    output: { kind: "tuples", terms: aggregate.keys.filter((id) => bound.has(id)).map(variable), ranked: false },
  };
}
