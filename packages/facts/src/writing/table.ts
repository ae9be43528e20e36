import type { RelationDeclaration } from "@backout/datalog/model";
import type { Relation } from "@backout/store";
import type { Endpoint } from "../directive.js";
import type { Universe } from "../values/compound.js";

/** Some rows of a relation, and how to write them. */
export interface Table extends Universe {
  readonly declaration: RelationDeclaration;
  readonly relation: Relation;
  readonly rows: Int32Array;
  readonly endpoint: Endpoint;
  /** For `.printsize`, which needs no rows. */
  readonly count?: number;
}

const SAMPLES = 64;
/** For a value that is not a symbol. */
const GUESSED_BYTES = 6;

export function estimateBytes({ program, store, declaration, relation, rows }: Table): number {
  const samples = Math.min(SAMPLES, rows.length);
  let bytes = 0;
  for (let sample = 0; sample < samples; sample++) {
    const row = rows[Math.floor(((sample + 0.5) * rows.length) / samples)];
    for (const [column, { type }] of declaration.attributes.entries()) {
      const isSymbol = program.types[type].kind === "symbol";
      bytes += 1 + (isSymbol ? store.symbols.length(relation.value(row, column)) : GUESSED_BYTES);
    }
  }
  return samples === 0 ? 0 : Math.round((bytes / samples) * rows.length);
}
