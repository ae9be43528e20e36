import type {
  Aggregate,
  Argument,
  Atom,
  ComparisonOperator,
  Constant,
  Literal,
  Negation,
  Program,
  RelationId,
  Rule,
  Term,
  VariableId,
} from "@backout/datalog/model";
import { allLiterals, renameLiteral, renameTerm, termsOf } from "@backout/datalog/model";
import { variablesOf, variablesOfTerms } from "../plan/query.js";
import { isDelicateTerm, readyLiterals } from "../plan/readiness.js";

/** Which values of a column the caller tells apart from all others. */
export type Watched = (relation: RelationId, column: number) => readonly Constant[] | "all";

/** One comparison that an aggregate's result reaches. Both sides are linear in the result, and have no other use of it. */
export interface Test {
  readonly operator: ComparisonOperator;
  readonly isUnsigned: boolean;
  readonly left: Term;
  readonly right: Term;
  /** Given the aggregate's keys, binds the other variables of the sides: in every way that the rules do, and maybe more. */
  readonly body: readonly Literal[];
}

/** All that some rules do with the result of one aggregate. */
export interface Uses {
  readonly aggregate: Aggregate;
  readonly tests: Test[];
  /** The columns that hold the result, or something linear in it, as `relation column`. */
  readonly columns: Set<string>;
  readonly carriers: Set<RelationId>;
  /** The heads of the rules that see it. */
  readonly heads: Set<RelationId>;
}

/** A chain of rules from the aggregate on, unfolded into one conjunction. */
interface Path {
  /** Those that do not mention the result. */
  readonly literals: readonly Literal[];
  readonly heads: readonly RelationId[];
  /** The first variable that is not in use. */
  readonly fresh: VariableId;
}

/** The rules can be passed in exponentially many ways. */
const MOST_PATHS = 200;
const UNSIGNED = 1;

/**
 * Follows the result of a count or an integer sum through `rules`. Undefined unless all that happens to it is that it is
 * added to, scaled, put into a head and compared: it is not joined, aggregated or recursed on.
 */
export function usesOf(
  program: Program,
  rules: readonly Rule[],
  source: Rule,
  aggregate: Aggregate,
  watched: Watched,
): Uses | undefined {
  const uses: Uses = { aggregate, tests: [], columns: new Set(), carriers: new Set(), heads: new Set() };
  let paths = 0;

  function addTest(path: Path, operator: ComparisonOperator, type: number, left: Term, right: Term): boolean {
    if (type > UNSIGNED || ![left, right].every((side) => isLinear(side, aggregate.result))) return false;
    const needed = variablesOfTerms([left, right]).filter((id) => id !== aggregate.result);
    const { ready, bound } = readyLiterals(connected(path.literals, needed, aggregate.keys), aggregate.keys);
    uses.tests.push({ operator, isUnsigned: type === UNSIGNED, left, right, body: ready });
    return needed.every((id) => bound.includes(id));
  }

  /** `carried` has the variables of `body` that depend on the result, each as a term in it. `given` are bound already. */
  function passRule(
    head: Atom,
    body: readonly Literal[],
    carried: Map<VariableId, Term>,
    given: readonly VariableId[],
    before: Path,
  ): boolean {
    if (++paths > MOST_PATHS || before.heads.includes(head.relation)) return false;
    uses.heads.add(head.relation);
    const rest = withoutDefinitions(body, carried, given);
    const sees = (literal: Literal): boolean => variablesOf(literal).some((id) => carried.has(id));
    const literals = [...before.literals, ...rest.filter((literal) => !sees(literal) && onlyBinds(literal))];
    const path = { ...before, literals, heads: [...before.heads, head.relation] };
    const isCompared = rest.filter(sees).every((literal) => {
      if (literal.kind !== "comparison" && literal.kind !== "equality") return false;
      const operator = literal.kind === "comparison" ? literal.operator : "=";
      return addTest(
        path,
        operator,
        literal.type,
        substitute(literal.left, carried),
        substitute(literal.right, carried),
      );
    });
    if (!isCompared || ![...carried.values()].every((term) => isLinear(term, aggregate.result))) return false;
    const terms = head.terms.map((term) => (term.kind === "variable" ? carried.get(term.id) : undefined));
    return terms.every((term) => term === undefined) || passRelation(head, terms, path);
  }

  /** `terms` has what the carrying columns of `head` hold. */
  function passRelation(head: Atom, terms: readonly (Term | undefined)[], path: Path): boolean {
    const { relation } = head;
    uses.carriers.add(relation);
    for (const [column, term] of terms.entries()) {
      if (term === undefined) continue;
      uses.columns.add(`${relation} ${column}`);
      const values = watched(relation, column);
      if (values === "all" || !values.every((value) => addTest(path, "=", 0, term, value))) return false;
    }
    const reads = (literal: Literal): literal is Atom | Negation =>
      "relation" in literal && literal.relation === relation;
    return rules.every((rule) => {
      if (allLiterals(rule.body).filter(reads).length > rule.body.filter(reads).length) return false;
      return rule.body.every((literal, at) => !reads(literal) || passReader(head, terms, rule, at, path));
    });
  }

  function passReader(head: Atom, terms: readonly (Term | undefined)[], rule: Rule, at: number, before: Path): boolean {
    const shift = (id: VariableId): VariableId => id + before.fresh;
    const body = rule.body.map((literal) => renameLiteral(literal, shift));
    const [reader] = body.splice(at, 1) as (Atom | Negation)[];
    const carried = new Map<VariableId, Term>();
    const { position } = reader;
    uses.heads.add(rule.head.relation);
    for (const [column, own] of reader.terms.entries()) {
      const term = terms[column];
      if (own.kind === "wildcard") continue;
      if (term === undefined) {
        const { type } = program.relations[head.relation].attributes[column];
        body.push({ kind: "equality", left: own, right: head.terms[column] as Term, type, implicit: true, position });
      } else if (own.kind !== "variable") {
        if (!addTest(before, "=", 0, term, own)) return false;
      } else if (reader.kind === "negation" || reader.terms.filter((it) => isVariable(it, own.id)).length > 1) {
        return false;
      } else carried.set(own.id, term);
    }
    if (carried.size === 0) return true;
    const renamed = { ...rule.head, terms: rule.head.terms.map((term) => renameTerm(term, shift)) };
    return passRule(renamed, body, carried, variablesOfTerms([...reader.terms, ...head.terms]), {
      ...before,
      fresh: before.fresh + rule.variables.length,
    });
  }

  const { result, keys } = aggregate;
  const carried = new Map<VariableId, Term>([[result, { kind: "variable", id: result }]]);
  const body = source.body.filter((literal) => literal !== aggregate);
  const isCompared = passRule(source.head, body, carried, keys, {
    literals: [],
    heads: [],
    fresh: source.variables.length,
  });
  return isCompared && !keys.includes(result) ? uses : undefined;
}

