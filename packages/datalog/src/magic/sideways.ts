/** Passes bindings sideways through a rule's body, to tell with which columns known each relation is read. */
import { boundVariables } from "../lowering/binding.js";
import { allLiterals, isAggregate, scopeOf, termsOf, variablesIn } from "../lowering/variables.js";
import { computedIn, isPartial } from "../partial-terms.js";
import type { Argument, Atom, Literal, Negation, RelationId, Term, VariableId } from "../program.js";
import { someTermWithin } from "../rules.js";

/** A place where a rule reads a relation that is computed on demand. */
export interface Site {
  readonly read: Atom | Negation;
  /** The literal of the body that it is, or is in. */
  readonly within: Literal;
  readonly columns: readonly number[];
  /** Literals that give those columns their values. Any subset of a body will do: it can only demand too much. */
  readonly prefix: readonly Literal[];
}

export interface Passing {
  isPartial(relation: RelationId): boolean;
  hasOnlyFacts(relation: RelationId): boolean;
  /** Whether only facts may bind, so that the demand depends on no rule. */
  readonly isFromFacts: boolean;
  /** Whether terms may bind. In a recursion they could demand ever new values. */
  readonly computes: boolean;
  /** Whether an integer that does not fit is an error. */
  readonly overflows: boolean;
  /**
   * For negations and aggregates, which would be wrong for what is not demanded. A rule is checked for errors without the
   * literals that need an undefined value, so none of those may then narrow the demand.
   */
  readonly isStrict?: boolean;
}

/** These fail or have an effect on some values. A demand's rule may lack the literals that exclude those, so it never has these. */
const DELICATE = new Set(["/", "%", "ord", "autoinc", "substr", "to_number", "to_unsigned", "to_float"]);

/** `given` holds before the body: the demand for the head, or the literals around an aggregate. */
export function sitesIn(
  body: readonly Literal[],
  given: readonly Literal[],
  passing: Passing,
  outer?: Literal,
): Site[] {
  const sites: Site[] = [];
  const doubtful = doubtfulIn([...given, ...body], passing);
  const isDoubtedAtom = (it: Literal): boolean => it.kind === "atom" && doubtful.has(it) && passing.isStrict === true;
  const taken = given.filter((it) => !isDoubtedAtom(it));
  const inAtoms = scopeOf(passing.isStrict ? body.filter(({ kind }) => kind === "atom") : []);
  // Such a literal may only bind: as a filter it could hide an instance that has an error.
  const onlyGives = (it: Literal): boolean => [...variablesOf(it)].some((id) => !bound.has(id) && !inAtoms.has(id));
  const bound = new Set(taken.flatMap((literal) => [...variablesOf(literal)]));
  const left = new Set(body);
  const take = (literal: Literal): void => {
    left.delete(literal);
    taken.push(literal);
    for (const id of variablesOf(literal)) bound.add(id);
  };
  const visit = (read: Atom | Negation): void => {
    if (passing.isPartial(read.relation))
      sites.push({ read, within: outer ?? read, ...bindingsOf(read, taken, bound) });
  };
  const binds = (it: Literal): it is Atom =>
    it.kind === "atom" && !isDoubtedAtom(it) && (!passing.isFromFacts || passing.hasOnlyFacts(it.relation));
  for (;;) {
    for (let size = -1; size !== left.size; ) {
      size = left.size;
      for (const literal of left)
        if (
          literal.kind !== "atom" &&
          isReady(literal, bound, passing) &&
          (!doubtful.has(literal) || onlyGives(literal))
        )
          take(literal);
    }
    const atoms = [...left].filter(binds);
    if (atoms.length === 0) break;
    const waits = atoms.map((atom) => waitOf(atom, bound, passing));
    const next = atoms[waits.indexOf(Math.min(...waits))];
    visit(next);
    take(next);
  }
  for (const literal of left) {
    if ("relation" in literal) visit(literal);
    else if (isAggregate(literal)) sites.push(...sitesIn(literal.body, taken, passing, outer ?? literal));
  }
  return sites;
}

