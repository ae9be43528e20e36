import { reducedToExistence } from "@backout/datalog";
import { outputsOf } from "@backout/datalog/model";
import { writeOutputs } from "@backout/facts";
import { publicCall } from "./call.js";
import { restricted, wholly } from "./magic/restriction.js";
import { startEngine } from "./open/engine.js";
import { factsOf, inputsToRead } from "./open/inputs.js";
import { pragma, readPrograms } from "./open/programs.js";
import { readFacts } from "./open/read-facts.js";
import type { ProgramOptions } from "./options.js";

export interface RunOptions extends ProgramOptions {
  /** The folder for the `.output` files, or `-` to send them all to `stdout`. By default, the working folder. */
  readonly outputDir?: string;
  /** A stream or a file descriptor, for `.printsize` and `IO=stdout`. By default, the process's own. */
  readonly stdout?: NodeJS.WritableStream | number;
}

export interface RunResult {
  /** In all the relations that the outputs depend on. */
  readonly tuples: number;
  readonly seconds: { readonly load: number; readonly evaluate: number; readonly write: number };
}

/** Evaluates a program and writes its outputs, as Soufflé does. To have tuples as values, use `openProblem`. */
export function runProgram(options: RunOptions): Promise<RunResult> {
  return publicCall(options, async (call) => {
    const written = readPrograms(options);
    const { program } = restricted({ ...written, program: reducedToExistence(written.program) }, options, () =>
      wholly(outputsOf(written.program)),
    );
    const engine = startEngine(program, outputsOf(program), options, { expectsUpdates: false });
    // Soufflé goes on after a bad pattern.
    engine.machine.stopsAtBadPatterns = false;
    const reading = { relations: inputsToRead(engine), ord: options.ord, keepsOthers: false };
    await readFacts(engine, factsOf(program, options.facts), reading, call);
    const load = call.lap();

    call.watch(engine, "evaluate");
    await engine.evaluate();
    const evaluate = call.lap();

    const { outputDir = pragma(program, "output-dir") ?? ".", stdout } = options;
    const writing = { stdout, ...call.forFiles(engine, "write") };
    call.warn((await writeOutputs(program, engine.store, outputDir, writing)).warnings);
    return { tuples: engine.watch.tuples(), seconds: { load, evaluate, write: call.lap() } };
  });
}
