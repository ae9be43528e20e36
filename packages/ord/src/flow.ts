import type {
  Aggregate,
  Argument,
  Atom,
  Literal,
  Negation,
  Program,
  RelationId,
  Rule,
  Term,
  TypeId,
  VariableId,
} from "@backout/datalog/model";
import { rulesOf, strataBehind, subsumptionsOf, termsOf } from "@backout/datalog/model";
import { orderDependence } from "@backout/evaluator/rules";
import { numberedType, ordsIn, SYMBOL, subterms } from "./terms.js";

/** An `ord` whose result the rules can tell from that of another numbering. */
export interface Reading {
  readonly type: TypeId;
  readonly operand: Term;
  /** The operand's value is in each of these columns. With none, it can be anything. */
  readonly columns: readonly { readonly relation: RelationId; readonly column: number }[];
  /** The `min` or `max` whose value it is. */
  readonly extreme?: Aggregate;
}

/** Whether nothing tells which values the reading is given. */
export function isOpen({ operand, columns }: Reading): boolean {
  return columns.length === 0 && operand.kind !== "symbol";
}

/** How some relations depend on the numbering. */
export interface Dependence {
  readonly readings: readonly Reading[];
  /** A rule that computes with the numbers, or puts them into one of the relations. Without one, only their order counts. */
  readonly computing: Rule | undefined;
  /** Whether a rule tells which of two ordinals is the less. Otherwise a `min` or `max` only picks one symbol of its group. */
  readonly ordersOrdinals: boolean;
}

type Ordinals = ReadonlySet<VariableId>;

/**
 * Follows the results of `ord` through a program. An **ordinal** is a variable or a column that only ever holds the `ord`
 * of a symbol: it comes from `ord` by copies, `min` and `max`.
 */
export class OrdFlow {
  /** By relation and column. */
  private readonly isOrdinal: boolean[][];

  constructor(private readonly program: Program) {
    this.isOrdinal = program.relations.map(({ attributes }) => attributes.map(() => false));
    for (const stratum of program.strata) {
      const rules = rulesOf(program, stratum);
      if (rules.length > 0) for (const id of stratum.relations) this.isOrdinal[id].fill(true);
      while (rules.filter((rule) => this.narrowHead(rule)).length > 0);
    }
  }

  behind(relations: readonly RelationId[]): Dependence {
    const { program } = this;
    const strata = strataBehind(program, relations).map((index) => {
      const stratum = program.strata[index];
      return { stratum, rules: [...rulesOf(program, stratum), ...subsumptionsOf(program, stratum)] };
    });
    const rules = strata.flatMap(({ rules }) => rules);
    const readings = rules.flatMap((rule) => this.readingsIn(rule, rule.body, [], new Set(), []));
    const shown = new Set(relations.filter((id) => this.isOrdinal[id].includes(true)));
    const computing = rules.find(
      (rule) =>
        shown.has(rule.head.relation) || !this.onlyCompares(rule, [rule.head, ...rule.body], rule.body, new Set()),
    );
    // An ordered stratum takes its matches in the order of their values.
    const ordersOrdinals = strata.some(({ stratum, rules }) =>
      orderDependence(program, stratum) === undefined
        ? rules.some((rule) => this.orders(rule, rule.body, new Set()))
        : rules.some((rule) => this.ordinalsIn(rule, rule.body, new Set(), true).size > 0),
    );
    return { readings, computing, ordersOrdinals };
  }

  /** Whether a row can be derived, be read by rules, and still be in no state afterwards. */
  isTransient(relation: RelationId): boolean {
    return this.program.subsumptions.some(({ head }) => head.relation === relation);
  }

  /** Tells whether a column of the head has turned out to be no ordinal. */
  private narrowHead(rule: Rule): boolean {
    const columns = this.isOrdinal[rule.head.relation];
    if (!columns.includes(true)) return false;
    const ordinals = this.ordinalsIn(rule, rule.body, new Set(), true);
    const lost = [...columns.keys()].filter((at) => columns[at] && !this.is(rule, rule.head.terms[at], ordinals, true));
    for (const column of lost) columns[column] = false;
    return lost.length > 0;
  }

  /** Without `countsOrd`, those that are ordinals whatever the `ord`s in this body itself give. */
  private ordinalsIn(rule: Rule, body: readonly Literal[], outer: Ordinals, countsOrd: boolean): Ordinals {
    const found = new Set(outer);
    const add = (term: Term | Argument): unknown => term.kind === "variable" && found.add(term.id);
    for (let before = -1; found.size > before; ) {
      before = found.size;
      for (const literal of body) {
        if (literal.kind === "atom") {
          for (const [column, term] of literal.terms.entries()) if (this.isOrdinal[literal.relation][column]) add(term);
        } else if (literal.kind === "equality") {
          if (this.is(rule, literal.left, found, countsOrd)) add(literal.right);
          if (this.is(rule, literal.right, found, countsOrd)) add(literal.left);
        } else if (literal.kind === "aggregate" && literal.value && /min|max/.test(literal.operator)) {
          if (this.is(rule, literal.value, this.ordinalsIn(rule, literal.body, found, true), true))
            found.add(literal.result);
        }
      }
    }
    return found;
  }

