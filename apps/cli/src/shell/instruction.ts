import type { Dialogue } from "./dialogue.js";
import type { LineFlags } from "./line-flags.js";

/** One command of the shell. */
export interface Instruction {
  readonly name: string;
  /** As the help shows it. In brackets if it may be left out; absent if the command takes nothing. */
  readonly operand?: string;
  readonly summary: string;
  /** What Tab offers for the operand. */
  readonly completes?: "tuple" | "input" | "relation" | "change" | readonly string[];
  /** Whether it takes `--limit`. */
  readonly lists?: true;
  /**
   * Gives no reply if it has printed its own. If it throws, the dialogue is as it was, unless the error says otherwise.
   */
  perform(dialogue: Dialogue, operand: string, flags: LineFlags): Promise<Reply | undefined> | Reply;
}

/** What a command has to say, in both forms. Only one is read, so long lists should be lazy in each. */
export interface Reply {
  readonly lines: Iterable<string>;
  /** Its `status` is `complete` unless it has another. */
  readonly json: object;
}

/** Sentences for a person, which JSON has as its `notes`. */
export function said(...notes: string[]): Reply {
  return { lines: notes, json: { notes } };
}
