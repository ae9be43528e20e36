import { existsSync, readdirSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import { InputError } from "@backout/core";

/** The flags that a problem's folder can stand for. */
interface Files {
  readonly factDir?: string;
  readonly update?: string;
  readonly newFacts?: string;
  readonly newProgram?: string;
  readonly faults?: string;
  readonly snapshot?: string;
  readonly git?: string;
  readonly extract?: string;
}

export type Located<Flags> = Flags & { readonly program: string };

/** Brings both forms of PROBLEM to one: a folder fills in the flags that were not given. */
export function locate<Flags extends Files>(path: string, flags: Flags): Located<Flags> {
  if (!existsSync(path) || !statSync(path).isDirectory()) return { ...flags, program: path };
  const ifThere = (file: string): string | undefined => (existsSync(file) ? file : undefined);
  const program = programIn(path, flags.newProgram);
  const faults = flags.faults ?? ifThere(join(path, "faults.txt"));
  if (flags.git !== undefined) {
    const factDir = flags.factDir ?? (flags.extract === undefined ? join(path, "facts") : undefined);
    return { ...flags, program, factDir, faults };
  }
  const update = flags.update ?? (flags.newFacts === undefined ? ifThere(join(path, "update.in")) : undefined);
  return {
    ...flags,
    program,
    factDir: flags.factDir ?? (flags.snapshot === undefined ? join(path, "facts") : ifThere(join(path, "facts"))),
    update,
    newFacts: flags.newFacts ?? (update === undefined ? ifThere(join(path, "facts.new")) : undefined),
    newProgram: flags.newProgram ?? ifThere(program.replace(/\.dl$/, ".new.dl")),
    faults,
  };
}

function programIn(folder: string, newProgram: string | undefined): string {
  const all = namesIn(folder).filter((name) => name.endsWith(".dl") && !name.startsWith("."));
  const isNew = (name: string): boolean =>
    (name.endsWith(".new.dl") && all.includes(name.replace(/\.new\.dl$/, ".dl"))) ||
    (newProgram !== undefined && resolve(folder, name) === resolve(newProgram));
  const programs = all.filter((name) => !isNew(name)).sort();
  if (programs.length === 1) return join(folder, programs[0]);
  throw new InputError({
    message: `the folder ${folder} holds ${programs.length === 0 ? "no .dl file" : `several programs: ${programs.join(", ")}`}`,
    mend: "A problem's folder holds one *.dl, facts/, update.in and faults.txt. Or name the files: PROGRAM.dl -F DIR --update FILE.",
  });
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch (error) {
    throw new InputError({ message: `cannot read the folder ${folder}: ${(error as Error).message}` });
  }
}
