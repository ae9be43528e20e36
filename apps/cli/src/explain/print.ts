import {
  type CallOptions,
  type ExplainOptions,
  LimitError,
  type Problem,
  type ProofCount,
  type ProofPrinter,
} from "@backout/core";
import { tellDiagnostic } from "../output/messages.js";
import { print } from "../output/print.js";
import { profileJson } from "../output/profile.js";
import { printable, type Terminal } from "../terminal.js";
import type { Look } from "./batch-worker.js";
import { dotLines } from "./dot.js";
import type { ExplainFlags } from "./flags.js";
import { JsonListing } from "./json.js";
import { TextListing } from "./text.js";

/** Where an explanation goes, and the limits on making it. */
export interface ExplainOutput extends CallOptions, Pick<ExplainOptions, "shownAs"> {
  readonly terminal: Terminal;
  /** Takes the text in pieces, newlines included. Its result is awaited, and `false` means that nobody reads on. */
  write(text: string | Uint8Array): unknown;
}

const PRINTER = new URL("./batch-worker.js", import.meta.url);

/** Explains a tuple as a tree, as JSON or as DOT. Only a long list of proofs is written before it is complete. */
export async function printExplanation(
  problem: Problem,
  tuple: string,
  { full, depth, lowest, all, count, limit, budget, json, dot }: ExplainFlags,
  output: ExplainOutput,
): Promise<void> {
  const { terminal, write, ...call } = output;
  if (count)
    return print([countText(await problem.countProofs(tuple, { ...call, full }), json)], "\n", undefined, write);
  const options = { ...call, full, depth, lowest, all, limit, budget };
  if (dot) return print(dotLines(await problem.explain(tuple, options)), "\n", call.signal, write);
  const hasUpdate = problem.changes.length > 0;
  const listing = json ? new JsonListing() : new TextListing({ terminal, hasUpdate });
  let [hasBegun, hasReader, isCutOff] = [false, true, false];
  const printer: ProofPrinter = {
    module: PRINTER,
    settings: (json
      ? "json"
      : { width: terminal.width, hasColors: terminal.colors.isColorSupported, hasUpdate }) satisfies Look,
    async write(bytes, summary, rules) {
      [hasBegun, hasReader] = [true, (await write(bytes)) !== false];
      listing.add(summary, rules);
      return hasReader;
    },
  };
  try {
    const rest = await problem.explain(tuple, { ...options, printer }).catch((error: unknown) => {
      if (!hasBegun || !(error instanceof LimitError)) throw error;
      tellDiagnostic({ message: `the list of proofs ends here: ${error.message}` }, "warning");
      isCutOff = true;
      return { roots: [], hasMore: true, nodes: [], rules: [] };
    });
    if (hasReader) await print(listing.finish(rest, isCutOff), "", call.signal, write);
  } finally {
    if (listing instanceof JsonListing) listing.close();
  }
}

function countText({ count, atLeast }: ProofCount, json: boolean | undefined): string {
  if (json) return printable(JSON.stringify({ count: `${count}`, atLeast, profile: profileJson() }));
  return `${atLeast ? "at least " : ""}${count.toLocaleString("en-US")} proof${count === 1n ? "" : "s"}`;
}
