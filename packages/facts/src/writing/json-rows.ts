import { typedValues } from "../values/compound.js";
import type { Page } from "./page.js";
import type { Table } from "./table.js";
import { jsonBrackets, jsonSpelling, valueText } from "./value-text.js";

/** One array, with a row on each line. */
export function* jsonRows(table: Table, page: Page): Generator<Uint8Array> {
  const { attributes } = table.declaration;
  const { objects } = table.endpoint;
  const spelling = jsonSpelling(objects);
  const { opening, labels, closing } = jsonBrackets(attributes, [], objects);
  page.putBinary("[");
  for (const [i, row] of table.rows.entries()) {
    if (i > 0) page.putBinary(",\n");
    const values = typedValues(attributes, table.relation.tuple(row));
    for (const [column, value] of values.entries())
      page.putBinary((column > 0 ? ", " : opening) + (labels?.[column] ?? "") + valueText(table, value, spelling));
    page.putBinary(values.length === 0 ? "null\n" : closing);
    if (page.isFull()) yield page.turn();
  }
  page.putBinary("]\n");
  yield page.turn();
}
