import { Memo, meaningOf, signaturesOf } from "@backout/datalog/internal";
import {
  guardOf,
  isInForce,
  type Program,
  type Programs,
  type RelationId,
  type Rule,
  relationsReadBy,
  rulesOf,
  type Stratum,
  subsumptionsOf,
  versionsOf,
} from "@backout/datalog/model";
import { isFact, orderDependence } from "@backout/evaluator/rules";
import type { Side } from "@backout/protocol";

/** Which changes of rules a state has. */
export type Applied = (change: number) => boolean;

const spelled = new Memo<string>();

/** A program's relations and rules, in words that are the same in every mix that has the same program on one side. */
export class Definitions {
  /** By relation. */
  readonly keys: readonly string[];
  private readonly ids: ReadonlyMap<string, RelationId>;
  private readonly meanings = new Map<Rule, string>();

  /** `program` is the one that an engine evaluates for `programs`. */
  constructor(
    readonly program: Program,
    private readonly programs: Programs,
    side: Side,
  ) {
    const { types, functors } = signaturesOf(program);
    this.keys = program.relations.map(({ name, attributes }, id) => {
      const isOwn = versionsOf(program, id).at(side === "before" ? -1 : 0) === id;
      return `${name}${isOwn ? "" : "'"}(${attributes.map(({ type }) => types[type])})`;
    });
    this.ids = new Map(this.keys.map((key, id) => [key, id]));
    const spelling = { relation: (id: RelationId) => this.keys[id], functor: (id: number) => functors[id], types };
    const vocabulary = [types, functors].join();
    for (const rule of [...program.rules, ...program.subsumptions]) {
      const named = [rule.head.relation, ...relationsReadBy(rule)].map(spelling.relation);
      const meaning = spelled.of(rule, [...named, vocabulary], () => {
        const body = rule.body.filter((literal) => guardOf(programs, literal) === undefined);
        // A fact of the program is among its relation's first rows and never goes, so a guarded one is not the same.
        return (isFact(rule) ? "fact " : "") + meaningOf({ ...rule, body }, spelling);
      });
      this.meanings.set(rule, meaning);
    }
  }

  idOf(key: string): RelationId | undefined {
    return this.ids.get(key);
  }

  /** Without its guards. */
  meaningOf(rule: Rule): string {
    return this.meanings.get(rule) as string;
  }

  rulesInForce(stratum: Stratum, isApplied: Applied): Rule[] {
    const rules = [...rulesOf(this.program, stratum), ...subsumptionsOf(this.program, stratum)];
    return rules.filter((rule) => isInForce(this.programs, rule, isApplied));
  }

  /**
   * By relation, how it is derived, or nothing if no rule is in force. Where the order of derivation decides, that takes its
   * whole stratum.
   */
  at(isApplied: Applied): (readonly string[])[] {
    const { program, keys } = this;
    const definitions = keys.map((): string[] => []);
    const declarationOf = (id: RelationId): string => {
      const { choices, sizeLimit, links, hasRepresentatives } = program.relations[id];
      return JSON.stringify([keys[id], choices, sizeLimit, links !== undefined, hasRepresentatives]);
    };
    for (const stratum of program.strata) {
      const rules = this.rulesInForce(stratum, isApplied);
      if (rules.length === 0) continue;
      if (orderDependence(program, stratum) !== undefined) {
        const declarations = stratum.relations.map(declarationOf).sort();
        const whole = [`${stratum.recursive}`, ...declarations, ...rules.map((rule) => this.meaningOf(rule))];
        for (const id of stratum.relations) definitions[id] = whole;
        continue;
      }
      const own = new Map<RelationId, string[]>();
      for (const rule of rules) {
        if (!own.has(rule.head.relation)) own.set(rule.head.relation, []);
        own.get(rule.head.relation)?.push(this.meaningOf(rule));
      }
      // A mix has a clause once that a program has twice.
      for (const [id, meanings] of own) definitions[id] = [declarationOf(id), ...new Set(meanings.sort())];
    }
    return definitions;
  }
}

export function isSameDefinition(a: readonly string[], b: readonly string[] = []): boolean {
  return a.length === b.length && a.every((part, at) => part === b[at]);
}
