import type { Access } from "../plan/plan.js";

/** The column that an access finds its rows by, if it seeks. */
export function soughtColumn(access: Access): number | undefined {
  return access.kind === "scan" ? access.seek : undefined;
}

/** The columns by which an access finds its rows, so that they need no test. */
export function knownColumns(access: Access): readonly number[] {
  if (access.kind === "index") return access.key;
  const column = soughtColumn(access);
  return column === undefined ? [] : [column];
}
