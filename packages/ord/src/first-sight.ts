import type { Attribute, RelationId, TypeId, ValueType } from "@backout/datalog/model";
import type { Engine } from "@backout/evaluator";
import { symbolsOf } from "@backout/evaluator/internal";
import type { Relation, Store } from "@backout/store";
import { inputsInOrder } from "./input-order.js";
import type { PlainFile, PlainInput } from "./mixes.js";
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

/** The numbers that a plain run gives to the symbols of its program and its facts. */
export class FirstSight {
  /** By the engine's ids; -1 for a symbol that the run has not met before its rules start. */
  readonly numbers: Int32Array;
  /** The symbols that are first met in one of the `marked` rows. */
  readonly metInMarked: number[] = [];
  private count = 0;
  private readonly records = new Set<string>();

  constructor(
    private readonly engine: Engine,
    plain: PlainInput,
    marked: (holder: RelationId) => readonly number[] = () => [],
  ) {
    const { program, store, watch } = engine;
    const own = symbolsOf(plain.rules).map((text) => store.symbols.intern(text));
    this.numbers = new Int32Array(store.symbols.size).fill(-1);
    for (const id of own) if (this.numbers[id] < 0) this.numbers[id] = this.count++;
    for (const { input } of inputsOf(engine, plain)) {
      const { attributes, factsIn = input } = program.relations[input];
      const relation = store.relations[factsIn];
      const rows = new Set(marked(factsIn));
      for (const file of plain.filesOf(input)) {
        const columns = columnsToRead(attributes, file);
        const isFlat = !file.byId && columns.every((column) => attributes[column].type === SYMBOL);
        if (isFlat) this.meetSymbols(relation, columns, file.rows, rows);
        else for (const row of file.rows) this.meetRow(relation, attributes, columns, row, file.byId, rows.has(row));
        watch.tick(file.rows.length);
      }
    }
  }

  private meetSymbols(
    relation: Relation,
    columns: readonly number[],
    rows: Int32Array,
    marked: ReadonlySet<number>,
  ): void {
    const { numbers } = this;
    const arrays = columns.map((column) => relation.columns[column]);
    const masks = Int32Array.from(columns, (column) => relation.masks[column]);
    let { count } = this;
    for (let at = 0; at < rows.length; at++) {
      for (let field = 0; field < masks.length; field++) {
        const id = arrays[field][rows[at] & masks[field]];
        if (numbers[id] >= 0) continue;
        numbers[id] = count++;
        if (marked.size > 0 && marked.has(rows[at])) this.metInMarked.push(id);
      }
    }
    this.count = count;
  }

  private meetRow(
    relation: Relation,
    attributes: readonly Attribute[],
    columns: readonly number[],
    row: number,
    byId: boolean | undefined,
    isMarked: boolean,
  ): void {
    const { numbers, records } = this;
    const met = new Set<number>();
    for (const column of columns) {
      const [type, value] = [attributes[column].type, relation.value(row, column)];
      if (type === SYMBOL && numbers[value] >= 0) continue;
      eachPart(
        this.engine,
        [type, value],
        (type, id) => (type === SYMBOL ? numbers[id] >= 0 : records.has(`${type} ${id}`)),
        (type, id) => (type === SYMBOL ? met.add(id) : records.add(`${type} ${id}`)),
      );
    }
    for (const id of byId ? [...met].sort((a, b) => a - b) : met) {
      numbers[id] = this.count++;
      if (isMarked) this.metInMarked.push(id);
    }
  }
}
