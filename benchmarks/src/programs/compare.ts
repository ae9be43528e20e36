import { existsSync, mkdirSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { COMMAND } from "../paths.js";
import { measure, ProcessFailure } from "../process.js";
import { figure, table } from "../report/markdown.js";
import { withScratch } from "../scratch.js";
import { IDIOMS, writeIdiom } from "./idioms.js";

export interface ProgramsComparison {
  readonly idioms: readonly string[];
  /** Each is a name and then the words that both tools take, with spaces between. `--new-facts DIR` may end them. */
  readonly program: readonly string[];
  readonly rows: number;
  readonly souffle?: string;
  readonly threads: number;
  readonly timeout: number;
  readonly scratch: string;
}

/** Prints a table of backout beside Soufflé's interpreter. Tells whether they agree on the outputs of every idiom. */
export function compareWithInterpreter(settings: ProgramsComparison): Promise<boolean> {
  return withScratch(settings.scratch, async (scratch) => {
    const lines: string[][] = [];
    let agree = true;
    const add = async (name: string, words: readonly string[], update: readonly string[]): Promise<number> => {
      const { cells, differing } = await compare(words, update, join(scratch, `out-${lines.length}`), settings);
      lines.push([name, ...cells]);
      console.error([name, ...cells].join("  "));
      return differing;
    };
    for (const name of settings.idioms) {
      for (const rows of [settings.rows, 10 * settings.rows]) {
        const { words, update } = writeIdiom(IDIOMS[name], rows, join(scratch, `${name}-${rows}`));
        if ((await add(`${name}, ${rows.toLocaleString("en-US")} rows`, words, update)) > 0) agree = false;
      }
    }
    for (const given of settings.program) {
      const [name, ...words] = given.trim().split(/\s+/);
      const end = words.includes("--new-facts") ? words.indexOf("--new-facts") : words.length;
      await add(name, words.slice(0, end), words.slice(end));
    }
    const heads = ["Program", "Soufflé (s)", "`run` (s)", "Ratio", "`diff` (s)", "`diff` ÷ `run`", "Equal outputs"];
    console.log(table(heads, lines));
    return agree;
  });
}

async function compare(
  words: readonly string[],
  update: readonly string[],
  folder: string,
  { souffle, threads, timeout }: ProgramsComparison,
): Promise<{ cells: string[]; differing: number }> {
  const [ours, theirs] = ["backout", "souffle"].map((name) => join(folder, name));
  for (const path of [ours, theirs]) mkdirSync(path, { recursive: true });
  const timed = async (...command: string[]): Promise<number> =>
    (await measure([...command, ...words, "-w", "-j", `${threads}`], timeout)).seconds;
  const run = await timed(process.execPath, COMMAND, "run", "-D", ours);
  const diff = update.length > 0 ? await timed(process.execPath, COMMAND, "diff", ...update) : Number.NaN;
  const peer = souffle ? await timed(souffle, "-D", theirs).catch(asTimeout) : Number.NaN;
  const files = Number.isFinite(peer) ? readdirSync(theirs) : [];
  const equal = files.filter((file) => sortedLines(join(ours, file)) === sortedLines(join(theirs, file))).length;
  const cells = [
    peer === Number.POSITIVE_INFINITY ? `over ${timeout}` : figure(peer),
    ...[run, Number.isFinite(peer) ? run / peer : Number.NaN, diff, diff / run].map(figure),
    files.length > 0 ? `${equal} of ${files.length}` : "–",
  ];
  return { cells, differing: files.length - equal };
}

function asTimeout(error: unknown): number {
  if (error instanceof ProcessFailure && error.message.startsWith("timed out")) return Number.POSITIVE_INFINITY;
  throw error;
}

function sortedLines(path: string): string | undefined {
  if (!existsSync(path)) return undefined;
  const bytes = readFileSync(path);
  return (bytes[0] === 0x1f && bytes[1] === 0x8b ? gunzipSync(bytes) : bytes).toString().split("\n").sort().join("\n");
}
