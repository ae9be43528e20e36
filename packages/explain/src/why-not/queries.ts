import { type Atom, InputError, type Literal, type Position, type VariableId } from "@backout/datalog/model";
import type { Engine } from "@backout/evaluator";
import { Frame, type Join, OverBudget } from "@backout/evaluator/joins";
import { variablesOf } from "@backout/evaluator/rules";
import type { TuplePattern } from "@backout/facts";
import type { TupleRef } from "@backout/protocol";
import { rowsMatching, State } from "@backout/store";
import { IntList } from "@backout/store/memory";
import type { Bindings, Match } from "../matches.js";
import type { Budget } from "./budget.js";

/** In steps: what planning a join costs, and what listing its matches may. */
const PLANNING = 20;
const LISTING = 100;
/** No query but one for a tuple's own rules takes more than this share of what is left. */
const SHARE = 1 / 4;

/** How many matches are ranked by their height. A query that has had `MANY` only gets as many as are asked for. */
const MOST_RANKED = 32_768;
const MANY = 2048;
const WILDCARD = { kind: "wildcard" } as const;

/** A query was cut short, so nothing is known of it. */
export const UNKNOWN = Symbol("unknown");

interface Prepared {
  readonly join: Join;
  readonly parameters: readonly VariableId[];
  readonly variables: readonly VariableId[];
  readonly atoms: readonly Atom[];
  /** It has had many matches, or has been cut short. */
  isWide: boolean;
  /** By the parameters, matches as the join writes them. */
  readonly known: Map<string, readonly Int32Array[]>;
}

/** Matches some literals of rules in the current state. Each is planned once, and asked once in a state. */
export class Queries {
  private readonly ids = new Map<Literal, number>();
  private readonly prepared = new Map<string, Prepared>();
  private readonly lookups = new Map<string, Atom>();

  constructor(
    private readonly engine: Engine,
    private readonly budget: Budget,
  ) {}

  /** To call when the state has changed. */
  forget(): void {
    for (const { known } of this.prepared.values()) known.clear();
  }

  /** One way to extend `given` so that all of `body` holds. */
  first(
    body: readonly Literal[],
    given: Bindings,
    position: Position,
    isOwed = false,
  ): Match | undefined | typeof UNKNOWN {
    const query = this.prepare(body, given, position, true);
    const found = this.run(query, given, 1, isOwed ? Number.POSITIVE_INFINITY : SHARE * this.budget.left);
    if (found !== undefined) return found[0];
    this.budget.hasRunOut = true;
    return UNKNOWN;
  }

  /** Up to `most` ways. Those whose tuples took most rounds to derive come first: they are where a recursion got to. */
  some(body: readonly Literal[], given: Bindings, position: Position, most: number): Match[] {
    const one = this.first(body, given, position);
    if (one === undefined || one === UNKNOWN) return [];
    const query = this.prepare(body, given, position, false);
    if (query.variables.length + query.atoms.length === query.parameters.length) return [one];
    return this.run(query, given, most, query.isWide ? LISTING / 10 : LISTING) ?? [one];
  }

  /** Up to `most` tuples that match. Unlike `rowsMatching`, it leaves it to the planner whether an index pays. */
  tuples(pattern: TuplePattern, most: number): TupleRef[] {
    const { store, program } = this.engine;
    const { relation, values, shapes } = pattern;
    if (shapes === undefined && !store.views.has(relation) && values.includes(undefined)) {
      const { position } = program.relations[relation];
      const key = `${relation} ${values.map((value) => Number(value === undefined))}`;
      const terms = values.map((value, id) => (value === undefined ? WILDCARD : ({ kind: "variable", id } as const)));
      const atom = this.lookups.get(key) ?? { kind: "atom", relation, terms, position };
      this.lookups.set(key, atom);
      const one = this.first([atom], values, position, true);
      if (one === undefined || one === UNKNOWN) return [];
      const more = most === 1 ? [] : this.some([atom], values, position, most);
      return (more.length > 0 ? more : [one]).map(({ premises }) => premises[0]);
    }
    return Array.from(rowsMatching(store, pattern, State.current).subarray(0, most), (row) => ({ relation, row }));
  }

