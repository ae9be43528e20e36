import { existsSync, readdirSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { InputError } from "@backout/datalog/model";

/** A problem as its folder holds it. Paths are absolute. */
export interface ProblemFolder {
  readonly name: string;
  readonly analysis: string;
  readonly facts: string;
  readonly update: string;
  /** `faults-2.txt` has the name `2`, and `faults.txt` the name `1`. */
  readonly faultSets: readonly { readonly name: string; readonly path: string }[];
  readonly expected?: string;
  readonly isSynthetic: boolean;
}

const LAYOUT =
  "A problem's folder holds facts/, update.in and faults-1.txt. `pnpm bench draw` makes one from any facts.";

export function readProblemFolder(path: string, analysis: string | undefined, isSynthetic = false): ProblemFolder {
  const at = (name: string): string => resolve(path, name);
  for (const needed of ["facts", "update.in"]) {
    if (!existsSync(at(needed))) throw new InputError({ message: `there is no ${join(path, needed)}`, mend: LAYOUT });
  }
  const names = readdirSync(path).sort((a, b) => a.localeCompare(b, "en", { numeric: true }));
  const numbered = names.flatMap((file) => {
    const name = /^faults-(.+)\.txt$/.exec(file)?.[1];
    return name === undefined ? [] : [{ name, path: at(file) }];
  });
  if (numbered.length === 0 && !names.includes("faults.txt"))
    throw new InputError({ message: `${path} has no fault set`, mend: LAYOUT });
  const programs = analysis === undefined ? names.filter((name) => name.endsWith(".dl")).map(at) : [resolve(analysis)];
  if (programs.length !== 1 || !existsSync(programs[0])) {
    const message = analysis === undefined ? `${path} does not hold exactly one .dl file` : `there is no ${analysis}`;
    throw new InputError({ message, mend: "Name the analysis with --analysis." });
  }
  return {
    name: basename(resolve(path)),
    analysis: programs[0],
    facts: at("facts"),
    update: at("update.in"),
    faultSets: numbered.length > 0 ? numbered : [{ name: "1", path: at("faults.txt") }],
    expected: names.includes("expected.json") ? at("expected.json") : undefined,
    isSynthetic,
  };
}
