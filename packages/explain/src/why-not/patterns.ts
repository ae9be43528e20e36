/** Between the literals of a rule and the patterns of tuples. */

import type { Argument, Atom, Literal, Negation, Rule, TypeId, VariableId } from "@backout/datalog/model";
import { matchedBody } from "@backout/evaluator/rules";
import type { TuplePattern } from "@backout/facts";
import { fieldsOf, patternWith } from "@backout/facts/values";
import type { PatternPart } from "@backout/protocol";
import { partsOf } from "@backout/store";
import { asWritten } from "../literal-text.js";
import { argumentValue, type Bindings, unify } from "../matches.js";
import type { Scene } from "../scene.js";

/** A conjunction that is to hold, with the values that it is asked for. */
export interface Question {
  /** It names the variables of `body`. */
  readonly rule: Rule;
  readonly body: readonly Literal[];
  readonly given: Bindings;
  /** See `Explained.prerequisitesOf`. */
  readonly prerequisites?: ReadonlyMap<Literal, readonly Literal[]>;
}

/** A record that is nested deeper in a pattern counts as a wildcard. */
const MOST_NESTED = 32;

/** The atom or the negation that the source has for a literal, if it has one. */
export function readOf(literal: Literal): Atom | Negation | undefined {
  const written = asWritten(literal);
  return "relation" in written ? written : undefined;
}

/** The tuples that a literal of `body` asks for, of a relation that the source names. */
export function patternOf(
  scene: Scene,
  body: readonly Literal[],
  { relation, terms }: Atom | Negation,
  values: Bindings,
): TuplePattern {
  const { store } = scene.subject.engine;
  const partOf = (term: Argument, depth: number): PatternPart => {
    const value = argumentValue(store, term, values);
    if (value !== undefined || term.kind !== "variable" || depth === MOST_NESTED) return value;
    const fields = recordIn(body, term.id)?.map((field) => partOf(field, depth + 1));
    return fields?.every((field) => typeof field === "number") ? store.records.pack(fields) : fields;
  };
  const parts = terms.map((term) => partOf(term, 0));
  return patternWith(scene.visibleRelation(relation), scene.unprojected(relation, parts, undefined));
}

function recordIn(body: readonly Literal[], id: VariableId): readonly Argument[] | undefined {
  for (const literal of body) if (literal.kind === "record" && literal.record === id) return literal.fields;
  return undefined;
}

/** Asks a rule for a pattern. Where the head has a plain variable for a shape, the rule gets a literal that takes it apart. */
export class Heads {
  /** Such rules are kept, so that their joins are. */
  private readonly shaped = new Map<Rule, Map<string, Rule>>();

  constructor(private readonly scene: Scene) {}

  /** Undefined if the head cannot match. */
  questionFor(rule: Rule, pattern: TuplePattern): Question | undefined {
    const { engine, prerequisitesOf } = this.scene.subject;
    const known = unify(engine.store, rule.head.terms, pattern.values);
    if (known === undefined) return undefined;
    const prerequisites = prerequisitesOf?.(rule, pattern.values);
    if (pattern.shapes === undefined) return { rule, body: matchedBody(rule), given: known, prerequisites };

    const [given, variables, body] = [[...known], [...rule.variables], [...rule.body]];
    const fresh = (type: TypeId, part: PatternPart): Argument =>
      part === undefined ? { kind: "wildcard" } : { kind: "variable", id: variables.push({ name: "@part", type }) - 1 };
    const parts = partsOf(pattern);
    const pairs = rule.head.terms.map((term, column) => ({ term, part: parts[column], depth: 0 }));
    for (const { term, part, depth } of pairs) {
      const value = argumentValue(engine.store, term, given);
      if (part === undefined || term.kind === "wildcard" || depth === MOST_NESTED) continue;
      if (typeof part === "number") {
        if (value !== undefined && value !== part) return undefined;
        if (term.kind === "variable") given[term.id] = part;
        continue;
      }
      if (term.kind !== "variable") return undefined;
      let fields = recordIn(body, term.id);
      if (fields !== undefined && fields.length !== part.length) return undefined;
      if (fields === undefined || fields.some(({ kind }, at) => kind === "wildcard" && part[at] !== undefined)) {
        const { branch, fields: typed } = fieldsOf(engine.program, variables[term.id].type, part);
        const index: Argument[] = branch === undefined ? [] : [{ kind: "constant", bits: part[0] as number }];
        fields = [...index, ...typed.map((field) => fresh(field.type, field.part))];
        body.push({ kind: "record", record: term.id, fields, position: rule.position });
      }
      pairs.push(...fields.map((field, at) => ({ term: field, part: part[at], depth: depth + 1 })));
    }
    const own = this.shaped.get(rule) ?? new Map<string, Rule>();
    const key = JSON.stringify(body.slice(rule.body.length));
    const asked = own.get(key) ?? { ...rule, variables, body };
    this.shaped.set(rule, own.set(key, asked));
    return { rule: asked, body: matchedBody(asked), given, prerequisites };
  }
}
