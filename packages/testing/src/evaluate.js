import { decode, encode } from "./coding.js";
import { evaluateTerm, FAILED, matches } from "./matches.js";
import { keyOf } from "./values.js";

/** A plain run stops at a rule for `relation`, a name. See `matches`. */
export class Stop extends Error {
  constructor(relation) {
    super(`a term fails in a rule for ${relation}`);
    this.relation = relation;
  }
}

/**
 * Evaluates a `Program` of @backout/datalog by applying all rules of a stratum at once, until nothing is new.
 *
 * `facts` and the result map relation names to lists of tuples. A value is a number, a string, `null` for nil, an array for
 * a record, or `{branch, fields}`. The result has every relation, and a property `heights`: a map of the same shape with
 * the round of its stratum in which each tuple first appears. Given facts and the program's own facts are of round 0.
 *
 * `functors` maps names to functions on such values. `ord` numbers symbols and records, by default as they are first asked
 * for. Evaluation throws a `RangeError` once it has read more than `maxRows` rows, and a `Stop` where a term fails. A bad
 * pattern is such a term only with `stopsAtBadPatterns`, and otherwise does not match.
 */
export function evaluateNaively(
  program,
  facts = new Map(),
  { functors = {}, ord = numbering(), maxRows = Infinity, stopsAtBadPatterns = true } = {},
) {
  const { relations } = program;
  const unordered = relations.find(({ choices, sizeLimit }) => choices.length > 0 || sizeLimit !== undefined);
  if (unordered) throw new Error(`${unordered.name} depends on the order of evaluation`);

  // A subsumed tuple leaves `rows` but stays in `heights`, so it is not derived again.
  const tables = relations.map(() => ({ rows: [], heights: new Map() }));
  const insert = (relation, row, height) => {
    const { rows, heights } = tables[relation];
    const key = keyOf(row);
    if (heights.has(key)) return false;
    heights.set(key, height);
    rows.push(row);
    return true;
  };
  let rowsRead = 0;
  const rowsOf = (relation) => {
    rowsRead += tables[relation].rows.length;
    if (rowsRead > maxRows) throw new RangeError(`more than ${maxRows} rows were read`);
    return tables[relation].rows;
  };
  const world = { program, functors, ord, rowsOf, stopsAtBadPatterns };

  for (const [name, tuples] of facts) {
    const relation = relations.find((it) => it.name === name);
    if (!relation) throw new Error(`there is no relation ${name}`);
    for (const tuple of tuples) {
      const row = tuple.map((value, i) => encode(program, relation.attributes[i].type, value));
      insert(relation.factsIn ?? relations.indexOf(relation), row, 0);
    }
  }
  for (const stratum of program.strata) {
    const rules = stratum.rules.map((id) => program.rules[id]);
    const subsumptions = program.subsumptions.filter(({ head }) => stratum.relations.includes(head.relation));
    for (let round = 0, grew = true; grew; round++) {
      const derived = (round === 0 ? rules.filter(isFact) : rules).flatMap((rule) => consequences(rule, world));
      const added = derived.filter(({ relation, row }) => insert(relation, row, round));
      for (const { relation, row } of subsumptions.flatMap((rule) => subsumed(rule, world))) {
        tables[relation].rows = tables[relation].rows.filter((other) => other !== row);
      }
      grew = round === 0 || (added.length > 0 && stratum.recursive);
    }
  }

  const byName = (describe) =>
    new Map(relations.map(({ name }, id) => [name, tables[id].rows.map((row) => describe(row, id))]));
  const result = byName((row, id) => row.map((value, i) => decode(program, relations[id].attributes[i].type, value)));
  return Object.defineProperty(result, "heights", { value: byName((row, id) => tables[id].heights.get(keyOf(row))) });
}

function isFact({ body }) {
  return body.every(({ kind }) => kind === "equality" || kind === "record");
}

function instances({ head, body }, world) {
  const all = [...matches(body, [], world)];
  if (all.includes(FAILED)) throw new Stop(world.program.relations[head.relation].name);
  return all;
}

function consequences({ head, body }, world) {
  return instances({ head, body }, world).map((assignment) => ({
    relation: head.relation,
    row: head.terms.map((term) => evaluateTerm(term, assignment, world)),
  }));
}

/** The rows that another row subsumes. The two atoms read one row each, from relations that exist only here. */
function subsumed({ head: { relation }, body: [lower, upper, ...rest] }, world) {
  const body = [{ ...lower, relation: "lower" }, { ...upper, relation: "upper" }, ...rest];
  const rows = world.rowsOf(relation);
  const isSubsumed = (row) => {
    const own = { lower: [row], upper: world.rowsOf(relation).filter((other) => other !== row) };
    return (
      instances({ head: { relation }, body }, { ...world, rowsOf: (id) => own[id] ?? world.rowsOf(id) }).length > 0
    );
  };
  return rows.filter(isSubsumed).map((row) => ({ relation, row }));
}

function numbering() {
  const numbers = new Map();
  return (value) => {
    if (!numbers.has(keyOf(value))) numbers.set(keyOf(value), numbers.size + 1);
    return numbers.get(keyOf(value));
  };
}
