import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { COMMAND } from "../paths.js";
import { Random } from "../problems/random.js";
import { figure, table } from "../report/markdown.js";
import { withScratch } from "../scratch.js";
import { FAMILIES } from "./families.js";
import { writePuzzle } from "./puzzle-files.js";

export interface Comparison {
  readonly families: readonly string[];
  readonly seed: number;
  readonly seeds: number;
  /** Of each family's usual size, in percent. */
  readonly scale: number;
  readonly limit: number;
  readonly clingo: string;
  readonly scratch: string;
  readonly keep?: string;
}

/** One whole run. It has a cost only if it proved that to be the least. */
export interface Run {
  readonly seconds: number;
  readonly cost: number | undefined;
}

const GRACE_SECONDS = 10;

/** Prints a table of both on each problem. Tells whether they agree wherever both have a proof. */
export async function compareWithClingo(settings: Comparison): Promise<boolean> {
  const { families, seed, seeds, scale, limit, clingo, scratch, keep } = settings;
  const version = spawnSync(clingo, ["--version"], { encoding: "utf8" }).stdout?.split("\n")[0];
  const rows: string[][] = [];
  await withScratch(scratch, async (temporary) => {
    for (const family of families) {
      const [size, draw] = FAMILIES[family];
      for (let own = seed; own < seed + seeds; own++) {
        const folder = join(keep ?? temporary, `${family}-${own}`);
        const puzzle = draw(new Random(own), Math.ceil((size * scale) / 100));
        const ours = runBackout(writePuzzle(puzzle, folder), limit);
        const theirs = version ? runClingo(clingo, folder, limit) : undefined;
        const seconds = (run?: Run): string => (run && run.cost === undefined ? "no proof" : figure(run?.seconds));
        const ratio = ours.cost === undefined || theirs?.cost === undefined ? undefined : ours.seconds / theirs.seconds;
        const figures = [puzzle.inserted.length, ours.cost ?? theirs?.cost].map((count) => `${count ?? "–"}`);
        rows.push([
          family,
          `${own}`,
          ...figures,
          seconds(ours),
          seconds(theirs),
          doCostsDiffer(ours, theirs) ? "COSTS DIFFER" : figure(ratio),
        ]);
        console.error(rows[rows.length - 1].join("  "));
      }
    }
  });
  console.log(table(["family", "seed", "changes", "least cost", "backout (s)", "clingo (s)", "ratio"], rows));
  console.log(
    version
      ? `\nFrom start to exit, one run each, ${limit} s at most. ${version}, with --opt-strategy=usc.`
      : `\n${clingo} was not found, so backout ran alone. Install clingo, or name it with --clingo.`,
  );
  return rows.every((row) => row.at(-1) !== "COSTS DIFFER");
}

export function doCostsDiffer(ours: Run, theirs: Run | undefined): boolean {
  return ours.cost !== undefined && theirs?.cost !== undefined && theirs.cost !== ours.cost;
}

function runBackout(question: readonly string[], limit: number): Run {
  const { seconds, stdout } = timed(
    process.execPath,
    [COMMAND, ...question, "--json", "--time-limit", `${limit}`],
    limit,
  );
  const { status, cost } = JSON.parse(stdout || "{}") as { status?: string; cost?: number };
  return { seconds, cost: status === "minimum" ? cost : undefined };
}

function runClingo(clingo: string, folder: string, limit: number): Run {
  const words = ["--opt-strategy=usc", "--quiet", `--time-limit=${limit}`, join(folder, "peer.lp")];
  const { seconds, stdout } = timed(clingo, words, limit);
  const cost = /^Optimization *: *(\d+)/m.exec(stdout)?.[1];
  return { seconds, cost: cost && stdout.includes("OPTIMUM FOUND") ? Number(cost) : undefined };
}

/** Both programs tell their outcome by exit codes other than 0, so only their output is read. */
function timed(file: string, words: readonly string[], limit: number): { seconds: number; stdout: string } {
  const start = performance.now();
  const options = { encoding: "utf8", timeout: 1000 * (limit + GRACE_SECONDS), maxBuffer: 2 ** 28 } as const;
  const { stdout, stderr } = spawnSync(file, words, options);
  if (!stdout) console.error(stderr);
  return { seconds: (performance.now() - start) / 1000, stdout: stdout ?? "" };
}