  holds(pattern: TuplePattern): boolean {
    return this.tuples(pattern, 1).length > 0;
  }

  private prepare(body: readonly Literal[], given: Bindings, position: Position, isFirst: boolean): Prepared {
    const variables = [...new Set(body.flatMap(variablesOf))];
    const parameters = variables.filter((id) => given[id] !== undefined);
    for (const literal of body) if (!this.ids.has(literal)) this.ids.set(literal, this.ids.size);
    const key = `${isFirst} ${body.map((literal) => this.ids.get(literal))} ${parameters}`;
    let query = this.prepared.get(key);
    if (query === undefined) {
      const places = body.flatMap(({ kind }, at) => (kind === "atom" ? [at] : []));
      const output = { kind: "bindings", variables, atoms: places } as const;
      const shape = { parameters, own: [], checks: "all", founded: isFirst, body, output } as const;
      const atoms = body.filter((literal) => literal.kind === "atom");
      const join = this.engine.machine.join(shape, position);
      query = { join, parameters, variables, atoms, isWide: false, known: new Map() };
      this.prepared.set(key, query);
      this.budget.spend(PLANNING);
    }
    return query;
  }

  /** Undefined if it takes more than `steps`, and has found nothing by then. */
  private run(query: Prepared, given: Bindings, most: number, steps: number): Match[] | undefined {
    const { join, parameters, variables, atoms, known } = query;
    const values = Int32Array.from(parameters, (id) => given[id] ?? 0);
    const key = `${most} ${values}`;
    this.budget.spend(1);
    if (!known.has(key)) {
      const width = 1 + variables.length + atoms.length;
      const out = new BoundedList(width * (most === 1 || query.isWide ? most : MOST_RANKED));
      const frame = Object.assign(new Frame(), { parameters: values, out });
      let hasEnded = true;
      try {
        hasEnded = this.budget.within(steps, () => join.run(frame));
      } catch (error) {
        // A functor may refuse values that no evaluation would give it.
        if (!(error instanceof InputError)) throw error;
      }
      const count = Math.floor(out.length / width);
      query.isWide ||= !hasEnded || count > MANY;
      if (!hasEnded && count === 0) return undefined;
      const matches = Array.from({ length: count }, (_, at) => at * width + 1);
      const picked = this.highest(query, out.items, matches).slice(0, most);
      known.set(
        key,
        picked.map((start) => out.items.slice(start, start + width - 1)),
      );
    }
    return known.get(key)?.map((ints): Match => {
      const values = [...given];
      for (const [at, id] of variables.entries()) values[id] = ints[at];
      return { values, premises: atoms.map(({ relation }, at) => ({ relation, row: ints[variables.length + at] })) };
    });
  }

  /** Sorts matches, which are places in `ints`, by the ranks of their tuples. */
  private highest({ variables, atoms }: Prepared, ints: Int32Array, starts: readonly number[]): number[] {
    const ranks = atoms.map(({ relation }) => this.engine.store.relations[relation].rank);
    const heights = starts.map((start) =>
      ranks.reduce((sum, rank, at) => sum + (rank[ints[start + variables.length + at]] ?? 0), 0),
    );
    this.budget.spend(starts.length / LISTING);
    return [...starts.keys()].sort((a, b) => heights[b] - heights[a]).map((at) => starts[at]);
  }
}

/** Ends a join once it has written enough. Its innermost loop looks at no budget, and may have millions of matches. */
class BoundedList extends IntList {
  constructor(private readonly enough: number) {
    super();
  }

  override reserve(more: number): void {
    if (this.length >= this.enough) throw new OverBudget();
    super.reserve(more);
  }
}
