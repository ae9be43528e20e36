import { randomInt } from "node:crypto";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { InputError, LimitError } from "@backout/datalog/model";
import { Command, CommanderError, Option } from "commander";
import { countAlarms } from "./alarms/count.js";
import { runBatch } from "./batch.js";
import * as flags from "./flags.js";
import { compareOnHistory, type HistoryComparison, UNITS } from "./history/compare.js";
import { mergeMeasurements } from "./measurement-files.js";
import { GENERAL_PARTS, METHODS, type Part, PROBLEM_PARTS } from "./measurements.js";
import { DEFAULT_RESULTS } from "./paths.js";
import type { Drawing } from "./problems/draw.js";
import { WORKLOADS, writeWorkloads } from "./problems/workloads.js";
import { ProcessFailure } from "./process.js";
import { compareWithInterpreter, type ProgramsComparison } from "./programs/compare.js";
import { IDIOMS } from "./programs/idioms.js";
import { writeReport } from "./report/write.js";
import { type Comparison, compareWithClingo } from "./search/compare.js";
import { FAMILIES } from "./search/families.js";
import { compareSessions, SESSION_PARTS } from "./session/compare.js";
import type { Settings } from "./settings.js";
import { compareUpgrades } from "./upgrades/compare.js";

const PARTS: readonly Part[] = [...PROBLEM_PARTS, ...GENERAL_PARTS];

async function report(from: readonly string[], out: string): Promise<void> {
  const measurements = mergeMeasurements(from);
  console.log(await writeReport(measurements, out));
  console.error(`The report is ${join(out, "report.md")}.`);
  const failed = measurements.filter(({ failure }) => failure !== undefined);
  for (const { subject, part } of failed) console.error(`FAILED: ${subject} ${part}`);
  if (failed.length > 0) process.exitCode = 1;
}

function defaultParts({ souffle, realDdmin }: Pick<Settings, "souffle" | "realDdmin">): Part[] {
  return PARTS.filter((part) => (part !== "souffle" || souffle) && (part !== "real-ddmin" || realDdmin));
}

/** With the command's flags for reading an analysis. */
function reading(command: Command): Command {
  return command
    .option("-I, --include-dir <DIR>", "as for backout", flags.collect)
    .option("-M, --macro <DEFINITIONS>", "as for backout", flags.collect)
    .option("-l, --libraries <NAME>", "as for backout", flags.collect)
    .option("-L, --library-dir <DIR>", "as for backout", flags.collect)
    .option("--word-size <BITS>", "as for backout", flags.wordSize);
}

/** Commander would take `--no-new` for the negation of a flag `--new`. */
function watching(name: string): Option {
  return Object.assign(new Option(`--${name} <RELATION>`, "as for backout, in every case").argParser(flags.collect), {
    negate: false,
  });
}

const bench = new Command("pnpm bench").exitOverride();

reading(bench.command("batch", { isDefault: true }))
  .description("measure problems and write the report; with no folder, a synthetic workload at 1× and 10×")
  .argument("[folders...]", "each with facts/, update.in or facts.new/, faults-N.txt and perhaps expected.json")
  .option("--analysis <FILE>", "the Datalog program (default: each folder's own)")
  .option("--new-analysis <FILE>", "the program after the update (default: NAME.new.dl beside NAME.dl)")
  .addOption(watching("no-new"))
  .addOption(watching("no-lost"))
  .option("--group-by <HOW>", "as for backout")
  .option("--localize", "ask for localizations, and not for rollbacks")
  .option("--souffle <PATH>", "the analysis as compiled by Soufflé, or a folder with one under each problem's name")
  .option("--souffle-version <TEXT>", "what the report calls that Soufflé")
  .option("--out <DIR>", "for the measurements and the report", DEFAULT_RESULTS)
  .option("--scratch <DIR>", "for outputs and snapshots, until they are checked", tmpdir())
  .option("--parts <LIST>", `some of ${PARTS.join(",")} (default: all that the flags allow)`, flags.someOf(PARTS))
  .option("--methods <LIST>", "those of the part cases", flags.someOf(METHODS), [...METHODS])
  .option("--threads <N>", "for backout and Soufflé alike", flags.whole(1), 2)
  .option("--timeout <SECONDS>", "for each process", flags.seconds, 1800)
  .option("--case-limit <SECONDS>", "for each answer", flags.seconds, 300)
  .option("--baseline-limit <SECONDS>", "for each answer of ddmin, if it is to be another", flags.seconds)
  .option("--real-ddmin <PROBLEM:FAULTS>", "really run delta debugging on Soufflé for this case", flags.oneCase)
  .option("--shard <I/N>", "measure every Nth problem, from the Ith by name", flags.shard, { index: 1, count: 1 })
  .option(
    "--listing-seconds <SECONDS>",
    "for how long one worker lists, in the parts proofs and paths",
    flags.seconds,
    20,
  )
  .option("--repeats <N>", "of graph, scaling and example (default: 5, 3 and 9)", flags.whole(1))
  .option("--redo", "measure the chosen parts again", false)
  .option("--size <MODULES>", "of the synthetic workload at 1×", flags.whole(1), 100)
  .option("--seed <N>", "of the synthetic workload", flags.whole(0), 1)
  .action(async (folders: string[], given: Omit<Settings, "parts"> & Partial<Settings>) => {
    await runBatch(folders, { ...given, parts: given.parts ?? defaultParts(given) });
    await report([given.out], given.out);
  });

