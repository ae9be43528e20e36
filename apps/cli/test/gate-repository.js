import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { folderWith } from "./backout.js";
import { git } from "./github.js";

export const RULES = `.decl uses(file: symbol, line: number, name: symbol) .input uses
.decl bad(file: symbol, line: number) .output bad
bad(f, l) :- uses(f, l, "db").
`;
export const SCRIPT = `awk '$1 == "use" { print FILENAME "\\t" FNR "\\t" $2 }' src/* > "$BACKOUT_FACTS/uses.facts"\n`;
export const SETTINGS = { program: "p.dl", extract: "sh x.sh", "no-new": ["bad"] };

/** A content is a text, an object for JSON, or null for no file. */
export function write(top, files) {
  for (const [name, content] of Object.entries(files)) {
    const path = join(top, name);
    mkdirSync(dirname(path), { recursive: true });
    if (content === null) rmSync(path);
    else writeFileSync(path, typeof content === "string" ? content : JSON.stringify(content));
  }
}

export function commit(top, files) {
  write(top, files);
  git(top, "add", "--all");
  git(top, "commit", "-qm", "change");
}

/** A repository with a gate on `use db`, and then these commits. */
export function gated(first = {}, ...later) {
  const top = folderWith();
  git(top, "init", "-q");
  commit(top, { "p.dl": RULES, "x.sh": SCRIPT, "backout.json": SETTINGS, "src/web": "use log\n", ...first });
  for (const files of later) commit(top, files);
  return top;
}

export function read(top, name) {
  return readFileSync(join(top, name), "utf8");
}
