import type {
  Aggregate,
  Argument,
  Atom,
  Literal,
  Program,
  RelationDeclaration,
  RelationId,
  Rule,
  Term,
  TypeId,
} from "../program.js";
import { findDependencies } from "../strata/dependencies.js";
import { buildStrata } from "../strata/stratify.js";
import { FLOAT, NUMBER, PRIMITIVES } from "../typing/hierarchy.js";
import { hiddenRelation, variable } from "./draft.js";
import { throughRepresentatives } from "./representatives.js";
import { allLiterals, assignKeys, termsOf, variablesIn } from "./variables.js";

const ANY = { kind: "wildcard" } as const;
const [X, Y, A] = [0, 1, 2].map(variable);

/**
 * Lets each `eqrel` take memory by its members: its closure becomes a relation of members and anchors (see
 * `RelationDeclaration.links`), and rules ask whether two values share an anchor.
 *
 * The pairs stay as they are in a recursion whose result depends on the order of derivation, which anchors would change.
 */
export function lowerClasses(program: Program, equivalences: readonly RelationId[]): Program {
  const compact = equivalences.filter((id) => !isOrdered(program, id));
  if (compact.length === 0) return program;
  const lowering = new Lowering(program);
  for (const id of compact) lowering.addClasses(id);
  const kept = program.rules.filter(({ head }) => !compact.includes(head.relation));
  const rewritten = kept.map((rule) => lowering.rewrite(rule)).map((rule) => lowering.thinned(rule));
  const subsumptions = program.subsumptions.map((rule) => lowering.rewrite(rule));
  const [{ relations }, rules] = [lowering, [...rewritten, ...lowering.rules]];
  const strata = buildStrata(rules, findDependencies({ relations, rules: [...rules, ...subsumptions] }));
  return { ...program, relations, rules, subsumptions, strata };
}

function isOrdered({ strata, relations, rules, subsumptions }: Program, id: RelationId): boolean {
  const stratum = strata.find((it) => it.relations.includes(id)) as Program["strata"][number];
  return (
    stratum.relations.some((it) => relations[it].choices.length > 0 || relations[it].sizeLimit !== undefined) ||
    subsumptions.some(({ head }) => stratum.relations.includes(head.relation)) ||
    stratum.rules.some((it) => countsMatches(rules[it]))
  );
}

/** `autoinc` is called for each match, and two anchors would be two matches. */
function countsMatches({ body }: Rule): boolean {
  const calls = (term: Term | Argument): boolean =>
    "operands" in term && (("operator" in term && term.operator === "autoinc") || term.operands.some(calls));
  return allLiterals(body).some((literal) => termsOf(literal).some(calls));
}

class Lowering {
  readonly relations: RelationDeclaration[];
  readonly rules: Rule[] = [];
  private readonly leaders = new Map<RelationId, RelationId>();
  private readonly eqrelOfLinks = new Map<RelationId, RelationId>();

  constructor(private readonly program: Program) {
    this.relations = [...program.relations];
  }

  addClasses(id: RelationId): void {
    const closing = this.program.rules.find(({ head }) => head.relation === id) as Rule;
    const links = (closing.body[0] as Atom).relation;
    const classes = this.relations.push({ ...hiddenRelation(this.relations[id], "classes"), links }) - 1;
    this.relations[id] = { ...this.relations[id], classes };
    this.eqrelOfLinks.set(links, id);
    this.add(id, [classes, A, A], [links, A, ANY]);
    this.add(id, [classes, A, A], [links, ANY, A]);
    this.add(id, [classes, Y, A], [classes, X, A], [links, X, Y]);
    this.add(id, [classes, Y, A], [classes, X, A], [links, Y, X]);
    this.add(id, [id, X, Y], [classes, X, A], [classes, Y, A]);
  }

  rewrite(rule: Rule): Rule {
    if (!this.readsPairs(rule.body) || countsMatches(rule)) return rule;
    const variables = [...rule.variables];
    const fresh = (type: TypeId): ReturnType<typeof variable> =>
      variable(variables.push({ name: `@${variables.length}`, type }) - 1);
    const body = rule.body.flatMap((literal) => this.literalsFor(literal, false, fresh));
    // Proofs look through a rule of the front end's by its shape.
    if (rule.text === "" && body.length !== rule.body.length) return rule;
    const { plans: _plans, ...rest } = rule;
    return { ...rest, body: assignKeys(body, variablesIn(rule.head.terms)), variables };
  }

  /** A rule keeps its place, and those that derive its links come after all written ones. */
  thinned(rule: Rule): Rule {
    const eqrel = this.eqrelOfLinks.get(rule.head.relation);
    const [written, ...made] = eqrel === undefined ? [rule] : throughRepresentatives(rule, eqrel, this.relations);
    this.rules.push(...made);
    return written;
  }

  private readsPairs(body: readonly Literal[]): boolean {
    return allLiterals(body).some((it) => "relation" in it && this.relations[it.relation].classes !== undefined);
  }

