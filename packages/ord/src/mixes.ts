import type { Program, RelationId, Rule } from "@backout/datalog/model";
import { isInForce, type Programs, programAt, versionsOf } from "@backout/datalog/model";
import type { Engine } from "@backout/evaluator";
import { type FileOrder, orderAsWritten } from "@backout/facts";
import { type Change, opposite, type Side } from "@backout/protocol";
import { State, type StateBits } from "@backout/store";
import { IntList } from "@backout/store/memory";
import {
  firstRow,
  fixedRows,
  interleaved,
  isSameLayout,
  type Layout,
  layoutOf,
  listRows,
  type Rows,
} from "./layout.js";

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
export type PlainFile = Rows & Pick<FileOrder, "columns"> & { readonly byId?: boolean };

/** The facts after an update, by their holder, where they are not just those before. */
export type NewOrder = ReadonlyMap<RelationId, readonly FileOrder[]>;

/** The order of the facts at each end of an update. */
export interface Orders {
  /** Where the store has the rows in another order, as once an update has become the state before. */
  readonly before: NewOrder;
  /** Of new facts that were given whole. The update's insertions that it lacks follow them, as in a folder that is written. */
  readonly after: NewOrder;
  /** Whether the state after is such a folder. */
  readonly isWritten: boolean;
}

/** The plain inputs of an update's two ends, and of every part of it. */
export class Mixes {
  /** By holder, in the order of each end. They are one object unless the rows that both ends have changed places. */
  private readonly layouts = new Map<RelationId, Readonly<Record<Side, Layout>>>();
  private readonly texts: Partial<Record<Side, Omit<PlainInput, "filesOf">>> = {};
  /** Per change, whether the state before has its row. */
  private readonly wasHeld: readonly boolean[];

  /** `held` is the store's state that has the facts before. */
  constructor(
    private readonly engine: Engine,
    private readonly programs: Programs,
    private readonly changes: readonly Change[],
    readonly orders: Orders,
    held: StateBits = State.current,
  ) {
    const { program, store } = engine;
    const changedRows = changes.map(({ relation, values }) => store.relations[relation].add(values, 0));
    this.wasHeld = changes.map(({ relation }, at) => (store.relations[relation].state[changedRows[at]] & held) !== 0);
    const changesOf = new Map<RelationId, Map<number, number>>();
    for (const [at, { relation }] of changes.entries())
      changesOf.set(relation, (changesOf.get(relation) ?? new Map<number, number>()).set(changedRows[at], at));
    for (const { factsIn } of program.relations)
      if (factsIn !== undefined)
        this.layouts.set(factsIn, this.layOut(factsIn, changesOf.get(factsIn) ?? new Map(), held));
  }

  /** Whether every mix has one program, and the engine has its relations whole and under the same ids. */
  get hasOneProgram(): boolean {
    const { ruleChanges, sides, magic } = this.programs;
    return ruleChanges.length === 0 && sides === undefined && magic === undefined;
  }

  end(side: Side): PlainInput {
    const universe = { program: programAt(this.engine.program, this.programs, () => side), store: this.engine.store };
    const filesOf = (input: RelationId): readonly PlainFile[] => {
      const { factsIn = input, inputs } = this.engine.program.relations[input];
      const rows = this.rowsAt(side, factsIn);
      if (side === "after" && this.orders.isWritten) return this.asWritten(input, rows);
      const { columns } = orderAsWritten(universe, input);
      const files = this.orders[side].get(factsIn) ?? this.orders.before.get(factsIn);
      if (files !== undefined && files.length > 1)
        return files.map(({ rows, columns }) => ({ ...fixedRows(rows), columns }));
      return [{ ...rows, columns, byId: inputs.length > 1 && files === undefined }];
    };
    return { ...this.programAt(side), filesOf };
  }

  /** What `--write-facts` writes when these changes are flipped from one end. */
  of(start: Side, flipped: readonly number[]): PlainInput {
    const isFlipped = new Set(flipped);
    const filesOf = (input: RelationId): PlainFile[] =>
      this.asWritten(input, this.rowsBetween(start, isFlipped, this.holderOf(input)));
    return { ...this.programOf(start, isFlipped), filesOf };
  }

