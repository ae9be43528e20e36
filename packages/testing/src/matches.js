// An assignment is an array of values by variable id, with holes for the variables that are not bound yet.
import { arithmeticOf } from "./arithmetic.js";
import { decode, encode } from "./coding.js";
import { sameValue } from "./values.js";

/**
 * Every extension of `assignment` that satisfies `body`, once for each choice of rows. In place of one it gives `FAILED`
 * where **a term fails and the other literals hold**:
 *
 * - A term fails if it is undefined, or if it does not fit and no word size is given. A literal fails if one of its terms
 *   does, and an aggregate also if its own body gives `FAILED`, or if a member's value or its sum fails.
 * - A literal that fails binds nothing. One that then lacks a value cannot be asked. All the others must hold.
 * - An atom needs no values but those of the terms that are written in it. If it is needed to compute those, it needs none.
 *
 * A literal is asked as soon as it can be, and one that can be stays so. The order therefore makes no difference.
 */
export function matches(body, assignment, world) {
  if (!waiting.has(body)) waiting.set(body, withWaits(body, assignment));
  return extensions(waiting.get(body), assignment, world, false);
}

export const FAILED = Symbol("failed");
const waiting = new WeakMap();

function* extensions(body, assignment, world, hasFailed) {
  // Atoms come after the other literals that are ready, which only saves time.
  const next =
    body.find((it) => it.kind !== "atom" && isReady(it, assignment)) ?? body.find((it) => isReady(it, assignment));
  if (!next && !hasFailed && body.length > 0)
    throw new Error(`no order binds the variables in line ${body[0].position.line}`);
  if (!next) return yield hasFailed ? FAILED : assignment;
  const rest = body.toSpliced(body.indexOf(next), 1);
  const all = satisfy(next, assignment, world);
  if (all === FAILED) yield* extensions(rest, assignment, world, true);
  else for (const extended of all) yield* extensions(rest, extended, world, hasFailed);
}

/** Gives each atom `waits`: the variables that name the terms in it. */
function withWaits(body, assignment) {
  const namesIn = (term, records) =>
    body.flatMap((it) => {
      if (term.kind !== "variable" || records.includes(it)) return [];
      if (it.kind === "record" && it.record === term.id)
        return it.fields.flatMap((field) => namesIn(field, [...records, it]));
      return it.implicit && !it.isCast && it.right.operands && it.left.id === term.id ? [term] : [];
    });
  const all = body.map((it) =>
    it.kind === "atom" ? { ...it, waits: it.terms.flatMap((term) => namesIn(term, [])) } : it,
  );
  const [bound, unasked] = [[...assignment], new Set(all)];
  const ready = () => [...unasked].find((it) => isReady(it, bound));
  for (let next = ready(); next; next = ready()) {
    const { terms = [], fields = [], left, right, record, result } = next;
    unasked.delete(next);
    for (const id of [...[...terms, ...fields, left, right].map((term) => term?.id), record, result])
      if (id !== undefined) bound[id] = true;
  }
  return all.map((it) => (unasked.has(it) ? { ...it, waits: [] } : it));
}

function isBound(term, assignment) {
  if (term.kind === "variable") return assignment[term.id] !== undefined;
  return term.operands ? term.operands.every((operand) => isBound(operand, assignment)) : term.kind !== "wildcard";
}

function isReady(literal, assignment) {
  const bound = (term) => isBound(term, assignment);
  const { left, right } = literal;
  switch (literal.kind) {
    case "atom":
      return literal.waits.every(bound);
    case "negation":
      return literal.terms.every((term) => term.kind === "wildcard" || bound(term));
    case "equality":
      return (bound(left) && (bound(right) || right.kind === "variable")) || (bound(right) && left.kind === "variable");
    case "comparison":
      return bound(left) && bound(right);
    case "record":
      return assignment[literal.record] !== undefined || literal.fields.every(bound);
    case "range":
      return rangeTerms(literal).every(bound);
    default:
      return literal.keys.every((id) => assignment[id] !== undefined);
  }
}