/** Whether what `reader` is compared with may depend on the result that `other` follows. */
export function isComparedWith(reader: Uses, other: Uses): boolean {
  return reader.tests.some(({ body }) =>
    allLiterals(body).some((literal) => {
      if (literal.kind === "aggregate") return literal.position === other.aggregate.position;
      if (literal.kind !== "atom") return false;
      return literal.terms.some(
        (term, column) => term.kind === "variable" && other.columns.has(`${literal.relation} ${column}`),
      );
    }),
  );
}

export function substitute(term: Term, terms: ReadonlyMap<VariableId, Term>): Term {
  if (term.kind === "variable") return terms.get(term.id) ?? term;
  return "operands" in term ? { ...term, operands: term.operands.map((part) => substitute(part, terms)) } : term;
}

/** Moves each equality that names a term of carried variables into `carried`, and gives the other literals. */
function withoutDefinitions(
  body: readonly Literal[],
  carried: Map<VariableId, Term>,
  given: readonly VariableId[],
): Literal[] {
  const boundOtherwise = new Set(
    body.flatMap((literal) =>
      literal.kind === "atom" || literal.kind === "aggregate" ? variablesOfTerms(termsOf(literal)) : [],
    ),
  );
  const defines = (name: Term, term: Term): boolean => {
    if (name.kind !== "variable" || carried.has(name.id) || boundOtherwise.has(name.id) || given.includes(name.id))
      return false;
    const ids = variablesOfTerms([term]);
    if (ids.includes(name.id) || !ids.some((id) => carried.has(id))) return false;
    const definition = new Map([[name.id, substitute(term, carried)]]);
    for (const [id, earlier] of carried) carried.set(id, substitute(earlier, definition));
    carried.set(name.id, substitute(name, definition));
    return true;
  };
  let rest = [...body];
  for (let before = -1; carried.size > before; ) {
    before = carried.size;
    rest = rest.filter((it) => it.kind !== "equality" || !(defines(it.left, it.right) || defines(it.right, it.left)));
  }
  return rest;
}

/** Whether it can give values, and can be run without the rest of its rule to guard it. */
function onlyBinds(literal: Literal): boolean {
  if (literal.kind === "equality") return !isDelicateTerm(literal.left) && !isDelicateTerm(literal.right);
  return literal.kind === "atom" || literal.kind === "record" || literal.kind === "aggregate";
}

/** The literals that variables lead to from `start`. They do not lead on through `given` ones. */
function connected(
  literals: readonly Literal[],
  start: readonly VariableId[],
  given: readonly VariableId[],
): Literal[] {
  const reached = new Set(start);
  const found = new Set<Literal>();
  for (const id of reached) {
    for (const literal of given.includes(id) ? [] : literals) {
      if (!variablesOf(literal).includes(id)) continue;
      found.add(literal);
      for (const other of variablesOf(literal)) reached.add(other);
    }
  }
  return literals.filter((literal) => found.has(literal));
}

/** Whether the term is `a * x + b` modulo the word, for some `a` and `b` that are always defined. */
function isLinear(term: Term, x: VariableId): boolean {
  const has = (part: Term): boolean => variablesOfTerms([part]).includes(x);
  if (!has(term)) return !isDelicateTerm(term);
  if (term.kind !== "operation") return term.kind === "variable";
  const { operator, type, operands } = term;
  if ((type !== "number" && type !== "unsigned") || !operands.every((part) => isLinear(part, x))) return false;
  return operator === "*" ? operands.filter(has).length === 1 : ["+", "-", "neg"].includes(operator);
}

function isVariable(term: Argument, id: VariableId): boolean {
  return term.kind === "variable" && term.id === id;
}