  /**
   * The rows of each holder, and the end whose order they keep. That is the start, and a row that only the other end has
   * stands beside its neighbour there. Where all of a relation's changes are flipped, it is as the other end has it.
   */
  arrangement(start: Side, flipped: readonly number[]): (holder: RelationId) => { rows: Int32Array; side: Side } {
    const isFlipped = new Set(flipped);
    return (holder) => {
      const rows = this.rowsBetween(start, isFlipped, holder);
      return { rows: listRows(rows), side: rows.side };
    };
  }

  /** The facts of both ends together, with the program and the order of rows that one part has. */
  union(start: Side, flipped: readonly number[]): PlainInput {
    const isFlipped = new Set(flipped);
    const filesOf = (input: RelationId): PlainFile[] => {
      const { layout } = this.rowsBetween(start, isFlipped, this.holderOf(input));
      return [{ layout, has: () => true, columns: orderAsWritten(this.engine, input).columns }];
    };
    return { ...this.programOf(start, isFlipped), filesOf };
  }

  /**
   * The sets of changes that give a part another program or another order of rows, once one of them is flipped whole.
   * Undefined if a file may start with a row that cannot lead, and so be written in an order of its own.
   */
  rearrangements(start: Side): number[][] | undefined {
    for (const [input, { inputs, factsIn }] of this.engine.program.relations.entries()) {
      if (inputs.length === 0 || factsIn === undefined) continue;
      const { keepsOrder } = orderAsWritten(this.engine, input);
      const leading = Object.values(this.layouts.get(factsIn) ?? {}).flatMap(({ kept, changed }) => [
        ...kept.subarray(0, 1),
        ...changed.filter(({ place }) => place === 0).map(({ row }) => row),
      ]);
      if (!leading.every(keepsOrder)) return undefined;
    }
    const reordered = [...this.layouts.values()].filter(({ before, after }) => before !== after);
    const wholes = reordered.map((layouts) => layouts[start].changed.map(({ change }) => change));
    return [
      ...this.programs.ruleChanges.map((_, at) => [at]),
      ...wholes.filter(({ length }) => length > 0),
      ...(wholes.some(({ length }) => length === 0) ? [[...this.changes.keys()]] : []),
    ];
  }

  /** For an update that goes on from this one. By default, its state after is a folder that is written. */
  amended(changes: readonly Change[], orders: Orders = { ...this.orders, isWritten: true }): Mixes {
    return new Mixes(this.engine, this.programs, changes, orders, State.before);
  }

  /** The orders once the state after has become the state before. */
  accepted(): Orders {
    const { filesOf } = this.end("after");
    const before = new Map<RelationId, FileOrder[]>();
    for (const [input, { factsIn, inputs }] of programAt(
      this.engine.program,
      this.programs,
      () => "after",
    ).relations.entries()) {
      const files = factsIn === undefined || inputs.length === 0 ? [] : filesOf(input);
      if (files.length === 0 || files[0].byId) continue;
      before.set(
        this.holderOf(input),
        files.map((file) => ({ rows: listRows(file), columns: file.columns })),
      );
    }
    return { before, after: new Map(), isWritten: false };
  }

  /** `changes` is by row. Between two rows that both ends have, the removed come before the inserted, whichever end leads. */
  private layOut(holder: RelationId, changes: ReadonlyMap<number, number>, held: StateBits): Record<Side, Layout> {
    const relation = this.engine.store.relations[holder];
    const { size } = relation;
    const old = this.orders.before.get(holder);
    const before = old ? distinctRows(old, size) : relation.rows(held);
    const files = this.orders.after.get(holder);
    const inserted = [...changes].filter(([, at]) => !this.wasHeld[at]).map(([row]) => row);
    const rows = new IntList();
    if (files === undefined) {
      if (inserted.length > 0) for (const list of [before, inserted]) rows.pushAll(list);
      const layout = layoutOf(inserted.length > 0 ? rows.view() : before, changes, size);
      return { before: layout, after: layout };
    }
    const holds = new Uint8Array(size);
    for (const row of before) holds[row] = 1;
    for (const row of changes.keys()) holds[row] ^= 1;
    for (const list of [interleaved(distinctRows(files, size), before, size), inserted]) {
      for (let at = 0; at < list.length; at++) {
        if (holds[list[at]] === 1) rows.push(list[at]);
        holds[list[at]] = 0;
      }
    }
    const after = rows.view();
    const was = layoutOf(interleaved(before.toReversed(), after.toReversed(), size).reverse(), changes, size);
    const now = layoutOf(interleaved(after, before, size), changes, size);
    return { before: was, after: isSameLayout(was, now) ? was : now };
  }

