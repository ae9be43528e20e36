import { isInForce, type Programs, programAt, versionsOf } from "@backout/datalog/internal";
import type { Program, RelationId, Rule } from "@backout/datalog/model";
import type { Engine } from "@backout/evaluator";
import { type FileOrder, orderAsWritten } from "@backout/facts/internal";
import type { Change } from "@backout/protocol";
import { opposite, type Side } from "@backout/protocol";
import { IntList, State } from "@backout/store";

/** What a plain run is given: a program, and the facts in the order of their files. */
export interface PlainInput {
  readonly program: Program;
  /** Its rules that are in force, in the order of its text. */
  readonly rules: readonly Rule[];
  /** Where the program is the mix of two, the tuples of its guard. */
  readonly guards: readonly number[];
  /** The engine's id of one of the program's inputs. */
  idOf(input: RelationId): RelationId;
  /** By the engine's id of an input. The rows are those of the engine's store. */
  filesOf(input: RelationId): readonly PlainFile[];
}

/** `byId`: the fields were read in an order that only the ids of their values still tell. */
export type PlainFile = FileOrder & { readonly byId?: boolean };

/** The facts after an update, by their holder, where they are not just those before. */
export type NewOrder = ReadonlyMap<RelationId, readonly FileOrder[]>;

/** The plain inputs of an update's two ends, and of every part of it. The store must be in the state before. */
export class Mixes {
  private readonly before = new Map<RelationId, Int32Array>();
  private readonly after = new Map<RelationId, Int32Array>();
  private readonly changedRows: Int32Array;
  private readonly changesOf = new Map<RelationId, number[]>();

  /**
   * `read` is the order of new facts that were given whole. The update's insertions that it lacks follow them, as in a
   * folder that is written: `isWritten` says that the state after is such a one.
   */
  constructor(
    private readonly engine: Engine,
    private readonly programs: Programs,
    private readonly changes: readonly Change[],
    private readonly read: NewOrder,
    private readonly isWritten: boolean,
  ) {
    const { program, store } = engine;
    for (const { factsIn } of program.relations)
      if (factsIn !== undefined) this.before.set(factsIn, store.relations[factsIn].rows(State.current));
    this.changedRows = Int32Array.from(changes, ({ relation, values }) => store.relations[relation].add(values, 0));
    for (const [at, { relation }] of changes.entries()) {
      if (!this.changesOf.has(relation)) this.changesOf.set(relation, []);
      this.changesOf.get(relation)?.push(at);
    }
    for (const [holder, old] of this.before) {
      const own = this.changesOf.get(holder) ?? [];
      if (own.length === 0 && !read.has(holder)) continue;
      const holds = this.marksOf(holder, () => true);
      const rows = new IntList();
      const given = new IntList();
      for (const file of read.get(holder) ?? []) given.pushAll(file.rows);
      const kept = read.has(holder) ? interleaved(given.view(), old, holds.length) : old;
      for (const list of [kept, own.map((at) => this.changedRows[at])]) {
        for (let at = 0; at < list.length; at++) {
          if (holds[list[at]] === 1) rows.push(list[at]);
          holds[list[at]] = 0;
        }
      }
      this.after.set(holder, rows.view());
    }
  }

  get changesRules(): boolean {
    return this.programs.ruleChanges.length > 0;
  }

  end(side: Side): PlainInput {
    const universe = { program: programAt(this.engine.program, this.programs, () => side), store: this.engine.store };
    const filesOf = (input: RelationId): readonly PlainFile[] => {
      const { factsIn = input, inputs } = this.engine.program.relations[input];
      const rows = this.rowsAt(side, factsIn);
      if (side === "after" && this.isWritten) return [orderAsWritten(this.engine, input, rows)];
      const { columns } = orderAsWritten(universe, input, new Int32Array(0));
      const files = side === "after" ? this.read.get(factsIn) : undefined;
      if (files !== undefined && files.length > 1) return files;
      return [{ rows, columns, byId: inputs.length > 1 && files === undefined }];
    };
    return { ...this.programAt(side), filesOf };
  }

  /** What `--write-facts` writes when these changes are flipped from one end. */
  of(start: Side, flipped: readonly number[]): PlainInput {
    const arrange = this.arrangement(start, flipped);
    const filesOf = (input: RelationId): PlainFile[] => [
      orderAsWritten(this.engine, input, arrange(this.engine.program.relations[input].factsIn ?? input).rows),
    ];
    return { ...this.programOf(start, new Set(flipped)), filesOf };
  }

