import { isLikeHeader } from "../reading/doubts.js";
import type { Table } from "./table.js";
import type { LossPolicy } from "./table-writer.js";

/** The same table, starting with a row that no reader takes for a header or for a byte-order mark. */
export function readableRows(table: Table, { onLoss }: Pick<LossPolicy, "onLoss">): Table {
  const { program, store, declaration, relation, rows, endpoint } = table;
  if (rows.length === 0) return table;
  const first = rows.findIndex((row) => canLead(table, row));
  const leading = declaration.attributes.findIndex((_, column) => (endpoint.columns?.[column] ?? column) === 0);
  const isSymbol = leading >= 0 && program.types[declaration.attributes[leading].type].kind === "symbol";
  const id = isSymbol && first < 0 && !endpoint.rfc4180 ? relation.value(rows[0], leading) : undefined;
  if (id !== undefined && store.symbols.text(id).startsWith("\ufeff")) onLoss(id);
  return first <= 0 ? table : { ...table, rows: rows.with(0, rows[first]).with(first, rows[0]) };
}

/** Whether a file may start with the row. */
export function canLead(
  { program, store, declaration, relation, endpoint }: Omit<Table, "rows">,
  row: number,
): boolean {
  if (endpoint.format !== "delimited" || endpoint.headers) return true;
  const fields: string[] = [];
  for (const [column, { type }] of declaration.attributes.entries()) {
    const isSymbol = program.types[type].kind === "symbol";
    fields[endpoint.columns?.[column] ?? column] = isSymbol ? store.symbols.text(relation.value(row, column)) : "0";
  }
  return !(fields.length > 1 && isLikeHeader({ ...endpoint, declaration }, fields)) && !fields[0]?.startsWith("\ufeff");
}