const rangeTerms = ({ from, to, step }) => (step ? [from, to, step] : [from, to]);
const variable = (id) => ({ kind: "variable", id });

function satisfy(literal, assignment, world) {
  const { compare, fits, fold, range } = arithmeticOf(world.program);
  const value = (term) => evaluateTerm(term, assignment, world);
  const bind = (terms, values) => unify(terms, values, assignment, world);
  switch (literal.kind) {
    case "atom": {
      // `flatMap` would take several times as long.
      const found = [];
      for (const row of world.rowsOf(literal.relation))
        for (const extended of bind(literal.terms, row)) found.push(extended);
      return found;
    }
    case "negation":
      return world.rowsOf(literal.relation).some((row) => bind(literal.terms, row).length > 0) ? [] : [assignment];
    case "equality": {
      const [known, other] = isBound(literal.left, assignment)
        ? [literal.left, literal.right]
        : [literal.right, literal.left];
      const hasFailed = [known, other].some((term) => isBound(term, assignment) && value(term) === undefined);
      return hasFailed ? FAILED : bind([other], [value(known)]);
    }
    case "comparison": {
      const [left, right] = [value(literal.left), value(literal.right)];
      const { kind } = world.program.types[literal.type];
      if (left === undefined || right === undefined) return FAILED;
      const holds = compare(literal.operator, kind, left, right);
      return holds === undefined && world.stopsAtBadPatterns ? FAILED : holds ? [assignment] : [];
    }
    case "record": {
      const record = assignment[literal.record];
      if (record === undefined) return bind([variable(literal.record)], [literal.fields.map(value)]);
      return Array.isArray(record) && record.length === literal.fields.length ? bind(literal.fields, record) : [];
    }
    case "range": {
      const bounds = rangeTerms(literal).map(value);
      if (bounds.includes(undefined)) return FAILED;
      return [...range(literal.type, ...bounds)].flatMap((each) => bind([variable(literal.result)], [each]));
    }
    default: {
      const keys = [];
      for (const id of literal.keys) keys[id] = assignment[id];
      const members = [...matches(literal.body, keys, world)].map((member) =>
        member === FAILED ? undefined : literal.value ? evaluateTerm(literal.value, member, world) : 1,
      );
      if (members.includes(undefined) || !fits(literal.operator, literal.type, members)) return FAILED;
      return bind([variable(literal.result)], [fold(literal.operator, literal.type, members)]);
    }
  }
}

/** The one assignment under which `terms` have `values`, in a list; or no assignment. */
function unify(terms, values, assignment, world) {
  let extended = assignment;
  for (let i = 0; i < terms.length; i++) {
    const term = terms[i];
    if (values[i] === undefined) return [];
    if (term.kind === "variable" && extended[term.id] === undefined) {
      extended = [...extended];
      extended[term.id] = values[i];
    } else if (term.kind !== "wildcard" && !sameValue(evaluateTerm(term, extended, world), values[i])) return [];
  }
  return [extended];
}

export function evaluateTerm(term, assignment, world) {
  if (term.kind === "variable") return assignment[term.id];
  if (term.kind === "constant") return arithmeticOf(world.program).constant(term);
  if (term.kind === "symbol") return term.text;
  const operands = term.operands.map((operand) => evaluateTerm(operand, assignment, world));
  if (operands.includes(undefined)) return undefined;
  if (term.kind === "operation") {
    const { fits, operate } = arithmeticOf(world.program);
    if (!fits(term.operator, term.type, operands)) return undefined;
    if (term.operator !== "ord") return operate(term.operator, term.type, operands);
    return ["number", "bigint"].includes(typeof operands[0]) ? operands[0] : world.ord(operands[0]);
  }
  const { program } = world;
  const { name, parameters, result } = program.functors[term.functor];
  const value = world.functors[name](...operands.map((operand, i) => decode(program, parameters[i], operand)));
  return value === undefined ? undefined : encode(program, result, value);
}
