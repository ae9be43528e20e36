import type { Negation } from "@backout/datalog/model";
import type { Access } from "../plan/plan.js";
import { knownColumns } from "../plan/plan.js";
import { WEIGHTS } from "./looks.js";
import { Rows } from "./rows.js";
import type { Source } from "./source.js";

/**
 * Runs a statement for each row that matches a negation and is in the frame's `state`, or in any state if that is
 * undefined. It leaves no loop open.
 */
export function emitEachMatch(
  source: Source,
  atom: Negation,
  access: Access,
  state: string | undefined,
  statement: (row: string) => string,
): void {
  const rows = Rows.ofAtom(source, atom, access);
  const conditions = state ? [rows.isIn(state)] : [];
  if (access.kind === "row") {
    source.line(`if (${[rows.findRow(atom.terms, false), ...conditions].join(" && ")}) { ${statement(rows.row)} }`);
    return;
  }
  const { header, start } = rows.candidates(atom.terms, access, false);
  conditions.unshift(...rows.conditions(atom.terms, knownColumns(access)));
  source.spend(WEIGHTS.row);
  source.line(
    `${header} { ${source.work}++; ${start} if (${conditions.join(" && ") || "true"}) { ${statement(rows.row)} } }`,
  );
}
