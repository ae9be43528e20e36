/** A toy language in the files of `src`. No module may `use db`, and a `call` needs its `use`. */
import { git } from "./repository.js";

export const RULES = `.decl uses(file: symbol, line: number, name: symbol) .input uses
.decl bad(file: symbol) .output bad
bad(file) :- uses(file, _, "db").\n`;
export const USES = `awk '$1 == "use" { print FILENAME "\\t" FNR "\\t" $2 }' src/* > "$BACKOUT_FACTS/uses.facts"`;
/** Its facts tell only whether there is a fault. */
export const OPAQUE = `{ printf 'x\\t0\\tx\\n'; ! grep -qx "use db" src/* || printf 'y\\t0\\tq\\n'; } > "$BACKOUT_FACTS/uses.facts"`;
export const OPAQUE_RULES = RULES.replace('"db"', '"q"');
export const BUILD = `awk '$1 == "use" { used[FILENAME, $2] }
  $1 == "call" && !((FILENAME, $2) in used) { print FILENAME ":" FNR ": unknown " $2; failed = 1 } END { exit failed }' src/*`;

/** Numbered lines, with others put in above some of them. */
export function source(inserted = {}, length = 20) {
  const lines = Array.from({ length }, (_, at) => [inserted[at] ?? [], `line ${at}`]).flat(2);
  return `${lines.join("\n")}\n`;
}

/** The changed lines of the working tree. */
export function patched() {
  return git("diff", "-U0", "HEAD").match(/^[-+](?![-+]{2} ).*/gm) ?? [];
}
