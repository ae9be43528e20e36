import { InputError } from "@backout/datalog/model";
import { formatUpdate, type WriteFactsOptions, writeFacts } from "@backout/facts";
import { writeLargeFileWhole } from "@backout/facts/internal";
import { State } from "@backout/store";
import type { Answer, Suggestion } from "./answer.js";
import { Selector } from "./ask/select.js";
import type { Call } from "./call.js";
import { factsOf } from "./open/inputs.js";
import { formatChange, type Subject } from "./subject.js";

/** An answer, or one of its alternatives together with its verb. */
export type Taken = Pick<Suggestion, "changes"> & Pick<Answer, "verb"> & Partial<Pick<Answer, "status">>;

/** The changes that are applied once an answer is taken: all but a rollback's, or a localization's alone. */
function remaining(subject: Subject, { verb, changes, status }: Taken): number[] {
  if (status === "impossible" || status === "unknown") {
    throw new InputError({ message: `the status is ${status}, so there is no answer to act on` });
  }
  const selector = new Selector(subject);
  const picked = new Set(
    changes.flatMap((change) => {
      const found = selector.select(change);
      if (found.length === 0) throw new InputError({ message: `the update has no change ${formatChange(change)}` });
      return found;
    }),
  );
  return [...subject.changes.keys()].filter((at) => picked.has(at) === (verb === "localize"));
}

/** An update file cannot change a rule, so the rules' changes that remain are listed as comments. */
export function writeRemainingUpdate(subject: Subject, answer: Taken, path: string): Promise<void> {
  const { program, store } = subject.engine;
  const applied = remaining(subject, answer);
  const isRule = (at: number): boolean => "rule" in subject.changes[at];
  const comments = applied.filter(isRule).map((at) => `// in the program: ${formatChange(subject.changes[at])}\n`);
  const facts = applied.filter((at) => !isRule(at)).map((at) => subject.states.changes[at]);
  return writeLargeFileWhole(
    path,
    [...comments, formatUpdate(program, store, facts)].map((text) => Buffer.from(text)),
    { program, store },
  );
}

export async function writeRemainingFacts(
  subject: Subject,
  answer: Taken,
  directory: string,
  call: Call,
): Promise<void> {
  const { engine, states, options } = subject;
  const from = factsOf(engine.program, options);
  const applied = remaining(subject, answer);
  const start = answer.verb === "rollback" ? "after" : "before";
  const isApplied = new Set(applied);
  const flipped = [...states.changes.keys()].filter((at) => isApplied.has(at) === (start === "before"));
  const arrangement = states.numbering?.mixes.arrangement(start, flipped);
  const arrange: WriteFactsOptions["arrange"] =
    arrangement &&
    ((holder) => {
      const { rows, side } = arrangement(holder);
      return { rows, from: side === "after" && typeof options.newFacts === "string" ? options.newFacts : undefined };
    });
  try {
    call.watch(engine, "write");
    await states.moveTo(start, flipped);
    const { warnings } = await writeFacts(engine.program, engine.store, directory, {
      state: State.current,
      from: typeof from === "string" ? from : undefined,
      arrange,
      encoding: options.encoding,
      threads: options.threads,
      ...call.forFiles(engine, "write"),
    });
    for (const warning of warnings) options.onWarning?.(warning);
  } finally {
    states.restAt("after");
  }
}