  /** With `isCounted`, each pair must match once. */
  private literalsFor(
    literal: Literal,
    isCounted: boolean,
    fresh: (type: TypeId) => ReturnType<typeof variable>,
  ): Literal[] {
    if (!this.readsPairs([literal])) return [literal];
    if (literal.kind === "aggregate") return [{ ...this.aggregateFor(literal, fresh), written: literal }];
    if (!("relation" in literal)) return [literal];
    const { relation: id, terms, position } = literal;
    const { classes = id, attributes } = this.relations[id];
    const atom = (relation: RelationId, ...terms: Argument[]): Atom => ({
      kind: "atom",
      relation,
      terms,
      position,
      written: literal as Atom,
    });
    const [left, right] = terms;
    const isReflexive = left.kind === "variable" && right.kind === "variable" && left.id === right.id;
    // One value that is a member is all that these ask for.
    const only = isReflexive || right.kind === "wildcard" ? left : left.kind === "wildcard" ? right : undefined;
    if (literal.kind === "negation") {
      if (only) return [{ ...literal, relation: classes, terms: [only, ANY], written: literal }];
      const [anchor, result] = [fresh(attributes[0].type), fresh(NUMBER)];
      const body = [atom(classes, left, anchor), atom(classes, right, anchor)];
      return [
        {
          kind: "equality",
          left: result,
          right: { kind: "constant", bits: 0 },
          type: NUMBER,
          implicit: true,
          position,
        },
        {
          kind: "aggregate",
          operator: "count",
          type: "number",
          result: result.id,
          keys: [],
          body,
          position,
          written: literal,
        },
      ];
    }
    if (!isCounted && only) return [atom(classes, only, ANY)];
    const first = isCounted ? this.leadersOf(id) : classes;
    if (first === undefined) return [literal];
    if (isReflexive) return [atom(first, left, ANY)];
    const anchor = fresh(attributes[0].type);
    return [atom(first, left, anchor), atom(classes, right, anchor)];
  }

  /** The size of a class is counted once for the class, and not for each of its members. */
  private aggregateFor(aggregate: Aggregate, fresh: (type: TypeId) => ReturnType<typeof variable>): Aggregate {
    const { operator, keys, position } = aggregate;
    const isCounted = operator !== "min" && operator !== "max";
    const body = aggregate.body.flatMap((literal) => this.literalsFor(literal, isCounted, fresh));
    if (
      operator !== "count" ||
      aggregate.body.length !== 1 ||
      body.length !== 2 ||
      body[0].kind !== "atom" ||
      body[1].kind !== "atom"
    )
      return { ...aggregate, body };
    const [leader, member] = [body[0], body[1]];
    const isFree = ({ terms: [term] }: Atom): boolean =>
      term.kind === "wildcard" || (term.kind === "variable" && !keys.includes(term.id));
    if (!isFree(leader) && !isFree(member)) return { ...aggregate, body };
    const [[given], size] = [(isFree(member) ? leader : member).terms, fresh(NUMBER)];
    const members = [{ ...member, terms: [ANY, member.terms[1]] }];
    const counting: Aggregate = {
      kind: "aggregate",
      operator,
      type: "number",
      result: size.id,
      keys: [],
      body: members,
      position,
    };
    return {
      ...aggregate,
      operator: "sum",
      type: "number",
      value: size,
      body: [{ ...leader, terms: [given, leader.terms[1]] }, counting],
    };
  }

  /** Each member with one anchor: the least of those that its whole class has. Undefined for a type with no such order. */
  private leadersOf(id: RelationId): RelationId | undefined {
    const { classes = id, attributes, position } = this.relations[id];
    const [{ type }] = attributes;
    if (this.leaders.has(id) || type === FLOAT || type >= PRIMITIVES.length) return this.leaders.get(id);
    const { links = id } = this.relations[classes];
    const declare = (role: string, arity: number): RelationId =>
      this.relations.push({ ...hiddenRelation(this.relations[id], role), attributes: attributes.slice(0, arity) }) - 1;
    const [partial, beaten, leaders] = [declare("partial", 1), declare("beaten", 1), declare("leaders", 2)];
    const not = (relation: RelationId, ...terms: Argument[]): Literal => ({
      kind: "negation",
      relation,
      terms,
      position,
    });
    this.add(id, [partial, A], [classes, X, A], [links, X, Y], not(classes, Y, A));
    this.add(id, [partial, A], [classes, X, A], [links, Y, X], not(classes, Y, A));
    this.add(id, [beaten, A], [classes, X, X], [classes, X, A], not(partial, X), {
      kind: "comparison",
      operator: "<",
      left: X,
      right: A,
      type,
      position,
    });
    this.add(id, [leaders, X, A], [classes, X, A], not(partial, A), not(beaten, A));
    this.leaders.set(id, leaders);
    return leaders;
  }

  /** A rule for the `eqrel`, the head first. */
  private add(id: RelationId, ...literals: (Literal | [RelationId, ...Argument[]])[]): void {
    const { attributes, position } = this.relations[id];
    const [head, ...body] = literals.map(
      (literal): Literal =>
        Array.isArray(literal)
          ? { kind: "atom", relation: literal[0], terms: literal.slice(1) as Argument[], position }
          : literal,
    );
    const variables = ["@x", "@y", "@anchor"].map((name) => ({ name, type: attributes[0].type }));
    this.rules.push({ head: head as Atom, body, variables, position, text: "" });
  }
}
