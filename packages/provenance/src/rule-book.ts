import {
  type Program,
  type RelationId,
  type RuleId,
  type Stratum,
  someTermWithin,
  subsumptionsOf,
} from "@backout/datalog/model";
import type { Engine } from "@backout/evaluator";
import { backwardQuery, type Join, type Output } from "@backout/evaluator/joins";
import { isFact, orderDependence, rankedRelations, variablesOf } from "@backout/evaluator/rules";

/** A rule, run with its head bound. */
export interface BackwardRule {
  readonly rule: RuleId;
  readonly join: Join;
  /** A worker has neither the aggregates' own plans nor the user's functors. */
  readonly fitsWorker: boolean;
}

/** `premises` suits a graph of proofs, `parts` a slice, whose edges need not be instances, and `bindings` tells every value of one. */
export type Detail = (typeof DETAILS)[number];
const DETAILS = ["premises", "parts", "bindings"] as const;

/** The backward joins of an engine's rules, made when first asked for and kept with their plans. */
export class RuleBook {
  private readonly program: Program;
  private readonly rulesByHead: RuleId[][];
  private readonly strata: Stratum[] = [];
  private readonly joins = new Map<number, readonly BackwardRule[]>();

  constructor(readonly engine: Engine) {
    this.program = engine.program;
    this.rulesByHead = this.program.relations.map(() => []);
    for (const [id, { head, onlyFor }] of this.program.rules.entries())
      if (onlyFor !== "deriving") this.rulesByHead[head.relation].push(id);
    for (const stratum of this.program.strata) for (const id of stratum.relations) this.strata[id] = stratum;
  }

  stratumOf(relation: RelationId): Stratum {
    return this.strata[relation];
  }

  rulesFor(relation: RelationId): readonly RuleId[] {
    return this.rulesByHead[relation];
  }

  /** With `founded`, a join gives one derivation per row, from lower ranks. Facts that the engine knows as such have none. */
  backward(relation: RelationId, detail: Detail, founded: boolean): readonly BackwardRule[] {
    if (founded) this.engine.requireRanks();
    const key = 2 * (DETAILS.length * relation + DETAILS.indexOf(detail)) + Number(founded);
    let joins = this.joins.get(key);
    if (joins === undefined) {
      const stratum = this.stratumOf(relation);
      const isRecomputed = orderDependence(this.program, stratum) !== undefined;
      // A contest takes its edges for rule instances.
      const sharesParts = detail === "parts" && !isRecomputed;
      // Where no derivation from rows that hold is left, a premise has been subsumed since, and its rank tells that it was derived.
      // That never happens after an update that has maintained the stratum, and has left the other rows' ranks behind.
      const isSubsumptive = subsumptionsOf(this.program, stratum).length > 0;
      const joinsFor = (checks: "all" | "lower"): BackwardRule[] =>
        this.rulesByHead[relation].flatMap((id) => {
          const rule = this.program.rules[id];
          if (isFact(rule) && !isRecomputed) return [];
          const query = backwardQuery(rule, rankedRelations(stratum), { kind: "premises", sharesParts });
          const atoms = query.body.flatMap((literal, at) => (literal.kind === "atom" ? [at] : []));
          const variables = [...new Set([rule.head, ...query.body].flatMap(variablesOf))];
          const output: Output = detail !== "bindings" ? query.output : { kind: "bindings", variables, atoms };
          const join = this.engine.machine.backwardJoin({ ...query, output, founded, checks }, rule);
          const isPlain = !rule.body.some(({ kind }) => kind === "aggregate");
          return [{ rule: id, join, fitsWorker: isPlain && !someTermWithin(rule.body, ({ kind }) => kind === "call") }];
        });
      joins = [...joinsFor("all"), ...(isSubsumptive && founded ? joinsFor("lower") : [])];
      this.joins.set(key, joins);
    }
    return joins;
  }
}
