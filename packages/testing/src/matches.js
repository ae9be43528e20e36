// An assignment is an array of values by variable id, with holes for the variables that are not bound yet.
import { arithmeticOf } from "./arithmetic.js";
import { decode, encode } from "./coding.js";
import { sameValue } from "./values.js";

/** Every extension of `assignment` that satisfies `body`, once for each choice of rows. */
export function* matches(body, assignment, world) {
  if (body.length === 0) return yield assignment;
  // Atoms wait for the other literals that are ready, which only saves time.
  const next =
    body.find((it) => it.kind !== "atom" && isReady(it, assignment)) ?? body.find((it) => it.kind === "atom");
  if (!next) throw new Error(`no order binds the variables in line ${body[0].position.line}`);
  const rest = body.toSpliced(body.indexOf(next), 1);
  for (const extended of satisfy(next, assignment, world)) yield* matches(rest, extended, world);
}

function isBound(term, assignment) {
  if (term.kind === "variable") return assignment[term.id] !== undefined;
  return term.operands ? term.operands.every((operand) => isBound(operand, assignment)) : term.kind !== "wildcard";
}

function isReady(literal, assignment) {
  const bound = (term) => isBound(term, assignment);
  const { left, right } = literal;
  switch (literal.kind) {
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
  const { compare, fold, range } = arithmeticOf(world.program);
  const value = (term) => evaluateTerm(term, assignment, world);
  const bind = (terms, values) => unify(terms, values, assignment, world);
  switch (literal.kind) {
    case "atom":
      return world.rowsOf(literal.relation).flatMap((row) => bind(literal.terms, row));
    case "negation":
      return world.rowsOf(literal.relation).some((row) => bind(literal.terms, row).length > 0) ? [] : [assignment];
    case "equality": {
      const [known, other] = isBound(literal.left, assignment)
        ? [literal.left, literal.right]
        : [literal.right, literal.left];
      return bind([other], [value(known)]);
    }
    case "comparison": {
      const [left, right] = [value(literal.left), value(literal.right)];
      const { kind } = world.program.types[literal.type];
      return left !== undefined && right !== undefined && compare(literal.operator, kind, left, right)
        ? [assignment]
        : [];
    }
    case "record": {
      const record = assignment[literal.record];
      if (record === undefined) return bind([variable(literal.record)], [literal.fields.map(value)]);
      return Array.isArray(record) && record.length === literal.fields.length ? bind(literal.fields, record) : [];
    }
    case "range": {
      const bounds = rangeTerms(literal).map(value);
      const values = bounds.includes(undefined) ? [] : [...range(literal.type, ...bounds)];
      return values.flatMap((each) => bind([variable(literal.result)], [each]));
    }
    default: {
      const keys = [];
      for (const id of literal.keys) keys[id] = assignment[id];
      const members = [...matches(literal.body, keys, world)]
        .map((member) => (literal.value ? evaluateTerm(literal.value, member, world) : 1))
        .filter((member) => member !== undefined);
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
    if (term.operator !== "ord") return arithmeticOf(world.program).operate(term.operator, term.type, operands);
    return ["number", "bigint"].includes(typeof operands[0]) ? operands[0] : world.ord(operands[0]);
  }
  const { program } = world;
  const { name, parameters, result } = program.functors[term.functor];
  const value = world.functors[name](...operands.map((operand, i) => decode(program, parameters[i], operand)));
  return value === undefined ? undefined : encode(program, result, value);
}
