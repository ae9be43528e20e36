import { setImmediate } from "node:timers/promises";
import {
  type CallOptions,
  type ExplainOptions,
  LimitError,
  type Problem,
  type ProofCount,
  type ProofPrinter,
} from "@backout/core";
import { tellDiagnostic } from "../output/messages.js";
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
const CHUNK_LENGTH = 1 << 16;

/** Explains a tuple as a tree, as JSON or as DOT. Only a long list of proofs is written before it is complete. */
export async function printExplanation(
  problem: Problem,
  tuple: string,
  { full, depth, lowest, all, count, limit, budget, json, dot }: ExplainFlags,
  output: ExplainOutput,
): Promise<void> {
  const { terminal, shownAs, signal, timeLimit, onProgress, onProfile } = output;
  if (count) {
    await output.write(
      `${countText(await problem.countProofs(tuple, { full, signal, timeLimit, onProgress, onProfile }), json)}\n`,
    );
    return;
  }
  const options = { full, depth, lowest, all, limit, budget, shownAs, signal, timeLimit, onProgress, onProfile };
  if (dot) {
    await writePieces(dotLines(await problem.explain(tuple, options)), "\n", output);
    return;
  }
  const hasUpdate = problem.changes.length > 0;
  const listing = json ? new JsonListing() : new TextListing({ terminal, hasUpdate });
  let [hasBegun, hasReader, isCutOff] = [false, true, false];
  const printer: ProofPrinter = {
    module: PRINTER,
    settings: (json
      ? "json"
      : { width: terminal.width, hasColors: terminal.colors.isColorSupported, hasUpdate }) satisfies Look,
    async write(bytes, summary, rules) {
      [hasBegun, hasReader] = [true, (await output.write(bytes)) !== false];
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
    if (hasReader) await writePieces(listing.finish(rest, isCutOff), "", output);
  } finally {
    if (listing instanceof JsonListing) listing.close();
  }
}

/** Tells whether somebody reads on. */
async function writePieces(pieces: Iterable<string>, ending: string, output: ExplainOutput): Promise<boolean> {
  let chunk = "";
  for (const piece of pieces) {
    chunk += piece + ending;
    if (chunk.length < CHUNK_LENGTH) continue;
    if ((await output.write(chunk)) === false) return false;
    chunk = "";
    await setImmediate();
    output.signal?.throwIfAborted();
  }
  return chunk === "" || (await output.write(chunk)) !== false;
}

function countText({ count, atLeast }: ProofCount, json: boolean | undefined): string {
  if (json) return printable(JSON.stringify({ count: `${count}`, atLeast, profile: profileJson() }));
  return `${atLeast ? "at least " : ""}${count.toLocaleString("en-US")} proof${count === 1n ? "" : "s"}`;
}