bench
  .command("programs")
  .description("compare with Soufflé's interpreter, on five idioms at 1× and 10× and on any other programs")
  .option("--souffle <FILE>", "Soufflé itself (default: backout runs alone)")
  .option("--idioms <LIST>", "those to run", flags.someOf(Object.keys(IDIOMS)), Object.keys(IDIOMS))
  .option("--rows <N>", "of each input of an idiom at 1×", flags.whole(1), 100_000)
  .option("--program <WORDS>", "as in 'NAME p.dl -F facts --new-facts facts.new'; repeatable", flags.collect, [])
  .option("--threads <N>", "for backout and Soufflé alike", flags.whole(1), 2)
  .option("--timeout <SECONDS>", "for each process", flags.seconds, 300)
  .option("--scratch <DIR>", "for facts and outputs", tmpdir())
  .action(async (settings: ProgramsComparison) => {
    if (!(await compareWithInterpreter(settings))) process.exitCode = 1;
  });

bench
  .command("session")
  .description("measure an open problem as it changes: a stream of facts, and saved edits of rules under --watch")
  .option(
    "--parts <LIST>",
    "of the stream: amend, memory (default: both, unless --program is given)",
    flags.someOf(SESSION_PARTS),
  )
  .option("--updates <N>", "of the part amend; memory makes ten times as many", flags.whole(1000), 100_000)
  .option("--program <WORDS>", "as in 'NAME p.dl facts'; repeatable", flags.collect, [])
  .option("--edits <N>", "of each program's main recursion", flags.whole(1), 10)
  .option("--seed <N>", "of the edits", flags.whole(0), 1)
  .option("--dearest", "edit the rules that cost most, and not random ones")
  .option("--souffle <FILE>", "Soufflé itself, to run as an interpreter")
  .option("--threads <N>", "for backout and Soufflé alike", flags.whole(1), 2)
  .option("--timeout <SECONDS>", "for each process", flags.seconds, 1800)
  .option("--scratch <DIR>", "for copies of the programs, and outputs", tmpdir())
  .action(compareSessions);

bench
  .command("upgrades")
  .description("measure large updates, from one folder of facts to others, and a rollback of tuples that they insert")
  .argument("<before>")
  .argument("<after...>")
  .requiredOption("--analysis <FILE>", "the Datalog program")
  .requiredOption("--relation <NAME>", "whose new tuples are the faults")
  .option("--match <REGEX>", "take only tuples that match, with tabs between their values", flags.pattern)
  .option("--faults <N>", "how many, evenly spaced; each is a run of its own", flags.whole(1), 1)
  .option("--group-by <GROUPING>", "as for backout")
  .option("--threads <N>", "for backout", flags.whole(1), 2)
  .option("--timeout <SECONDS>", "for each process", flags.seconds, 600)
  .option("--scratch <DIR>", "for the faults", tmpdir())
  .action(compareUpgrades);

