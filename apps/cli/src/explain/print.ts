import { setImmediate } from "node:timers/promises";
import type { CallOptions, Problem, ProofCount } from "@backout/core";
import { profileJson } from "../output/profile.js";
import { printable, type Terminal } from "../terminal.js";
import { dotLines } from "./dot.js";
import type { ExplainFlags } from "./flags.js";
import { jsonPieces } from "./json.js";
import { explanationLines } from "./text.js";

/** Where an explanation goes, and the limits on making it. */
export interface ExplainOutput extends CallOptions {
  readonly terminal: Terminal;
  /** Takes the text in pieces, newlines included. Its result is awaited, and `false` means that nobody reads on. */
  write(text: string): unknown;
}

const CHUNK_LENGTH = 1 << 16;

/** Explains a tuple as a tree, as JSON or as DOT. Nothing is written until the explanation is complete. */
export async function printExplanation(
  problem: Problem,
  tuple: string,
  { full, depth, all, count, limit, json, dot }: ExplainFlags,
  output: ExplainOutput,
): Promise<void> {
  const { terminal, signal, timeLimit, onProgress, onProfile } = output;
  if (count) {
    await output.write(
      `${countText(await problem.countProofs(tuple, { full, signal, timeLimit, onProgress, onProfile }), json)}\n`,
    );
    return;
  }
  const explanation = await problem.explain(tuple, {
    full,
    depth,
    all,
    limit,
    signal,
    timeLimit,
    onProgress,
    onProfile,
  });
  const hasUpdate = problem.changes.length > 0;
  const pieces = json
    ? jsonPieces(explanation)
    : dot
      ? dotLines(explanation)
      : explanationLines(explanation, { terminal, hasUpdate, listsProofs: all === true });
  let chunk = "";
  for (const piece of pieces) {
    chunk += json ? piece : `${piece}\n`;
    if (chunk.length < CHUNK_LENGTH) continue;
    if ((await output.write(chunk)) === false) return;
    chunk = "";
    await setImmediate();
    signal?.throwIfAborted();
  }
  if (chunk !== "") await output.write(chunk);
}

function countText({ count, atLeast }: ProofCount, json: boolean | undefined): string {
  if (json) return printable(JSON.stringify({ count: `${count}`, atLeast, profile: profileJson() }));
  return `${atLeast ? "at least " : ""}${count.toLocaleString("en-US")} proof${count === 1n ? "" : "s"}`;
}
