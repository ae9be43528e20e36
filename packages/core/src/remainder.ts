import { InputError, programAt, versionsOf } from "@backout/datalog/model";
import { differingInputs, formatUpdate, type WriteFactsOptions, writeFacts } from "@backout/facts";
import { writeLargeFileWhole } from "@backout/facts/files";
import { opposite } from "@backout/protocol";
import { State } from "@backout/store";
import type { Answer, Suggestion } from "./answer.js";
import { Selector } from "./ask/select.js";
import type { Call } from "./call.js";
import { folderOf } from "./open/inputs.js";
import { formatChange, type Subject, tiesOf } from "./subject.js";
import { relationsNamed } from "./versions.js";

/** An answer, or one of its alternatives together with its verb. */
export type Taken = Pick<Suggestion, "changes"> &
  Pick<Answer, "verb"> &
  Partial<Pick<Answer, "status">> & {
    /**
     * @internal For a patch: only the files that the changes touch are written, and may lie anywhere `within` a folder.
     * Unless it `keepsOrder` as `ord` asks, the rows that stay do not move.
     */
    readonly draft?: { readonly within: string; readonly keepsOrder: boolean };
  };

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

/** An update file cannot change a rule or a signature, so such changes that remain are listed as comments. */
export async function writeRemainingUpdate(subject: Subject, answer: Taken, path: string): Promise<void> {
  const { program, store } = subject.engine;
  const applied = remaining(subject, answer);
  const tied = new Set(tiesOf(subject).flatMap(({ changes }) => changes));
  const isRule = (at: number): boolean => "rule" in subject.changes[at] || tied.has(at);
  const comments = applied.filter(isRule).map((at) => {
    const { file, line } = subject.programs.ruleChanges[at]?.position ?? {};
    const place = file === undefined ? "" : `  // ${file.replace(/[\n\r\u2028\u2029]/g, " ")}:${line}`;
    return `// in the program: ${formatChange(subject.changes[at])}${place}\n`;
  });
  const facts = applied.filter((at) => !isRule(at)).map((at) => subject.states.changes[at]);
  if (answer.verb === "rollback") await warnOfUnread(subject, path);
  return writeLargeFileWhole(
    path,
    [...comments, formatUpdate(program, store, facts)].map((text) => Buffer.from(text)),
    { program, store },
  );
}

async function warnOfUnread({ engine: { program }, inputs, options }: Subject, path: string): Promise<void> {
  const { before, after } = inputs.sources;
  if (typeof before !== "string" || typeof after !== "string") return;
  const [first, ...more] = await differingInputs(program, [...inputs.unread.after], [before, after]);
  if (first === undefined) return;
  const names = program.relations[first].name + (more.length > 0 ? ` and ${more.length} more` : "");
  options.onWarning?.({
    message: `${path} lacks any changes to ${names}, which no output needs`,
    mend: "To keep them, use --write-facts.",
  });
}

export async function writeRemainingFacts(
  subject: Subject,
  answer: Taken,
  directory: string,
  call: Call,
): Promise<void> {
  const { engine, states, options } = subject;
  const { sources, unread } = subject.inputs;
  const applied = remaining(subject, answer);
  const start = answer.verb === "rollback" ? "after" : "before";
  const isApplied = new Set(applied);
  const flipped = [...states.changes.keys()].filter((at) => isApplied.has(at) === (start === "before"));
  const { draft } = answer;
  const arrange = draft?.keepsOrder === false ? undefined : states.numbering?.mixes.arrangement(start, flipped);
  // An input is written as the program that remains declares it, starting from files of that form.
  const { ties = [] } = subject.programs;
  const undeclared = new Set(ties.flatMap(({ changes, inputs }) => (isApplied.has(changes[0]) ? [] : inputs)));
  const program = programAt(engine.program, subject.programs, (id) =>
    versionsOf(engine.program, id).some((it) => undeclared.has(it)) ? "before" : "after",
  );
  const old = folderOf(sources.before);
  const folders = { before: old, after: folderOf(sources.after) ?? old };
  const [own, other] = ([start, opposite(start)] as const).map((side) => ({
    program: programAt(engine.program, subject.programs, () => side),
    folder: folders[side],
  }));
  const ends: WriteFactsOptions["ends"] = (id) => {
    if (old === undefined && options.snapshot === undefined) return [];
    const { inputs } = program.relations[id];
    // A database holds other inputs too, so the copy to edit is always that of the state that we start from.
    const isOwn = own.program.relations[id].inputs === inputs || inputs.some(({ options }) => options.IO === "sqlite");
    return isOwn && (own.folder !== undefined || unread[start].has(id)) ? [own, other] : [other, own];
  };
  const only = draft && {
    inputs: new Set(
      answer.changes.flatMap((it) => ("relation" in it ? relationsNamed(engine.program, it.relation) : [])),
    ),
    over: own,
    within: draft.within,
  };
  try {
    call.watch(engine, "write");
    await states.moveTo(start, flipped);
    const { warnings } = await writeFacts(program, engine.store, directory, {
      state: State.current,
      ends,
      arrange,
      // No answer has a change of these, so they stay as they are at the start.
      unread: unread[start],
      only,
      ...call.forFiles(engine, "write"),
    });
    call.warn(warnings);
  } finally {
    states.restAt("after");
  }
}
