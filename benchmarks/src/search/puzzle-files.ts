import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Fact, Puzzle } from "./families.js";

const tupleOf = ({ relation, values }: Fact): string => `${relation}(${values.join(", ")})`;

/** Writes a problem's folder, with `peer.lp` for clingo. Gives the arguments that have backout answer it. */
export function writePuzzle({ verb, program, rules, facts, inserted, unwanted }: Puzzle, folder: string): string[] {
  const write = (name: string, lines: readonly string[]): void =>
    writeFileSync(join(folder, name), lines.map((line) => `${line}\n`).join(""));
  mkdirSync(join(folder, "facts"), { recursive: true });
  write("program.dl", [program]);
  for (const name of new Set([...facts, ...inserted].map(({ relation }) => relation))) {
    const rows = facts.filter(({ relation }) => relation === name).map(({ values }) => values.join("\t"));
    write(`facts/${name}.facts`, rows);
  }
  write(
    "update.in",
    inserted.map((fact) => `insert ${tupleOf(fact)}`),
  );
  write(
    "faults.txt",
    unwanted.map((tuple) => `existing ${tuple}`),
  );
  write("peer.lp", [
    rules,
    `{ flip(1..${inserted.length}) }. #minimize { C, I : flip(I), cost(I, C) }. #show.`,
    ...facts.map((fact) => `${tupleOf(fact)}.`),
    ...inserted.map(
      (fact, at) =>
        `${tupleOf(fact)} :- ${verb === "rollback" ? "not " : ""}flip(${at + 1}). cost(${at + 1}, ${fact.cost}).`,
    ),
  ]);
  if (inserted.every(({ cost }) => cost === 1)) return [verb, folder];
  write(
    "groups.txt",
    inserted.map((fact, at) => `group g${at} cost ${fact.cost}\ninsert ${tupleOf(fact)}`),
  );
  return [verb, folder, "--groups", join(folder, "groups.txt")];
}
