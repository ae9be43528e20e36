import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { InputError } from "@backout/core";
import { measure } from "../process.js";
import { figure, table } from "../report/markdown.js";
import { withScratch } from "../scratch.js";
import { timeEdits, WATCHING_HEADS, type Watching } from "./watching.js";

export const SESSION_PARTS = ["amend", "memory"] as const;
const SERVICE = fileURLToPath(new URL("./service.js", import.meta.url));

export interface SessionComparison extends Watching {
  readonly parts?: readonly (typeof SESSION_PARTS)[number][];
  /** Each is a name, a program and its facts, with spaces between. */
  readonly program: readonly string[];
  /** For the part `amend`. The part `memory` makes ten times as many. */
  readonly updates: number;
  readonly scratch: string;
}

/** Prints what an open problem costs as it changes: for a stream of facts, and for saved edits of rules. */
export async function compareSessions(settings: SessionComparison): Promise<void> {
  const { program: programs, updates, timeout } = settings;
  const service = async (part: string, count: number): Promise<number[]> =>
    JSON.parse((await measure([process.execPath, SERVICE, part, `${count}`], timeout)).stdout);
  const parts = settings.parts ?? (programs.length > 0 ? [] : SESSION_PARTS);
  if (parts.includes("amend")) {
    const [bare, own] = await service("speed", updates);
    const heads = ["Updates", "Bare engine (ms)", "`amend` and `accept` (ms)", "Ratio"];
    console.log(`${table(heads, [[updates, bare, own, own / bare].map(figure)], 0)}\n`);
  }
  if (parts.includes("memory")) {
    const [early, late] = await service("memory", 10 * updates);
    const heads = ["Updates", "Resident after a hundredth (MB)", "After all (MB)", "Ratio"];
    console.log(`${table(heads, [[10 * updates, early / 1e6, late / 1e6, late / early].map(figure)], 0)}\n`);
  }
  const rows: string[][] = [];
  for (const given of programs) {
    const [name, program, facts, ...rest] = given.trim().split(/\s+/);
    if (facts === undefined || rest.length > 0)
      throw new InputError({ message: `--program takes a name, a program and a folder of facts, not ${given}` });
    rows.push([
      name,
      ...(await withScratch(settings.scratch, (scratch) => timeEdits(program, facts, join(scratch, name), settings))),
    ]);
  }
  if (rows.length > 0) console.log(table(WATCHING_HEADS, rows));
}
