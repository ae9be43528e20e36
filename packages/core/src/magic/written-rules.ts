import type { Restricted } from "@backout/datalog";
import type { Literal, Rule } from "@backout/datalog/model";
import type { Engine } from "@backout/evaluator";
import type { Explained } from "@backout/explain";
import { Provenance } from "@backout/provenance";
import { State } from "@backout/store";

/**
 * The engine as explanations see it: with the rules as they are written, on the tuples that were demanded. Every premise
 * of a demanded tuple is demanded, so these rules find all its derivations, and each once.
 */
export function withWrittenRules(
  engine: Engine,
  { plain, versions }: Restricted,
): Pick<Explained, "engine" | "provenance" | "prerequisitesOf"> {
  const restricted = new Set(versions.flatMap(({ rule, restriction }) => (restriction ? [rule] : [])));
  const rules = plain.rules.map((rule, id) => (restricted.has(id) ? rule : engine.program.rules[id]));
  const strata = engine.program.strata.map((it) => ({ ...it, rules: it.rules.filter((id) => id < rules.length) }));
  const view: Engine = Object.create(engine, { program: { value: { ...engine.program, rules, strata } } });

  const prerequisitesOf = (rule: Rule, head: readonly (number | undefined)[]): Map<Literal, Literal[]> => {
    const version = versions.find(({ rule: id, demand }) => {
      if (rules[id] !== rule || demand === undefined) return rules[id] === rule;
      const values = demand.columns.flatMap((column) => head[column] ?? []);
      const demanded = engine.store.relations[demand.demanded];
      const row = values.length === demand.columns.length ? demanded.find(values) : -1;
      return row >= 0 && (demanded.state[row] & State.current) !== 0;
    });
    const prerequisites = new Map<Literal, Literal[]>();
    for (const { read, within, prefix } of version?.sites ?? []) {
      const written = prefix.filter((literal) => rule.body.includes(literal));
      prerequisites.set(within, [...(prerequisites.get(within) ?? []), ...written]);
      if (read !== within) prerequisites.set(read, [...prefix]);
    }
    return prerequisites;
  };
  return { engine: view, provenance: new Provenance(view, { workers: 0 }), prerequisitesOf };
}