/** The literals that may stop with an error, or that need a value from one that may. */
function doubtfulIn(body: readonly Literal[], { overflows }: Passing): Set<Literal> {
  const mayFail = (literal: Literal): boolean =>
    someTermWithin([literal], (term) => isPartial(term, overflows)) ||
    (overflows && allLiterals([literal]).some((it) => isAggregate(it) && it.operator === "sum"));
  if (!body.some(mayFail)) return new Set();
  const firm = body.filter((it) => !mayFail(it) && (it.kind !== "atom" || computedIn(it, body).length === 0));
  const sure = boundVariables(firm);
  return new Set(body.filter((it) => !firm.includes(it) || [...variablesOf(it)].some((id) => !sure.has(id))));
}

/** Atoms are taken in source order, but tests come first, and an atom waits until it has something to be looked up by. */
function waitOf({ relation, terms }: Atom, bound: ReadonlySet<VariableId>, passing: Passing): number {
  const variables = [...variablesIn(terms)];
  if (variables.length > 0 && variables.every((id) => bound.has(id))) return 0;
  if (variables.some((id) => bound.has(id))) return 1;
  if (terms.some(({ kind }) => kind !== "variable" && kind !== "wildcard")) return 2;
  return passing.isPartial(relation) ? 4 : 3;
}

function isReady(literal: Exclude<Literal, Atom>, bound: ReadonlySet<VariableId>, passing: Passing): boolean {
  const hasValue = (term: Term | Argument): boolean => [...variablesIn([term])].every((id) => bound.has(id));
  const isSafe = allLiterals([literal]).every((it) =>
    "relation" in it
      ? passing.hasOnlyFacts(it.relation)
      : it.kind !== "range" && !("operator" in it && /match/.test(it.operator)),
  );
  if (
    !isSafe ||
    someTermWithin([literal], (it) => it.kind === "call" || (it.kind === "operation" && DELICATE.has(it.operator)))
  )
    return false;
  switch (literal.kind) {
    case "equality": {
      const gives = (from: Term, to: Term): boolean =>
        hasValue(from) && (hasValue(to) || (to.kind === "variable" && (passing.computes || !("operands" in from))));
      return gives(literal.left, literal.right) || gives(literal.right, literal.left);
    }
    case "record":
      return (
        bound.has(literal.record) ||
        (passing.computes && literal.fields.every((it) => it.kind !== "wildcard" && hasValue(it)))
      );
    case "aggregate":
      return passing.computes && literal.keys.every((id) => bound.has(id));
    default:
      return termsOf(literal).every(hasValue);
  }
}

/**
 * Keeps the literals that are linked to the first bound variable. Two that nothing links would demand every pair of their
 * values. A variable that comes from constants alone has one value, and multiplies nothing.
 */
function bindingsOf(
  { terms }: Atom | Negation,
  taken: readonly Literal[],
  bound: ReadonlySet<VariableId>,
): Pick<Site, "columns" | "prefix"> {
  const linked = (start: VariableId): Literal[] => {
    const reached = new Set([start]);
    const found = new Set<Literal>();
    for (const id of reached) {
      for (const literal of taken) {
        if (found.has(literal) || !variablesOf(literal).has(id)) continue;
        found.add(literal);
        for (const other of variablesOf(literal)) reached.add(other);
      }
    }
    return [...found];
  };
  const chains = [...variablesIn(terms)].filter((id) => bound.has(id)).map(linked);
  const hasAtom = (chain: readonly Literal[]): boolean => chain.some(({ kind }) => kind === "atom");
  const kept = new Set([...(chains.find(hasAtom) ?? []), ...chains.filter((chain) => !hasAtom(chain)).flat()]);
  const prefix = taken.filter((literal) => kept.has(literal));
  const known = scopeOf(prefix);
  const columns = terms.flatMap((it, column) =>
    (it.kind === "variable" ? known.has(it.id) : it.kind !== "wildcard") ? [column] : [],
  );
  return { columns, prefix };
}

function variablesOf(literal: Literal): Set<VariableId> {
  return scopeOf([literal], new Set(isAggregate(literal) ? literal.keys : []));
}
