import type { Attribute, RelationId, Rule, TypeId, ValueType } from "@backout/datalog/model";
import type { Engine } from "@backout/evaluator";
import { symbolsOf } from "@backout/evaluator/rules";
import type { Relation, Store } from "@backout/store";
import { IntList } from "@backout/store/memory";
import { inputsInOrder } from "./input-order.js";
import { isSameLayout } from "./layout.js";
import type { PlainFile, PlainInput } from "./mixes.js";
import { Numbers, Runs } from "./numbers.js";
import { SYMBOL } from "./terms.js";

/** An input of a plain run, as the engine has it. */
export interface LoadedInput {
  /** In the plain run's program, and in the engine's. */
  readonly id: RelationId;
  readonly input: RelationId;
  readonly isBehindOutputs: boolean;
}

/** In the order in which they are read. Those that no output depends on count only if the engine needs them. */
export function inputsOf(engine: Engine, { program, idOf }: PlainInput): LoadedInput[] {
  return inputsInOrder(program)
    .map((it) => ({ ...it, input: idOf(it.id) }))
    .filter(({ input, isBehindOutputs }) => isBehindOutputs || engine.evaluates(input));
}

/** The columns that hold symbols or records, in the order in which a reader meets them in a row. */
export function columnsToRead(attributes: readonly Attribute[], { columns }: PlainFile): number[] {
  const interned = [...attributes.keys()].filter((column) => attributes[column].type >= SYMBOL);
  return columns === undefined ? interned : interned.sort((a, b) => columns[a] - columns[b]);
}

/** The types of a record's int32s, or undefined if it has no value of this type. A branch's index is a number. */
export function fieldTypes(type: ValueType, { records }: Store, id: number): TypeId[] | undefined {
  if (type.kind !== "record" && type.kind !== "adt") return undefined;
  const fields =
    type.kind === "record" ? type.fields : records.length(id) >= 4 && type.branches[records.field(id, 0)]?.fields;
  const types = fields ? [...(type.kind === "adt" ? [0] : []), ...fields.map((field) => field.type)] : undefined;
  return types && records.hasArity(id, types.length) ? types : undefined;
}

/** Visits the symbols and records in a value as a reader interns them: a record after its fields. */
export function eachPart(
  { program, store }: Engine,
  root: readonly [type: TypeId, id: number],
  isKnown: (type: TypeId, id: number) => boolean,
  visit: (type: TypeId, id: number, fields: readonly TypeId[]) => void,
): void {
  const stack: [type: TypeId, id: number, fields?: TypeId[]][] = [[...root]];
  for (let top = stack.pop(); top !== undefined; top = stack.pop()) {
    const [type, id, opened] = top;
    if (opened !== undefined) visit(type, id, opened);
    else if (type >= SYMBOL && !isKnown(type, id)) {
      const fields = fieldTypes(program.types[type], store, id) ?? [];
      stack.push([type, id, fields]);
      for (let at = fields.length - 1; at >= 0; at--) stack.push([fields[at], store.records.field(id, at)]);
    }
  }
}

/** A file of a plain run, with what it takes to read it from the store. */
interface Reader {
  readonly file: PlainFile;
  readonly relation: Relation;
  readonly attributes: readonly Attribute[];
  readonly columns: readonly number[];
}

/** A changed row's symbol that no kept row before it has, and how many symbols those kept rows have brought. */
type Meet = (symbol: number, count: number, change: number) => void;

/** One for the order of each end, and one for a part that has files of both. */
const PASSES_KEPT = 3;

/**
 * Tells the numbers that a plain run gives to the symbols of its program and its facts.
 *
 * The rows that every part of an update has are read once. A changed row can only bring its own symbols forward, so the
 * numbers of a part then follow from its changed rows alone.
 */
export class FirstSight {
  /** The last used comes first. */
  private passes: KeptRows[] = [];
  private readonly texts = new WeakMap<readonly Rule[], { symbols: number[]; inputs: LoadedInput[] }>();

  constructor(private readonly engine: Engine) {}

  /** The `moved` symbols of the result are those that are first met in a changed row. */
  numbersOf(plain: PlainInput): Numbers {
    const moved = new Map<number, number>();
    const runs = this.read(plain, (id, count) => moved.has(id) || moved.set(id, count));
    return new Numbers(runs, moved);
  }

  /** For each of those symbols, the changes whose rows have it before any kept row does. */
  changesMeeting(plain: PlainInput): Map<number, number[]> {
    const changes = new Map<number, number[]>();
    this.read(plain, (id, _, change) => changes.get(id)?.push(change) ?? changes.set(id, [change]));
    return changes;
  }

