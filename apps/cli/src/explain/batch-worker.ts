import type { BatchPlace, Explanation } from "@backout/core";
import { terminalFor } from "../terminal.js";
import { type JsonSummary, jsonBatch } from "./json-batch.js";
import { type TextSummary, textBatch } from "./text-batch.js";

/** How a listing is to look, as plain data. */
export type Look =
  "json" | { readonly width: number | undefined; readonly hasColors: boolean; readonly hasUpdate: boolean };

/** Prints a batch of proofs, on whichever thread has it. */
export default function printBatch(
  batch: Explanation,
  place: BatchPlace,
  look: Look,
): Generator<string, JsonSummary | TextSummary> {
  if (look === "json") return jsonBatch(batch, place);
  const { width, hasColors, hasUpdate } = look;
  const terminal = terminalFor({ isTTY: width !== undefined, columns: width }, { FORCE_COLOR: `${hasColors}` });
  return textBatch(batch, place, { terminal, hasUpdate, listsProofs: true });
}
