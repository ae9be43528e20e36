/** Fields go by position, so a header is the only sign that they have moved. */
import type { RelationId } from "@backout/datalog/model";
import type { Store } from "@backout/store";
import { Misfit, quoted } from "../values/misfit.js";
import type { Source } from "./source.js";

/** What a file's header, or a table, calls the fields that are read. Snapshots store it. */
export interface Header {
  /** The place of the file's directive among those of its relation. */
  readonly directive: number;
  /** By attribute: its field, and the name of that. */
  readonly columns: readonly number[];
  readonly names: readonly string[];
}

type Layout = Pick<Source, "declaration" | "columns">;

const headersByStore = new WeakMap<Store, Map<RelationId, Header[]>>();

/** The headers that a relation's facts were loaded under. */
export function headersOf(store: Store, holder: RelationId): Header[] {
  const known = headersByStore.get(store) ?? new Map<RelationId, Header[]>();
  headersByStore.set(store, known);
  const own = known.get(holder) ?? [];
  known.set(holder, own);
  return own;
}

export function headerIn({ declaration, columns, directive }: Source, fields: readonly string[]): Header {
  const read = columns ?? [...declaration.attributes.keys()];
  return { directive, columns: read, names: read.map((field) => fields[field] ?? "") };
}

/**
 * A directive that picks other fields than it did is expected to find other names. A table's column is renamed with its
 * values in place, so there only a name that has moved counts.
 */
export function requireSameHeader(store: Store, { holder, format, name }: Source, now: Header): void {
  const own = headersOf(store, holder).find(
    (it) => it.directive === now.directive && `${it.columns}` === `${now.columns}`,
  );
  if (own === undefined) return;
  const [old, names] = [own, now].map(({ names }) => names.map(plain));
  const isTable = format === "sqlite";
  if (old.every((it, at) => it === names[at] || (isTable && !names.includes(it) && !old.includes(names[at])))) return;
  const [before, after] = [own, now].map(({ names }) => names.map(quoted).join(", "));
  throw isTable
    ? new Misfit(
        `the columns of ${name} have moved between the two states: those that are read were ${before}, and are ${after}`,
        "Columns go by position. Give both tables the same order, or read from a view that has it.",
      )
    : new Misfit(
        `the header differs between the two states: the fields that are read were ${before}, and are ${after}`,
        "Fields go by position. Give both files the same header, with their columns in its order.",
      );
}

export function namesAttributes({ declaration, columns }: Layout, fields: readonly string[]): boolean {
  return declaration.attributes.every(({ name }, at) => plain(fields[columns?.[at] ?? at] ?? "") === plain(name));
}

/** For each attribute, the field that has its name, or -1. Its own field comes first. */
export function fieldsByName({ declaration }: Layout, fields: readonly string[]): number[] {
  const names = fields.map(plain);
  return declaration.attributes.map(({ name }, at) => (names[at] === plain(name) ? at : names.indexOf(plain(name))));
}

/** A name without case, spaces, quotes, `?` and `_`, in which exported headers differ. */
export function plain(name: string): string {
  return name.toLowerCase().replace(/[\s"?_]/g, "");
}
