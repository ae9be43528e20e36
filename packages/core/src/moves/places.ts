/** The paths and lines in tuples, and what they were before the change. */
import type { RelationId } from "@backout/datalog/model";
import { isCompound, type Universe, unpackCompound, valueDecoder } from "@backout/facts/values";
import type { Side } from "@backout/protocol";
import type { LineOrigin, LineOrigins, MovedFile, Moves } from "./moves.js";

const LINE = /line$/i;
/** Records share their parts, so a tuple may be a vast tree. Past so many values, a record is one value. */
const MOST_VALUES = 256;

/** A tuple of one state, with its records opened. */
export interface Placed {
  readonly row: number;
  /** Each path is as it was before the change. */
  readonly values: readonly string[];
  /** These two are indexes into `values`. */
  readonly lines: readonly number[];
  readonly paths: readonly number[];
  /** By the index of a path, the origins of that file's lines, if it has changed. */
  readonly files: ReadonlyMap<number, (line: number) => LineOrigin>;
}

/** Tells the index of the path that the `nth` line of a tuple belongs to. */
export type Ownership = (tuple: Placed, nth: number) => number | undefined;

/** As in `(from, to, from_line, to_line)`, or else the nearest path before the line, or else the first. */
export const LIKELIEST: Ownership = ({ lines, paths }, nth) =>
  lines.length === paths.length ? paths[nth] : (paths.findLast((at) => at < lines[nth]) ?? paths[0]);

export class Places {
  private readonly files: Record<Side, ReadonlyMap<number, MovedFile>>;
  private readonly origins = new Map<MovedFile, LineOrigins>();

  constructor(
    private readonly universe: Universe,
    private readonly moves: Moves,
  ) {
    const { symbols } = universe.store;
    const bySymbol = (side: Side): Map<number, MovedFile> =>
      new Map(moves.files.map((file) => [symbols.find(file[side]), file] as const).filter(([id]) => id >= 0));
    this.files = { before: bySymbol("before"), after: bySymbol("after") };
  }

  /** Whether a tuple of this relation may be another one after the change. */
  mayMove(relation: RelationId): boolean {
    const files = [...this.files.before.values()];
    return files.some(({ before, after }) => before !== after) || (files.length > 0 && this.hasLines(relation));
  }

  hasLines(relation: RelationId): boolean {
    const { relations, types } = this.universe.program;
    const attributes = new Set(relations[relation].attributes);
    for (const { name, type: id } of attributes) {
      const type = types[id];
      if (isLine(name, type.kind)) return true;
      if (!isCompound(type)) continue;
      for (const field of type.kind === "record" ? type.fields : type.branches.flatMap(({ fields }) => fields))
        attributes.add(field);
    }
    return false;
  }

  /** With `"changed"`, only the rows that name a changed file. */
  async of(relation: RelationId, rows: Iterable<number>, side: Side, which: "all" | "changed"): Promise<Placed[]> {
    const { universe, moves, origins } = this;
    const placed: Placed[] = [];
    for (const row of rows) {
      const leaves = this.leavesOf(relation, row);
      const changed = leaves.map(({ kind, bits }) => (kind === "symbol" ? this.files[side].get(bits) : undefined));
      if (which === "changed" && !changed.some(Boolean)) continue;
      const values = leaves.map(
        ({ kind, type, bits, branch }, at) =>
          changed[at]?.before ??
          (kind === "compound" ? (branch ?? `#${bits}`) : String(valueDecoder(universe, type)(bits))),
      );
      const lines = [...leaves.keys()].filter((at) => leaves[at].kind === "line");
      const paths = [...leaves.keys()].filter((at) => leaves[at].kind === "symbol" && moves.isPath(values[at]));
      const files = new Map<number, (line: number) => LineOrigin>();
      for (const [at, file] of lines.length > 0 ? changed.entries() : []) {
        if (file === undefined) continue;
        const originOf = origins.get(file) ?? (await file.lines());
        origins.set(file, originOf);
        files.set(at, (line) => originOf(side, line));
      }
      placed.push({ row, values, lines, paths, files });
    }
    return placed;
  }

  /** In the order of the text. A record that is opened stands before its fields, as its branch. */
  private leavesOf(relation: RelationId, row: number): Leaf[] {
    const { program, store } = this.universe;
    const tuple = store.relations[relation].tuple(row);
    const left = program.relations[relation].attributes.map(({ name, type }, at) => ({ name, type, bits: tuple[at] }));
    const leaves: Leaf[] = [];
    for (let next = left.shift(); next !== undefined; next = left.shift()) {
      const { name, type: id, bits } = next;
      const type = program.types[id];
      if (!isCompound(type)) {
        leaves.push({
          kind: type.kind === "symbol" ? "symbol" : isLine(name, type.kind) ? "line" : "number",
          type: id,
          bits,
        });
        continue;
      }
      const opened = leaves.length < MOST_VALUES ? unpackCompound(store, type, bits) : undefined;
      leaves.push({ kind: "compound", type: id, bits, branch: opened && (opened.branch ?? "") });
      if (opened) left.unshift(...opened.fields.map((field, at) => ({ ...field, name: opened.attributes[at].name })));
    }
    return leaves;
  }
}

interface Leaf {
  readonly kind: "symbol" | "line" | "number" | "compound";
  readonly type: number;
  readonly bits: number;
  readonly branch?: string;
}

/** Those of the lines of a tuple. A line of no changed file is where it was. */
export function originsOf(tuple: Placed, ownership: Ownership): LineOrigin[] {
  return tuple.lines.map((at, nth) => {
    const line = Number(tuple.values[at]);
    return tuple.files.get(ownership(tuple, nth) ?? -1)?.(line) ?? { line };
  });
}

/** The same for two tuples of which one has only moved, and without `"exact"` also for two in one hunk. */
export function keyOf(tuple: Placed, ownership: Ownership, precision: "exact" | "hunk" = "hunk"): string {
  const values = [...tuple.values];
  for (const [nth, { line, offset }] of originsOf(tuple, ownership).entries())
    values[tuple.lines[nth]] = offset === undefined ? `${line}` : `${line}+${precision === "exact" ? offset : ""}`;
  return JSON.stringify(values);
}

function isLine(name: string, kind: string): boolean {
  return (kind === "number" || kind === "unsigned") && LINE.test(name);
}