  /**
   * The rows of each holder, and the end whose order they keep. That is the start, and a row that only the other end has
   * stands beside its neighbour there. Where all of a relation's changes are flipped, it is as the other end has it.
   */
  arrangement(start: Side, flipped: readonly number[]): (holder: RelationId) => { rows: Int32Array; side: Side } {
    const isFlipped = new Set(flipped);
    return (holder) => {
      const own = this.changesOf.get(holder) ?? [];
      const count = own.filter((at) => isFlipped.has(at)).length;
      const isWhole =
        own.length > 0 ? count === own.length : flipped.length > 0 && isFlipped.size === this.changes.length;
      const side = isWhole ? opposite(start) : start;
      if (isWhole || count === 0) return { rows: this.rowsAt(side, holder), side };
      const holds = this.marksOf(holder, (at) => isFlipped.has(at) === (start === "before"));
      return { rows: this.merged(side, holder).filter((row) => holds[row] === 1), side };
    };
  }

  /** The facts of both ends together, in the order of one. */
  union(side: Side): PlainInput {
    const filesOf = (input: RelationId): PlainFile[] => [
      orderAsWritten(this.engine, input, this.merged(side, this.engine.program.relations[input].factsIn ?? input)),
    ];
    return { ...this.programAt(side), filesOf };
  }

  /** The rows of a holder that the update inserts or removes. */
  changedIn(holder: RelationId): number[] {
    return (this.changesOf.get(holder) ?? []).map((at) => this.changedRows[at]);
  }

  /** For an update that goes on from this one. The store must be in the state before. */
  amended(changes: readonly Change[]): Mixes {
    return new Mixes(this.engine, this.programs, changes, this.read, true);
  }

  private rowsAt(side: Side, holder: RelationId): Int32Array {
    return (side === "after" ? this.after.get(holder) : undefined) ?? (this.before.get(holder) as Int32Array);
  }

  /** By row, whether it holds once some changes are applied. */
  private marksOf(holder: RelationId, isApplied: (change: number) => boolean): Uint8Array {
    const holds = new Uint8Array(this.engine.store.relations[holder].size);
    for (const row of this.rowsAt("before", holder)) holds[row] = 1;
    for (const at of this.changesOf.get(holder) ?? []) if (isApplied(at)) holds[this.changedRows[at]] ^= 1;
    return holds;
  }

  /** Between two rows that both ends have, the removed come before the inserted, whichever end leads. */
  private merged(lead: Side, holder: RelationId): Int32Array {
    const [before, after] = [this.rowsAt("before", holder), this.rowsAt("after", holder)];
    const { size } = this.engine.store.relations[holder];
    if (before === after) return before;
    return lead === "after"
      ? interleaved(after, before, size)
      : interleaved(before.toReversed(), after.toReversed(), size).reverse();
  }

  private programAt(side: Side): Omit<PlainInput, "filesOf"> {
    const program = this.programs.sides?.[side] ?? this.programs.program;
    const ids = new Map(this.engine.program.relations.map(({ name }, id) => [name, id]));
    const idOf = (input: RelationId): RelationId => {
      const versions = versionsOf(this.engine.program, ids.get(program.relations[input].name) as RelationId);
      return versions[side === "before" ? versions.length - 1 : 0];
    };
    return { program, rules: [...program.rules, ...program.subsumptions], guards: [], idOf };
  }

  /** No file has a part of the changed rules. They count as the start's text, with those that it lacks at its end. */
  private programOf(start: Side, flipped: ReadonlySet<number>): Omit<PlainInput, "filesOf"> {
    const { ruleChanges, magic } = this.programs;
    const program = magic?.plain ?? this.programs.program;
    const count = ruleChanges.filter((_, at) => flipped.has(at)).length;
    if (count === 0) return this.programAt(start);
    if (count === ruleChanges.length) return this.programAt(opposite(start));
    const isApplied = (at: number): boolean => flipped.has(at) === (start === "before");
    const guards = ruleChanges.flatMap(({ op }, at) => (isApplied(at) === (op === "insert") ? [at] : []));
    const places = new Map(
      this.programAt(start)
        .rules.map(({ text }, at) => [text, at] as const)
        .reverse(),
    );
    const inOrder = (rules: readonly Rule[]): Rule[] =>
      rules
        .filter((rule) => isInForce(this.programs, rule, isApplied))
        .sort((a, b) => (places.get(a.text) ?? 2 ** 31) - (places.get(b.text) ?? 2 ** 31));
    return {
      program,
      rules: [...inOrder(program.rules), ...inOrder(program.subsumptions)],
      guards,
      idOf: (input) => input,
    };
  }
}

/** The rows of `lead`, each followed by those that follow it in `other` and are not in `lead`. */
function interleaved(lead: Int32Array, other: Int32Array, size: number): Int32Array {
  const isLeading = new Uint8Array(size);
  for (const row of lead) isLeading[row] = 1;
  const placeInOther = new Int32Array(size).fill(other.length);
  for (let at = 0; at < other.length; at++) placeInOther[other[at]] = at;
  const rows = new IntList();
  const follow = (from: number): void => {
    for (let at = from; at < other.length && isLeading[other[at]] === 0; at++) rows.push(other[at]);
  };
  follow(0);
  for (const row of lead) {
    rows.push(row);
    follow(placeInOther[row] + 1);
  }
  return rows.view();
}