  /** Goes through the changed rows in their order, and gives the numbers without them. */
  private read(plain: PlainInput, meet: Meet): Runs {
    const { engine } = this;
    const { program, store } = engine;
    const text = this.texts.get(plain.rules) ?? {
      symbols: symbolsOf(plain.rules).map((it) => store.symbols.intern(it)),
      inputs: inputsOf(engine, plain),
    };
    this.texts.set(plain.rules, text);
    const readers = text.inputs.flatMap(({ input }) => {
      const { attributes, factsIn = input } = program.relations[input];
      const relation = store.relations[factsIn];
      return plain
        .filesOf(input)
        .map((file) => ({ file, relation, attributes, columns: columnsToRead(attributes, file) }));
    });
    const pass =
      this.passes.find((it) => it.serves(text.symbols, readers)) ?? new KeptRows(engine, text.symbols, readers);
    this.passes = [pass, ...this.passes.filter((it) => it !== pass)].slice(0, PASSES_KEPT);

    for (const [at, { file }] of readers.entries()) {
      const { items, length } = pass.sightings[at];
      engine.watch.tick(file.layout.changed.length);
      for (let next = 0; next < length; next += 3)
        if (file.has(items[next + 2])) meet(items[next], items[next + 1], items[next + 2]);
    }
    return pass.runs;
  }
}

/** One pass over a program's symbols and the rows of its files that no change touches. */
class KeptRows {
  readonly runs: Runs;
  /** By file, the arguments of each `Meet`. */
  readonly sightings: readonly IntList[];
  private readonly numbers: Int32Array;
  private count = 0;

  constructor(
    private readonly engine: Engine,
    private readonly symbols: readonly number[],
    private readers: readonly Reader[],
  ) {
    const numbers = new Int32Array(engine.store.symbols.size).fill(-1);
    const records = new Set<string>();
    this.numbers = numbers;
    for (const id of symbols) if (numbers[id] < 0) numbers[id] = this.count++;
    const isMet = (id: number): boolean => numbers[id] >= 0;
    this.sightings = readers.map((reader) => {
      const { kept, changed } = reader.file.layout;
      const [sightings, isFlat] = [new IntList(), hasOnlySymbols(reader)];
      let from = 0;
      for (const { row, place, change } of changed) {
        if (place > from) this.meet(reader, kept.subarray(from, place), records);
        from = place;
        const symbols = isFlat
          ? reader.columns.map((column) => reader.relation.value(row, column))
          : firstMetIn(engine, reader, row, isMet, new Set());
        for (const id of symbols) {
          if (isMet(id)) continue;
          sightings.push(id);
          sightings.push(this.count);
          sightings.push(change);
        }
      }
      this.meet(reader, kept.subarray(from), records);
      return sightings;
    });
    this.runs = new Runs(numbers);
  }

  serves(symbols: readonly number[], readers: readonly Reader[]): boolean {
    const isAlike = (own: Reader, { file, relation, attributes, columns }: Reader): boolean =>
      own.relation === relation &&
      own.attributes === attributes &&
      isSameList(own.columns, columns) &&
      Boolean(own.file.byId) === Boolean(file.byId) &&
      isSameLayout(own.file.layout, file.layout);
    const isServed =
      isSameList(this.symbols, symbols) &&
      this.readers.length === readers.length &&
      this.readers.every((own, at) => isAlike(own, readers[at]));
    // Equal layouts are then the same objects, which compare at once.
    if (isServed) this.readers = readers;
    return isServed;
  }

  private meet(reader: Reader, rows: Int32Array, records: Set<string>): void {
    const { engine, numbers } = this;
    if (hasOnlySymbols(reader)) this.count = meetSymbols(reader.relation, reader.columns, rows, numbers, this.count);
    else {
      const isMet = (id: number): boolean => numbers[id] >= 0;
      for (const row of rows)
        for (const id of firstMetIn(engine, reader, row, isMet, records)) numbers[id] = this.count++;
    }
    engine.watch.tick(rows.length);
  }
}

/** Whether the columns that it reads have symbols, and are read in their order. */
function hasOnlySymbols({ file, attributes, columns }: Reader): boolean {
  return !file.byId && columns.every((column) => attributes[column].type === SYMBOL);
}

/** Numbers the symbols that have no number from `first` on, and gives the next number. */
function meetSymbols(
  relation: Relation,
  columns: readonly number[],
  rows: Int32Array,
  numbers: Int32Array,
  first: number,
): number {
  const arrays = columns.map((column) => relation.columns[column]);
  const masks = Int32Array.from(columns, (column) => relation.masks[column]);
  let count = first;
  for (let at = 0; at < rows.length; at++) {
    for (let field = 0; field < masks.length; field++) {
      const id = arrays[field][rows[at] & masks[field]];
      if (numbers[id] < 0) numbers[id] = count++;
    }
  }
  return count;
}

/** The symbols of a row that have not been met, in the order of their numbers. `records` gets those that are read. */
function firstMetIn(
  engine: Engine,
  { file, relation, attributes, columns }: Reader,
  row: number,
  isMet: (symbol: number) => boolean,
  records: Set<string>,
): Iterable<number> {
  const met = new Set<number>();
  for (const column of columns) {
    const [type, value] = [attributes[column].type, relation.value(row, column)];
    if (type === SYMBOL && isMet(value)) continue;
    eachPart(
      engine,
      [type, value],
      (type, id) => (type === SYMBOL ? isMet(id) : records.has(`${type} ${id}`)),
      (type, id) => (type === SYMBOL ? met.add(id) : records.add(`${type} ${id}`)),
    );
  }
  return file.byId ? [...met].sort((a, b) => a - b) : met;
}

function isSameList(a: readonly number[], b: readonly number[]): boolean {
  return a === b || (a.length === b.length && a.every((value, at) => value === b[at]));
}
