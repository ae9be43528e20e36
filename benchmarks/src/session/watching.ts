import { spawn } from "node:child_process";
import { mkdirSync } from "node:fs";
import { basename, join } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout } from "node:timers/promises";
import { runProgram } from "@backout/core";
import { atExit } from "@backout/facts/files";
import { COMMAND } from "../paths.js";
import { measure, ProcessFailure } from "../process.js";
import { figure } from "../report/markdown.js";
import { largest, median } from "../statistics.js";
import { copyProgram, drawEdits, placeOf } from "./edits.js";

/** An author does not save again the moment that a result is there. */
const PAUSE_MS = 300;

export interface Watching {
  readonly edits: number;
  readonly seed: number;
  /** Edits the rules that cost most, and not random ones. */
  readonly dearest?: boolean;
  readonly souffle?: string;
  readonly threads: number;
  readonly timeout: number;
}

interface Result {
  readonly status: string;
  readonly relations: readonly {
    readonly relation: string;
    readonly after: number;
    readonly insertedCount: number;
    readonly removedCount: number;
  }[];
}

export const WATCHING_HEADS = [
  "Program",
  "`run` (s)",
  "Median edit (s)",
  "÷ `run`",
  "Slowest ÷ `run`",
  "Median ÷ Soufflé",
  "Edits that change an output",
];

/** Times each save until its line of `diff --watch`. The last line must have the sizes that a fresh evaluation gives. */
export async function timeEdits(
  original: string,
  facts: string,
  scratch: string,
  settings: Watching,
): Promise<string[]> {
  const { threads, timeout, souffle } = settings;
  const program = copyProgram(original, scratch);
  const outputDir = join(scratch, "out");
  mkdirSync(outputDir);
  const words = [program, "-F", facts, "-w", "-j", `${threads}`];
  const run = (await measure([process.execPath, COMMAND, "run", ...words, "-D", outputDir], timeout)).seconds;
  const peer =
    souffle === undefined ? Number.NaN : (await measure([souffle, ...words, "-D", outputDir], timeout)).seconds;
  let dearest: string[] | undefined;
  if (settings.dearest)
    await runProgram({
      program,
      facts,
      outputDir,
      onProfile: (costs) => {
        dearest = [...new Set(costs.map(placeOf))];
      },
    });
  const edits = drawEdits(program, settings.edits, settings.seed, dearest);

  const diff = [COMMAND, "diff", ...words, "--summary", "--json"];
  const child = spawn(process.execPath, [...diff, "--watch"], {
    stdio: ["ignore", "pipe", "ignore"],
    timeout: 1000 * timeout,
  });
  const unwatch = atExit(() => child.kill());
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  const next = async (): Promise<Result> => {
    const { value = '{"status":"ended"}' } = await lines.next();
    const result: Result = JSON.parse(value);
    if (result.status !== "complete") throw new ProcessFailure(`diff --watch gave ${value}`, value);
    return result;
  };
  const seconds: number[] = [];
  let [last, effective] = [await next(), 0];
  try {
    for (const { place, save } of edits) {
      await setTimeout(PAUSE_MS);
      const start = performance.now();
      save();
      const result = await next();
      seconds.push((performance.now() - start) / 1000);
      effective += Number(JSON.stringify(result.relations) !== JSON.stringify(last.relations));
      last = result;
      console.error(`${basename(place)}  ${figure(seconds.at(-1))} s`);
    }
  } finally {
    child.kill();
    unwatch();
  }
  const fresh: Result = JSON.parse((await measure([process.execPath, ...diff], timeout)).stdout);
  const sizesIn = ({ relations }: Result): string =>
    relations
      .map(({ relation, after }) => `${relation} ${after}`)
      .sort()
      .join();
  if (sizesIn(last) !== sizesIn(fresh))
    throw new ProcessFailure(`the last result has ${sizesIn(last)}, and not ${sizesIn(fresh)}`, "");
  const typical = median(seconds);
  return [
    ...[run, typical, typical / run, largest(seconds) / run, typical / peer].map(figure),
    `${effective} of ${edits.length}`,
  ];
}
