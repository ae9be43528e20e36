import { existsSync, readdirSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import type { Intent } from "@backout/core";
import { InputError } from "@backout/datalog/model";
import type { Given } from "./given.js";

/** A problem as its folder holds it, with what the flags add. Paths are absolute. */
export interface ProblemFolder {
  readonly name: string;
  readonly analysis: string;
  readonly facts: string;
  readonly change: { readonly update?: string; readonly newFacts?: string; readonly newProgram?: string };
  /** `faults-2.txt` has the name `2`, and `faults.txt` the name `1`. So has the one case that only flags make. */
  readonly faultSets: readonly { readonly name: string; readonly intent: Intent & { readonly faults?: string } }[];
  readonly given: Given;
  readonly expected?: string;
  readonly isSynthetic: boolean;
}

const LAYOUT =
  "A problem's folder holds facts/, update.in or facts.new/, and faults-1.txt. `pnpm bench draw` makes one from any facts.";

export function readProblemFolder(path: string, given: Given, isSynthetic = false): ProblemFolder {
  const at = (name: string): string => resolve(path, name);
  const ifThere = (file: string): string | undefined => (existsSync(file) ? file : undefined);
  if (!existsSync(at("facts"))) throw new InputError({ message: `there is no ${join(path, "facts")}`, mend: LAYOUT });
  const names = readdirSync(path).sort((a, b) => a.localeCompare(b, "en", { numeric: true }));
  const analysis = analysisOf(path, names, given.analysis);
  const update = ifThere(at("update.in"));
  const change = {
    update,
    newFacts: update === undefined ? ifThere(at("facts.new")) : undefined,
    newProgram: given.newAnalysis ? resolve(given.newAnalysis) : ifThere(analysis.replace(/(\.dl)?$/, ".new.dl")),
  };
  if (Object.values(change).every((it) => it === undefined))
    throw new InputError({ message: `${path} has no update`, mend: LAYOUT });

  const { noNew, noLost } = given;
  const numbered = names.flatMap((file) => {
    const name = /^faults-(.+)\.txt$/.exec(file)?.[1];
    return name === undefined ? [] : [{ name, intent: { faults: at(file), noNew, noLost } }];
  });
  const only = { name: "1", intent: { faults: ifThere(at("faults.txt")), noNew, noLost } };
  if (numbered.length === 0 && Object.values(only.intent).every((it) => it === undefined))
    throw new InputError({ message: `${path} has no fault set`, mend: `${LAYOUT} Or give --no-new or --no-lost.` });
  const faultSets = numbered.length > 0 ? numbered : [only];
  const expected = ifThere(at("expected.json"));
  return {
    name: basename(resolve(path)),
    analysis,
    facts: at("facts"),
    change,
    faultSets,
    given,
    expected,
    isSynthetic,
  };
}

function analysisOf(path: string, names: readonly string[], given: string | undefined): string {
  const own = names.filter((name) => name.endsWith(".dl") && !name.endsWith(".new.dl"));
  const programs = given === undefined ? own.map((name) => resolve(path, name)) : [resolve(given)];
  if (programs.length === 1 && existsSync(programs[0])) return programs[0];
  const message = given === undefined ? `${path} does not hold exactly one .dl file` : `there is no ${given}`;
  throw new InputError({ message, mend: "Name the analysis with --analysis." });
}
