import type { Explanation } from "@backout/core";
import { changeText } from "../answer/text.js";
import type { Terminal } from "../terminal.js";

/** What a tuple that never held would take. Only what has been tried is said to be enough. */
export function* suggestionLines({ suggestions, ranOut }: Explanation, terminal: Terminal): Generator<string> {
  if (suggestions === undefined) return;
  const { bold, dim, green, yellow } = terminal.colors;
  const [first] = suggestions;
  yield "";
  if (first === undefined) yield bold("No change of the facts was found that would make it hold.");
  else if (!first.isVerified)
    yield bold(yellow("The nearest miss leads to this, which is not verified and may not be enough:"));
  else yield bold(green(`It would hold with ${suggestions.length === 1 ? "this" : "any one of these"} (verified):`));
  for (const [at, { changes }] of suggestions.entries()) {
    const number = suggestions.length === 1 ? "" : `${at + 1}. `;
    for (const [line, change] of changes.entries())
      yield `  ${line === 0 ? dim(number) : " ".repeat(number.length)}${changeText(change, terminal)}`;
  }
  if (ranOut)
    yield yellow(
      "The budget ran out before every near miss was followed. Raise --budget, and any --time-limit, to go on.",
    );
}
