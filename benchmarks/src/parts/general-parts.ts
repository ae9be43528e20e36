import { runJob } from "../jobs/run-job.js";
import type { Evaluated, GeneralPart, Results } from "../measurements.js";
import { COMMAND, EXAMPLE, SYNTHETIC_ANALYSIS } from "../paths.js";
import { writeSyntheticFacts } from "../problems/synthetic.js";
import { measure } from "../process.js";
import { withScratch } from "../scratch.js";
import type { Settings } from "../settings.js";
import { compareListings } from "./proofs.js";

const EXAMPLE_RUNS = 9;
const SCALING_RUNS = 3;
const GRAPH_BUILDS = 5;

/** What is measured once for a batch, whatever its problems. */
export const MEASURE_GENERAL: { readonly [P in GeneralPart]: (settings: Settings) => Promise<Results[P]> } = {
  graph: ({ scratch, size, seed, timeout, repeats = GRAPH_BUILDS }) =>
    withScratch(scratch, async (facts) => {
      // At the default size, this gives about two million edges.
      writeSyntheticFacts(facts, Math.ceil(size / 2), seed);
      return (await runJob("timeGraph", [facts, repeats], timeout)).result;
    }),

  paths: (settings) => compareListings(null, settings),

  async scaling(settings) {
    const [small, large]: Evaluated[][] = [[], []];
    while (small.length < (settings.repeats ?? SCALING_RUNS)) {
      small.push(await runSynthetic(1, settings));
      large.push(await runSynthetic(10, settings));
    }
    return { empty: await runSynthetic(0, settings), small: middleRun(small), large: middleRun(large) };
  },

  async example({ timeout, repeats = EXAMPLE_RUNS }) {
    const seconds: number[] = [];
    while (seconds.length < repeats)
      seconds.push((await measure([process.execPath, COMMAND, "rollback", EXAMPLE], timeout)).seconds);
    return { seconds };
  },
};

function middleRun(runs: readonly Evaluated[]): Evaluated {
  return runs.toSorted((a, b) => a.seconds - b.seconds)[runs.length >> 1];
}

/** The time leaves out the start of the process, a constant that would shrink the ratio. */
function runSynthetic(scale: number, { scratch, size, seed, threads, timeout }: Settings): Promise<Evaluated> {
  return withScratch(scratch, async (folder) => {
    writeSyntheticFacts(folder, scale * size, seed);
    const options = { program: SYNTHETIC_ANALYSIS, facts: folder, outputDir: folder, threads };
    const { result, peakBytes } = await runJob("runProgram", [options], timeout);
    const { load, evaluate, write } = result.seconds;
    return { tuples: result.tuples, seconds: load + evaluate + write, peakBytes };
  });
}