bench
  .command("merge")
  .description("write one report from the --out folders of several shards")
  .argument("<folders...>")
  .requiredOption("--out <DIR>", "for the report")
  .action((folders: string[], { out }: { out: string }) => report(folders, out));

reading(bench.command("draw"))
  .description("make a problem from any facts: a seeded update, and up to four fault sets")
  .argument("<facts>", "a folder of fact files")
  .requiredOption("--analysis <FILE>", "the Datalog program")
  .requiredOption("--out <DIR>", "the problem's new folder")
  .option("--seed <N>", "of the drawing", flags.whole(0), 1)
  .option("--changes <N>", "of the update (default: 100)", flags.whole(2))
  .option("--relations <LIST>", "the inputs to draw from (default: all that matter)", flags.names)
  .option("--match <REGEX>", "draw only facts that match, with tabs between their values", flags.pattern)
  .option("--faults-in <LIST>", "the relations to draw faults from (default: the outputs)", flags.names)
  .action(async (facts: string, drawing: Omit<Drawing, "facts">) =>
    (await import("./problems/draw.js")).drawProblem({ ...drawing, facts }),
  );

bench
  .command("workloads")
  .description("write the standard recursive workloads, each as a problem's folder")
  .argument("<folder>")
  .option("--workloads <LIST>", "those to write", flags.someOf(Object.keys(WORKLOADS)), Object.keys(WORKLOADS))
  .option("--seed <N>", "of the facts and the updates", flags.whole(0), 1)
  .option("--scale <PERCENT>", "of each workload's usual size", flags.whole(1), 100)
  .action(writeWorkloads);

bench
  .command("search")
  .description("compare the search with clingo, on generated cuts, covers, localizations and sums")
  .option("--families <LIST>", "those to run", flags.someOf(Object.keys(FAMILIES)), Object.keys(FAMILIES))
  .option("--seed <N>", "the first seed (default: a fresh one)", flags.whole(0))
  .option("--seeds <N>", "how many problems of each family", flags.whole(1), 2)
  .option("--scale <PERCENT>", "of each family's usual size", flags.whole(20), 100)
  .option("--limit <SECONDS>", "for each run", flags.whole(1), 3)
  .option("--clingo <FILE>", "the program to run", "clingo")
  .option("--keep <DIR>", "write the problems there, and leave them")
  .option("--scratch <DIR>", "for the problems otherwise", tmpdir())
  .action(async ({ seed = randomInt(1_000_000), ...given }: Omit<Comparison, "seed"> & { seed?: number }) => {
    if (!(await compareWithClingo({ ...given, seed }))) process.exitCode = 1;
  });

bench
  .command("alarms")
  .description("count the gate's false alarms on the history of a TypeScript project")
  .argument("<repository>")
  .option("--from <COMMIT>", "the newest commit", "HEAD")
  .option("--commits <N>", "how many that add no import cycle", flags.whole(1), 100)
  .option("--scratch <DIR>", "for the facts of each commit", tmpdir())
  .action(countAlarms);

bench
  .command("history")
  .description("make patches for real commits, check that they build, and count the steps of git bisect")
  .argument("<repository>", "a clone with its whole history")
  .argument("<changes...>", "each a commit, which is compared with its first parent, or BASE..HEAD")
  .requiredOption("--analysis <FILE>", "the Datalog program")
  .addOption(watching("no-new").makeOptionMandatory())
  .requiredOption("--extract <COMMAND>", "as for backout")
  .option("--verify <COMMAND>", "as for backout")
  .option("--derived <PATH>", "as for backout", flags.collect)
  .option("--regenerate <COMMAND>", "as for backout")
  .option("--by <LIST>", "the units to answer in", flags.someOf(UNITS), [...UNITS])
  .option("--scratch <DIR>", "for a clone to apply the patches in", tmpdir())
  .action(async (repository: string, changes: string[], settings: HistoryComparison) => {
    if (!(await compareOnHistory(repository, changes, settings))) process.exitCode = 1;
  });

try {
  await bench.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : 2;
  else if (error instanceof InputError || error instanceof LimitError || error instanceof ProcessFailure) {
    console.error(error.message);
    process.exitCode = 2;
  } else throw error;
}
