import type { Position } from "@backout/datalog/model";
import type { Source } from "./source.js";

/** Where a term is undefined, the match fails with a warning. */
export function failWhere(source: Source, condition: string, reason: "division" | "conversion", at: Position): void {
  const place = `site.positions[${source.positions.push(at) - 1}]`;
  source.line(
    `if (${condition}) { ${source.local("runtime", "site.runtime")}.warn("${reason}", ${place}); continue; }`,
  );
}
