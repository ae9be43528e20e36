/** The user's commands beside the extractor. */
import { failureMessage, MEND_CHECKOUT, Runner } from "../reading/command.js";
import type { OpenUpdate } from "../reading/problem-at.js";
import { newScript } from "../reading/script.js";
import type { GitOptions, GitUpdate } from "../reading/update.js";
import { Derived } from "../space/derived.js";
import { Verifier } from "./verifier.js";

export interface Commands {
  readonly verifier?: Verifier;
  readonly derived?: Derived;
}

/** An update, with all that makes and judges its mixes. */
export type SearchedUpdate = OpenUpdate & Commands;

export async function commandsOf(
  { reader }: GitUpdate,
  { verify, regenerate, derived = [] }: GitOptions,
): Promise<Commands> {
  if ((verify ?? regenerate) === undefined) return {};
  const { ends, extractor, options } = reader;
  const runner = extractor?.runner ?? new Runner(ends.trees, options.onProgress);
  const commandOf = async <Flag>(flag: Flag, text: string) => ({ flag, text, script: await newScript(ends, text) });
  return {
    verifier: verify ? new Verifier(await commandOf("--verify" as const, verify), runner) : undefined,
    derived: regenerate
      ? new Derived(ends, derived, await commandOf("--regenerate" as const, regenerate), runner)
      : undefined,
  };
}

/** Runs them on the state after, so that the user learns early of one that does not work. A search goes on all the same. */
export async function tryOnEnds({ reader: { ends, options }, verifier, derived }: SearchedUpdate): Promise<void> {
  const remark = await derived?.remarkOnEnds();
  if (remark !== undefined) options.onWarning?.({ message: remark });
  const { name } = ends.range.after;
  const failure = await verifier?.failureOn(ends.after, name);
  if (failure === undefined) return;
  const mend = `The search goes on, since a rollback may mend that. ${MEND_CHECKOUT}`;
  options.onWarning?.({ message: failureMessage("--verify", failure, name), mend });
}