  private holderOf(input: RelationId): RelationId {
    return this.engine.program.relations[input].factsIn ?? input;
  }

  private layoutAt(side: Side, holder: RelationId): Layout {
    return (this.layouts.get(holder) as Record<Side, Layout>)[side];
  }

  private rowsAt(side: Side, holder: RelationId): Rows {
    return { layout: this.layoutAt(side, holder), has: (change) => this.wasHeld[change] === (side === "before") };
  }

  private rowsBetween(start: Side, flipped: ReadonlySet<number>, holder: RelationId): Rows & { side: Side } {
    const { layout, has } = this.rowsAt(start, holder);
    const isWhole =
      layout.changed.length > 0
        ? layout.changed.every(({ change }) => flipped.has(change))
        : flipped.size > 0 && flipped.size === this.changes.length;
    if (isWhole) return { ...this.rowsAt(opposite(start), holder), side: opposite(start) };
    return { layout, has: (change) => has(change) !== flipped.has(change), side: start };
  }

  private asWritten(input: RelationId, rows: Rows): PlainFile[] {
    const { columns, keepsOrder, arrange } = orderAsWritten(this.engine, input);
    const first = firstRow(rows);
    if (first === undefined || keepsOrder(first)) return [{ ...rows, columns }];
    const changes = new Map(rows.layout.changed.map(({ row, change }) => [row, change]));
    const { size } = this.engine.store.relations[this.holderOf(input)];
    return [{ layout: layoutOf(arrange(listRows(rows)), changes, size), has: () => true, columns }];
  }

  private programAt(side: Side): Omit<PlainInput, "filesOf"> {
    const known = this.texts[side];
    if (known) return known;
    const program = this.programs.sides?.[side] ?? this.programs.program;
    const ids = new Map(this.engine.program.relations.map(({ name }, id) => [name, id]));
    const idOf = (input: RelationId): RelationId => {
      const versions = versionsOf(this.engine.program, ids.get(program.relations[input].name) as RelationId);
      return versions[side === "before" ? versions.length - 1 : 0];
    };
    this.texts[side] = { program, rules: [...program.rules, ...program.subsumptions], guards: [], idOf };
    return this.texts[side];
  }

  /** A part of the changed rules stands in the order of the mix, which is that of a patch wherever `ord` can tell. */
  private programOf(start: Side, flipped: ReadonlySet<number>): Omit<PlainInput, "filesOf"> {
    const { ruleChanges, magic } = this.programs;
    const program = magic?.plain ?? this.programs.program;
    const count = ruleChanges.filter((_, at) => flipped.has(at)).length;
    if (count === 0) return this.programAt(start);
    if (count === ruleChanges.length) return this.programAt(opposite(start));
    const isApplied = (at: number): boolean => flipped.has(at) === (start === "before");
    const guards = ruleChanges.flatMap(({ op }, at) => (isApplied(at) === (op === "insert") ? [at] : []));
    return {
      program,
      rules: [...program.rules, ...program.subsumptions].filter((rule) => isInForce(this.programs, rule, isApplied)),
      guards,
      idOf: (input) => input,
    };
  }
}

/** Each where a file first has it. */
function distinctRows(files: readonly FileOrder[], size: number): Int32Array {
  const [rows, isListed] = [new IntList(), new Uint8Array(size)];
  for (const file of files) {
    for (const row of file.rows) {
      if (isListed[row] === 0) rows.push(row);
      isListed[row] = 1;
    }
  }
  return rows.view();
}
