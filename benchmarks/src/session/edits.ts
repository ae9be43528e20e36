/** Seeded edits to the rules of a program's main recursion, on a copy of its files. */

import { cpSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { readProgram } from "@backout/datalog";
import { InputError, type Program, type Rule, rulesOf } from "@backout/datalog/model";
import { isFile } from "@backout/datalog/text";
import { Random } from "../problems/random.js";

/** The edited rule loses the matches in which some symbol's length is a multiple of this. */
const MODULUS = 8;

export interface Edit {
  readonly place: string;
  /** Replaces the file whole, as editors do. */
  save(): void;
}

/** Gives the path of the copy. */
export function copyProgram(path: string, scratch: string): string {
  const files = [path];
  readProgram(path, { onInclude: (file) => files.push(file) });
  for (const file of new Set(files.filter(isFile).map((it) => resolve(it)))) cpSync(file, join(scratch, file));
  return join(scratch, resolve(path));
}

/**
 * Each gives another rule one more condition, on the line of its full stop, and stays. `dearest` lists the places of rules
 * by their cost. Without it, they are drawn at random.
 */
export function drawEdits(path: string, count: number, seed: number, dearest?: readonly string[]): Edit[] {
  const { program } = readProgram(path);
  const [main] = program.strata.filter(({ recursive }) => recursive).sort((a, b) => b.rules.length - a.rules.length);
  const byPlace = new Map((main ? rulesOf(program, main) : []).map((rule) => [placeOf(rule), rule]));
  const edits = (dearest ?? new Random(seed).sample(byPlace.keys(), byPlace.size)).flatMap((place) => {
    const rule = byPlace.get(place);
    return (rule && editOf(program, rule)) ?? [];
  });
  if (edits.length >= count) return edits.slice(0, count);
  throw new InputError({ message: `the main recursion of ${path} has only ${edits.length} rules that can be edited` });
}

export function placeOf({ position }: Pick<Rule, "position">): string {
  return `${position.file}:${position.line}`;
}

/** A rule that a macro has made, or that has a disjunction, is left alone. */
function editOf({ types }: Program, rule: Rule): Edit | undefined {
  const { text, head, variables, position } = rule;
  const isSymbol = ({ name, type }: Rule["variables"][number]): boolean =>
    types[type].kind === "symbol" && /^[\w?]+$/.test(name);
  const variable = head.terms
    .flatMap((term) => (term.kind === "variable" ? variables[term.id] : []))
    .findLast(isSymbol);
  const isWritten = readFileSync(position.file, "utf8").split(text).length === 2;
  if (variable === undefined || !isWritten || !text.includes(":-") || text.replace(/"[^"]*"/g, "").includes(";"))
    return undefined;
  return {
    place: placeOf(rule),
    save() {
      const edited = `${text.slice(0, -1)}, strlen(${variable.name}) % ${MODULUS} != 0.`;
      writeFileSync(
        `${position.file}~`,
        readFileSync(position.file, "utf8").replace(text, () => edited),
      );
      renameSync(`${position.file}~`, position.file);
    },
  };
}
