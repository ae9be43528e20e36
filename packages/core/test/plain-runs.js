import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Writable } from "node:stream";
import { formatTuple, runProgram } from "@backout/core";
import { onTestFinished } from "vitest";

/** Gives new paths in a folder that goes when the test ends. */
export function scratchPaths() {
  const root = mkdtempSync(join(tmpdir(), "backout-ord-"));
  onTestFinished(() => rmSync(root, { recursive: true, force: true }));
  let count = 0;
  return () => join(root, `${count++}`);
}

/** `columns` has, by relation, the attribute of each field. */
export function writeFolder(folder, facts, columns = {}) {
  mkdirSync(folder);
  for (const [name, rows] of Object.entries(facts)) {
    const lines = rows.map((row) => `${(columns[name]?.map((at) => row[at]) ?? row).join("\t")}\n`);
    writeFileSync(join(folder, `${name}.facts`), lines.join(""));
  }
  return folder;
}

/** The outputs of a plain run, as a set of tuples in the words of a fault list. */
export async function plainRun(text, facts) {
  let printed = "";
  const stdout = new Writable({
    write(chunk, _, done) {
      printed += chunk;
      done();
    },
  });
  await runProgram({ program: { text }, facts, outputDir: "-", stdout, threads: 1 });
  const tuples = new Set();
  for (const [, name, rows] of printed.matchAll(/^-+\n(.*)\n.*\n=+\n([^=]*)=+$/gm)) {
    for (const row of rows.split("\n").slice(0, -1)) {
      const values =
        row === "()" ? [] : row.split("\t").map((value) => (/^-?\d+$/.test(value) ? Number(value) : value));
      tuples.add(formatTuple(name, values));
    }
  }
  return tuples;
}

/** The outputs of one state of a problem, in the same form. */
export function outputsIn(problem, side) {
  const outputs = problem.relations.filter(({ isOutput }) => isOutput);
  return new Set(
    outputs.flatMap(({ name }) => [...problem.tuples(name, side)].map((values) => formatTuple(name, values))),
  );
}
