/**
 * Soufflé's layout: the rows of `edge` are in the table `_edge`, whose columns are named by their numbers. A symbol
 * stands there as its id in one table of symbols, and the view `edge` joins the two.
 */
import type { Database } from "./database.js";

export const SYMBOL_TABLE = "__SymbolTable";

export function rowTableOf(name: string): string {
  return `_${name}`;
}

/** SQL for the symbol in a column of a table of rows. */
export function symbolAt(column: number): string {
  return `(SELECT symbol FROM ${SYMBOL_TABLE} WHERE id = "${column}")`;
}

/** What SQLite tells names apart by. */
export function folded(name: string): string {
  return name.replace(/[A-Z]/g, (letter) => letter.toLowerCase());
}

/** The declared types of the columns behind `name`, or undefined if it is not in this layout. */
export function storedTypesOf(database: Database, name: string): string[] | undefined {
  if (database.kindOf(name) !== "view" || database.kindOf(SYMBOL_TABLE) !== "table") return undefined;
  const columns = database.query("SELECT name, type FROM pragma_table_info(?)", rowTableOf(name));
  const isNumbered = columns.length > 0 && columns.every(([column], at) => column === String(at));
  return isNumbered ? columns.map(([, type]) => type as string) : undefined;
}