  private is(rule: Rule, term: Term | Argument, ordinals: Ordinals, countsOrd: boolean): boolean {
    if (term.kind === "variable") return ordinals.has(term.id);
    if (term.kind !== "operation") return false;
    if (/^(min|max)$/.test(term.operator)) return term.operands.every((it) => this.is(rule, it, ordinals, countsOrd));
    return countsOrd && numberedType(this.program, rule, term) === SYMBOL;
  }

  /** `ord(x) = ord(y)` is `x = y`, and `ord(x) = n` for an ordinal only finds the symbol again: neither is a reading. */
  private readingsIn(
    rule: Rule,
    body: readonly Literal[],
    values: readonly Term[],
    outer: Ordinals,
    outerAtoms: readonly Atom[],
  ): Reading[] {
    const { program } = this;
    const known = this.ordinalsIn(rule, body, outer, false);
    const atoms = [...outerAtoms, ...body.filter((literal) => literal.kind === "atom")];
    const terms = body.flatMap((literal) => {
      if (!("left" in literal) || (literal.kind === "comparison" && literal.operator !== "!=")) return termsOf(literal);
      const sides = [literal.left, literal.right];
      const [left, right] = sides.map((side) =>
        this.is(rule, side, known, false) ? SYMBOL : numberedType(program, rule, side),
      );
      if (left === undefined || left !== right) return sides;
      return sides.flatMap((side) => ("operands" in side ? side.operands : []));
    });
    const own = ordsIn(program, rule, [...terms, ...values]).map((term): Reading => {
      const [operand] = term.operands;
      const columns = atoms.flatMap(({ relation, terms }) => {
        const column = terms.findIndex(
          (it) => it.kind === "variable" && operand.kind === "variable" && it.id === operand.id,
        );
        return column < 0 ? [] : [{ relation, column }];
      });
      return { type: numberedType(program, rule, term) as TypeId, operand, columns };
    });
    const inner = body.flatMap((literal) => {
      if (literal.kind !== "aggregate") return [];
      const { operator, value } = literal;
      const readings = this.readingsIn(rule, literal.body, value ? [value] : [], known, atoms);
      const isExtreme =
        /min|max/.test(operator) && value !== undefined && numberedType(program, rule, value) === SYMBOL;
      return isExtreme && readings.length === 1 ? [{ ...readings[0], extreme: literal }] : readings;
    });
    return [...own, ...inner];
  }

  /** Whether the body does more with an ordinal variable than to copy it and to test it for equality. */
  private orders(rule: Rule, body: readonly Literal[], outer: Ordinals): boolean {
    const ordinals = this.ordinalsIn(rule, body, outer, true);
    const has = (term: Term | Argument, within: Ordinals = ordinals): boolean =>
      subterms(term).some((part) => part.kind === "variable" && within.has(part.id));
    return body.some((literal) => {
      if (literal.kind === "aggregate") {
        const within = this.ordinalsIn(rule, literal.body, ordinals, true);
        return (literal.value !== undefined && has(literal.value, within)) || this.orders(rule, literal.body, ordinals);
      }
      const isOrder = literal.kind === "comparison" && /[<>]/.test(literal.operator);
      return termsOf(literal).some((term) => (isOrder || term.kind !== "variable") && has(term));
    });
  }

  /** Whether `literals` meet ordinals only with each other. `body` is what binds their variables. */
  private onlyCompares(rule: Rule, literals: readonly Literal[], body: readonly Literal[], outer: Ordinals): boolean {
    const { program } = this;
    const ordinals = this.ordinalsIn(rule, body, outer, true);
    const isPlain = (term: Term | Argument, within: Ordinals = ordinals): boolean =>
      !subterms(term).some(
        (part) => this.is(rule, part, within, true) || numberedType(program, rule, part) !== undefined,
      );
    const isOrdinal = (term: Term | Argument, within: Ordinals = ordinals): boolean =>
      this.is(rule, term, within, true) &&
      ordsIn(program, rule, [term]).every(({ operands }) => isPlain(operands[0], within));
    const fits = ({ relation, terms }: Atom | Negation): boolean =>
      terms.every((term, at) => term.kind === "wildcard" || isOrdinal(term) === this.isOrdinal[relation][at]);

    return literals.every((literal) => {
      if ("relation" in literal) return fits(literal);
      if (literal.kind === "aggregate") {
        const { value, operator, result } = literal;
        const within = this.ordinalsIn(rule, literal.body, ordinals, true);
        const isExtreme = value !== undefined && /min|max/.test(operator) && isOrdinal(value, within);
        const isUntouched = !ordinals.has(result) && (value === undefined || isPlain(value, within));
        return (isExtreme || isUntouched) && this.onlyCompares(rule, literal.body, literal.body, ordinals);
      }
      const terms = termsOf(literal);
      if (terms.every((term) => isPlain(term))) return true;
      if (!("left" in literal)) return false;
      const [left, right] = terms.map((term) => {
        if (isOrdinal(term)) return SYMBOL;
        return "operands" in term && term.operands.every((it) => isPlain(it))
          ? numberedType(program, rule, term)
          : undefined;
      });
      return left !== undefined && left === right;
    });
  }
}
