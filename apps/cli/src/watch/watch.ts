/** `--watch`: one problem stays open, each save is an update of it, and the command answers again. */

import { InputError, LimitError, type Problem } from "@backout/core";
import { EXIT, type ExitCode } from "../exit-codes.js";
import { failureJson, reportFailure } from "../failure.js";
import type { Job } from "../job.js";
import { printJson } from "../output/json.js";
import { tell } from "../output/messages.js";
import { isRead } from "../output/print.js";
import { changedText } from "../output/wording.js";
import { printable, terminalFor } from "../terminal.js";
import { Watcher } from "./watcher.js";

/** A problem in the states to answer for, and the time that it took to get there. */
export interface Opened {
  readonly problem: Problem;
  readonly seconds: Problem["seconds"];
}

export interface Watched {
  /** Those that the command knows of before any is read. */
  readonly files: readonly (string | undefined)[];
  readonly json: boolean;
  /** Whether the state before is only that at the start, so that to open the problem again would lose it. */
  readonly startsAtBefore: boolean;
  /** Whether an answer rests on more than the problem, such as the trees of git, so that each save must read it anew. */
  readonly opensAnew: boolean;
  open(onFile: (path: string) => void): Promise<Problem>;
  /** It prints the JSON of a limit itself. */
  answer(opening: Promise<Opened>): Promise<ExitCode>;
}

/** Ends only when nobody reads standard output any more. */
export async function watch(job: Job, watched: Watched): Promise<ExitCode> {
  const { dim } = terminalFor(process.stderr).colors;
  const watcher = new Watcher(({ message }) => job.warn({ message: `a save may go unseen: ${message}` }));
  const follow = (path: string): void => watcher.follow(job.revisions?.named(path) ?? path);
  for (const path of watched.files) if (path !== undefined) follow(path);

  let problem: Problem | undefined;
  const update = async (): Promise<Opened> => {
    const kept = problem;
    if (kept && !watched.opensAnew && !kept.changedFiles().some(({ gives }) => gives === "before")) {
      const refreshed = await job.call("load", (call) => kept.refresh(call));
      return { problem: kept, seconds: refreshed?.seconds ?? { load: 0, evaluate: 0, update: 0 } };
    }
    problem = undefined;
    await kept?.close();
    job.revisions?.close();
    const opened = await watched.open(follow);
    // The update is then empty, and not missing.
    if (watched.startsAtBefore) await opened.accept();
    problem = opened;
    return { problem, seconds: problem.seconds };
  };

  // A file may have been saved between its reading and the time that the watcher learnt of it.
  const checked = (opened: Opened): Opened => {
    watcher.report(opened.problem.changedFiles().map(({ path }) => path));
    watcher.signal.throwIfAborted();
    return opened;
  };

  for (;;) {
    const { signal } = watcher;
    job.restart(signal);
    job.warnings.take();
    try {
      await watched.answer(update().then(checked));
    } catch (error) {
      if (!signal.aborted && !(error instanceof InputError || error instanceof LimitError)) throw error;
      if (!signal.aborted) reportFailure(error);
      if (!signal.aborted && watched.json && error instanceof InputError) await printJson(failureJson(error, signal));
    }
    if (!isRead()) return EXIT.success;
    if (!signal.aborted && process.stderr.isTTY) tell(dim("Waiting for a save. Ctrl-C ends the watch."));
    const changed = printable(changedText(await watcher.next()));
    const start =
      problem === undefined && watched.startsAtBefore ? " The state before is the first that evaluates." : "";
    tell(dim(`${new Date().toTimeString().slice(0, 8)} ${changed}.${start}`));
  }
}
